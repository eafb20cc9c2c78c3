"""Method race: PEA against its rivals, on the same course and by the same clock."""

from dashboard.live.page import Page, View
from dashboard.pages.race import countries, extended_path, main, network

PAGE = Page(
    "race",
    "Method race",
    [
        View("race", "The race", main.controls, main.compute),
        View("countries", "Many countries", countries.controls, countries.compute),
        View("network", "A neural network", network.controls, network.compute),
        View("path", "Extended path", extended_path.controls, extended_path.compute),
    ],
    order=3,
    lessons=["08_which_method", "21_curse_of_dimensionality", "22_network_or_polynomial"],
)
