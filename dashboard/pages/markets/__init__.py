"""Markets: two economies that have no representative agent."""

from dashboard.live.page import Page, View
from dashboard.pages.markets import accuracy, agents, information, traders

PAGE = Page(
    "markets",
    "Markets",
    [
        View("agents", "Many agents", agents.controls, agents.compute),
        View("information", "What a price knows", information.controls, information.compute),
        View("accuracy", "Is the price right?", traders.controls, accuracy.compute),
    ],
    order=4,
    lessons=("09_distribution_of_wealth", "10_what_a_price_knows"),
)
