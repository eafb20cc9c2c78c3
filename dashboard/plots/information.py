"""A market with private signals: its price, its holdings, what it reveals and how accurate it is."""

from __future__ import annotations

from collections.abc import Mapping, Sequence

import numpy as np
import pandas as pd

from dashboard.plots.axes import Axis, number
from dashboard.plots.cards import Plot
from dashboard.plots.convergence import ITERATION
from dashboard.plots.marks import Bars, Dots, Level, Line, Mark, Words
from dashboard.plots.palette import INK, LIMIT, Style, nth, style
from dashboard.plots.parts import ROUNDING, line_with_dots, lines

__all__ = ["errors_plot", "meetings_plot", "revelation_bars"]

PRICE, HOLDINGS = "The price against the signals", "Who holds the shares"
REVEALED, VOLUME = "How much the price reveals", "Trading volume"
ERRORS, NEWTON = "Errors at fresh signals", "Newton's method, degree by degree"
VIEWS = {"p": "the price", "y1": "signal 1", "p, y1": "both"}
KINDS = {
    "optimality": "first-order condition",
    "desired_clearing": "best demands − supply",
    "clearing": "holdings − supply",
}
SHARE = Axis("% of what all signals tell", (0, 108))


def meetings_plot(meetings: pd.DataFrame) -> Plot:
    """From `engine.trades`."""
    label = "one meeting of the market"
    dots = Dots(meetings["forecast"], meetings["p"], 4, label=label, style=style("p"), alpha=0.7)
    hint = "If the dots form a line, the price tells everyone what all the signals say."
    return Plot(
        PRICE, Axis("expected payoff, given every signal"), Axis("price of a share"), [dots], hint=hint
    )


def price_plot(slices: Sequence[pd.DataFrame]) -> Plot:
    """From `signal_slice`, for each trader's signal."""
    marks = lines({f"signal {j}": table["p"] for j, table in enumerate(slices, start=1)})
    first = slices[0]
    marks.append(
        Line(first.index, first["pooled"], label="signal 1, if all were public", style=style("exact"))
    )
    hint = "The steeper the line, the more the market listens to that trader."
    return Plot(
        PRICE, Axis("one signal, with the others at their mean"), Axis("price of a share"), marks, hint=hint
    )


def holdings_plot(table: pd.DataFrame, gammas: Sequence[float]) -> Plot:
    """From `signal_slice`, for the first signal."""
    traders = enumerate(gammas, start=1)
    marks = lines({f"trader {j}, γ = {number(gamma, 3)}": table[f"holding{j}"] for j, gamma in traders})
    x = Axis("trader 1's signal, with the others at their mean")
    hint = "Trader 1 bets on good news only if the price does not give it away."
    return Plot(HOLDINGS, x, Axis("shares held", include=(0, 0.6)), marks, hint=hint)


def revelation_bars(shares: pd.Series) -> Plot:
    """From `engine.revelation`."""
    heights = [100 * shares[view] for view in VIEWS]
    marks: list[Mark] = [
        Bars([n], [heights[n]], name=name, style=nth(n)) for n, name in enumerate(VIEWS.values())
    ]
    marks.append(Words(np.arange(len(VIEWS)), heights, [f"{height:.0f}%" for height in heights]))
    x = Axis("what trader 1 looks at", names=dict(enumerate(VIEWS.values())))
    return Plot(REVEALED, x, Axis(SHARE.label, (0, 115)), marks, hint="What does a signal add to the price?")


def revelation_plot(curve: pd.DataFrame, x: Axis, at: float, here: Mapping[str, float]) -> Plot:
    """Rows of `engine.revelation` along a setting, with dots at its present value."""
    marks: list[Mark] = []
    for n, (view, label) in enumerate(VIEWS.items()):
        marks.append(Line(curve.index, 100 * curve[view], label=label, style=nth(n)))
        marks.append(Dots([at], [100 * here[view]], name=f"{label}, at these settings", style=nth(n)))
    hint = "The gap from “the price” to “both” is what signal 1 is still good for."
    return Plot(REVEALED, x, SHARE, marks, hint=hint)


def volume_plot(curve: pd.DataFrame, x: Axis, at: float, here: Mapping[str, float]) -> Plot:
    """The mean `volume` of `engine.trades` along a setting, with a dot at its present value."""
    marks = [
        Line(curve.index, 100 * curve["volume"], label="mean volume", style=style("p")),
        Dots([at], [100 * here["volume"]], label="these settings", style=Style(INK)),
    ]
    y = Axis("% of the mean supply", include=(0, 5))
    return Plot(
        VOLUME, x, y, marks, hint="Traders who all learn the same from the price have no reason to trade."
    )


def errors_plot(errors: pd.DataFrame) -> Plot:
    """The means of `engine.market_errors`, a row a degree."""
    marks: list[Mark] = []
    for n, name in enumerate(("optimality", "desired_clearing")):
        marks += line_with_dots(errors.index, np.maximum(errors[name], ROUNDING), KINDS[name], nth(n))
    x, y = Axis("degree", include=(1, 4), whole=True), Axis("mean error", log=True, include=(1e-4, 0.1))
    return Plot(
        ERRORS, x, y, marks, hint="Would the traders, reading the price correctly, accept what they hold?"
    )


def newton_plot(history: pd.DataFrame, tolerance: float) -> Plot:
    """From the `history` of a solve by HermiteProjection."""
    marks: list[Mark] = [Level(y=tolerance, label="tolerance", style=LIMIT)]
    for degree, steps in history.groupby("round"):
        distance = np.maximum(steps["distance"], ROUNDING)
        marks += line_with_dots(steps.index, distance, f"degree {degree}", nth(degree - 1), 5)
    y = Axis("size of the conditions", log=True, include=(1,))
    return Plot(NEWTON, ITERATION, y, marks, hint="Each degree starts from the answer of the one before.")
