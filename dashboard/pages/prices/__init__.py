"""Asset prices: the yield curve, stocks and the equity premium in a production economy."""

from dashboard.live.page import Page, View
from dashboard.pages.prices import curves, history, premium, responses, stocks

PAGE = Page(
    "prices",
    "Asset prices",
    [
        View("map", "Yield curves", curves.controls, curves.compute),
        View("history", "History", history.controls, history.compute),
        View("responses", "Responses", responses.controls, responses.compute),
        View("stocks", "Stocks", stocks.controls, stocks.compute),
        View("premium", "Equity premium", premium.controls, premium.compute),
    ],
    order=2,
    lessons=("06_short_and_long_rates", "07_equity_premium"),
)
