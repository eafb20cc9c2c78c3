"""Many agents: who consumes, who saves, and whether the aggregate cares."""

from __future__ import annotations

from collections.abc import Sequence

import pandas as pd

from dashboard.plots.axes import Axis, number
from dashboard.plots.cards import Plot
from dashboard.plots.marks import Level, Line, Mark
from dashboard.plots.palette import INK, Style, style
from dashboard.plots.parts import lines

__all__ = ["consumption_plot", "gap_plot", "saving_plot", "shares_plot"]

CONSUMPTION, SAVING = "Who consumes after a shock", "Who saves after a shock"
SHARES, GAP = "How shares of wealth move", "The aggregate against one agent"
AFTER = Axis("years after a shock of +1σ to productivity", whole=True)


def _types(table: pd.DataFrame, stem: str, gammas: Sequence[float], width: float = 2.0) -> list[Mark]:
    types = enumerate(gammas, start=1)
    return lines({f"type {j}, γ = {number(gamma, 3)}": table[f"{stem}{j}"] for j, gamma in types}, width)


def _responses(responses: pd.DataFrame, stem: str, gammas: Sequence[float]) -> list[Mark]:
    one = Line(
        responses.index, responses[f"{stem}_one"], label="one agent", style=Style(INK, "dotted"), width=1.5
    )
    return [Level(y=0), *_types(responses, stem, gammas), one]


def consumption_plot(responses: pd.DataFrame, gammas: Sequence[float]) -> Plot:
    """From `engine.type_responses`."""
    hint = "A low γ lets consumption swing with the interest rate; a high γ keeps it smooth."
    return Plot(
        CONSUMPTION, AFTER, Axis("consumption, % change"), _responses(responses, "c", gammas), hint=hint
    )


def saving_plot(responses: pd.DataFrame, gammas: Sequence[float]) -> Plot:
    """From `engine.type_responses`."""
    hint = "Total capital returns to its old level. Does each type's?"
    return Plot(
        SAVING, AFTER, Axis("change in capital, % of the mean"), _responses(responses, "k", gammas), hint=hint
    )


def shares_plot(shares: pd.DataFrame, gammas: Sequence[float]) -> Plot:
    """From `engine.wealth_shares`."""
    marks = [Level(y=0), *_types(shares - shares.iloc[0], "k", gammas, width=1.5)]
    y = Axis("change in share, % points", include=(-0.05, 0.05))
    hint = "One history of shocks. Nothing pulls a share back to where it began."
    tag = "leaves the box" if shares.attrs["excursion"] else ""
    return Plot(SHARES, Axis("year", whole=True), y, marks, hint=hint, tag=tag)


def gap_plot(gaps: pd.DataFrame) -> Plot:
    """From `engine.aggregation_gap`."""
    marks: list[Mark] = []
    for capital in gaps:
        side, name = ("less", "recession") if capital < 1 else ("more", "boom")
        label = f"{abs(capital - 1):.0%} {side} capital"
        if capital == 1:
            label = name = "steady state"
        marks.append(Line(100 * gaps.index, gaps[capital], label=label, style=style(name)))
    x = Axis("the first type's wealth, % above the mean")
    y = Axis("gap in mean consumption, %", include=(-0.2, 0.2))
    return Plot(GAP, x, y, marks, hint="Where a line is flat, it does not matter who owns the capital.")
