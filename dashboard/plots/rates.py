"""Interest rates: the shape of the curve, its parts, its history and its response to a shock."""

from __future__ import annotations

from collections.abc import Mapping

import pandas as pd

from dashboard.plots.axes import Axis
from dashboard.plots.cards import Plot
from dashboard.plots.marks import Band, Dots, Heatmap, Level, Line, Mark
from dashboard.plots.palette import (
    BLACK,
    BLUE,
    GREEN,
    GREY,
    INK,
    ORANGE,
    PURPLE,
    RED,
    SKY,
    Style,
    nth,
    style,
)
from dashboard.plots.parts import line_with_band, spells
from dashboard.plots.term_structure import GROWTH_HINT, MATURITY, YIELD
from dashboard.plots.words import captions, period_name, variable
from engine.toolkit.prices import SHAPES, ShapeMap

__all__ = ["curve_plot", "impact_plot", "rate_response_plot", "shape_plot", "term_premium_plot"]

#: Light enough for a black marker, and unlike in lightness as well as in hue.
SHAPE_COLOURS = dict(zip(SHAPES, (SKY, "#f0e442", RED, GREEN), strict=True))


def shape_plot(found: ShapeMap, state: Mapping[str, float] | None = None) -> Plot:
    """`engine.shape_map`, with a dot at one state."""
    marks: list[Mark] = [
        Heatmap(found.grid, found.grid, found.shapes, categories=SHAPE_COLOURS, label="shape")
    ]
    if state is not None:
        across, up = found.locate(dict(state))
        marks.append(Dots(across, up, style=Style(BLACK), size=13, label="this state"))
    x, y = (
        Axis(f"{variable(name, found.labels)}, s.d. from mean", limits=(-4.2, 4.2)) for name in found.names
    )
    return Plot(
        "Shape of the yield curve", x, y, marks, hint="The economy hardly ever leaves the coloured area."
    )


def curve_plot(structure: pd.DataFrame, per_year: int = 1) -> Plot:
    """`engine.term_structure`: the yield, split into expected rates and the term premium."""
    years, rates = structure.index / per_year, 100 * per_year * structure
    low, high = rates["expected_rates"], rates["yield"]
    marks = [
        Band(
            years, low, high, y=rates["term_premium"], label="term premium", style=Style(PURPLE), alpha=0.35
        ),
        Line(years, high, label="yield", style=Style(BLUE), width=2.5),
        Line(years, low, label="mean expected short rate", style=Style(ORANGE, "dashed")),
    ]
    return Plot("Yield curve", MATURITY, YIELD, marks, hint=GROWTH_HINT)


def term_premium_plot(structure: pd.DataFrame, per_year: int = 1) -> Plot:
    """The term premium of `engine.term_structure`, on a scale of its own."""
    premium = 1e4 * per_year * structure["term_premium"]
    line = Line(structure.index / per_year, premium, label="term premium", style=Style(PURPLE))
    hint = "Below zero, long bonds are insurance: they gain when consumption falls."
    return Plot("Term premium", MATURITY, Axis("basis points a year"), [Level(y=0), line], hint=hint)


def rate_history_plot(history: pd.DataFrame, per_year: int = 1) -> Plot:
    """The short and the long yield of `engine.yield_history`, with recessions shaded."""
    marks = [
        spells(history["recession"], "recession"),
        Line(history.index, 100 * per_year * history["short"], label="short", style=Style(BLUE), width=1.5),
        Line(history.index, 100 * per_year * history["long"], label="long", style=Style(RED, "dashed")),
    ]
    hint = "The long rate is highest in recessions. The short rate jumps with each shock."
    return Plot("Short and long rates", _dates(history, per_year), YIELD, marks, hint=hint)


def cycle_plot(history: pd.DataFrame, steady: Mapping[str, float], per_year: int = 1) -> Plot:
    """Output and capital in `engine.yield_history`, with a mark wherever the curve is humped."""
    gaps = {name: 100 * (history[name] / steady[name] - 1) for name in ("y", "k")}
    humps = gaps["y"][history["shape"] == "humped"]
    marks = [
        spells(history["recession"], "recession"),
        *(
            Line(gap.index, gap, label=variable(name, *captions(history)), style=style(name), width=1.5)
            for name, gap in gaps.items()
        ),
        Dots(humps.index, humps, label="humped curve", style=Style(INK), size=4),
    ]
    hint = "Recessions are the 25% of this history in which output is lowest."
    return Plot(
        "The business cycle", _dates(history, per_year), Axis("% from steady state"), marks, hint=hint
    )


def _dates(history: pd.DataFrame, per_year: int) -> Axis:
    return Axis(period_name(per_year), limits=(-0.5, len(history) - 0.5), whole=True)


def rate_response_plot(response: pd.DataFrame, per_year: int = 1) -> Plot:
    """The yields of `engine.asset_response`."""
    marks: list[Mark] = [Level(y=0)]
    for n, name in enumerate(name for name in response if name.startswith("yield_")):
        periods = int(name.removeprefix("yield_"))
        label = f"1-{period_name(per_year)}" if periods == 1 else f"{periods / per_year:g}-year"
        marks += with_band(response, name, f"{label} yield", nth(n), 100 * per_year)
    hint = "Do the short and the long rate set off in the same direction?"
    return Plot("Interest rates", after_shock(per_year), Axis("basis points a year"), marks, hint=hint)


def impact_plot(response: pd.DataFrame, per_year: int = 1) -> Plot:
    """The first row of `engine.asset_response`, by maturity."""
    names = [name for name in response if name.startswith("yield_")]
    years = [int(name.removeprefix("yield_")) / per_year for name in names]
    impact, errors = 100 * per_year * response.iloc[0], [f"se({name})" for name in names]
    se = impact[errors] if errors[0] in response else None
    marks = [Level(y=0), *line_with_band(years, impact[names], se, "change on impact", Style(GREY))]
    hint = "It crosses zero at the date when consumption is back at its level on impact."
    return Plot("The whole curve on impact", MATURITY, Axis("basis points a year"), marks, hint=hint)


def with_band(response: pd.DataFrame, name: str, label: str, look: Style, scale: float = 1) -> list[Mark]:
    """One column of a response, between two standard errors if it has them."""
    se = scale * response[f"se({name})"] if f"se({name})" in response else None
    return line_with_band(response.index, scale * response[name], se, label, look)


def after_shock(per_year: int) -> Axis:
    return Axis(f"{period_name(per_year)}s after the shock", whole=True)
