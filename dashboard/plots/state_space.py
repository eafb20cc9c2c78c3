"""Plots over the states: Euler errors and decision rules."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
import pandas as pd
from bokeh.palettes import Viridis256
from contourpy import LineType, contour_generator

from dashboard.plots.axes import Axis
from dashboard.plots.cards import Plot
from dashboard.plots.marks import Dots, Heatmap, Line, Mark
from dashboard.plots.palette import GREY, RED, WHITE, Style, variable_styles
from dashboard.plots.parts import ROUNDING
from dashboard.plots.words import captions, symbol, variable
from engine.toolkit.accuracy import ErrorMap

ERRORS, POLICY = "Euler errors", "Policy and law of motion"
SCALE = (-10.0, -1.0)  # fixed, so that better looks better
PALETTE = Viridis256[:240:4]  # white dots would not show on the brightest yellow
RATIO = "÷ its steady state"


def error_plot(errors: ErrorMap, unit: str = "") -> Plot:
    """A heatmap over the first two states, or a curve if there is one. `unit` is what the error is in."""
    logs = np.log10(np.maximum(errors.values, ROUNDING))
    label, (first, *others) = f"log₁₀ error{f' in {unit}' * bool(unit)}", errors.grids
    labels, units = errors.captions["labels"], errors.captions["measured_in"]
    x = _state_axis(variable(first, labels, units), errors.ratios[first], errors.grids[first])
    if not others:
        seen = errors.visited[first]
        marks: list[Mark] = [
            Line(errors.grids[first], logs, label=label),
            Dots(
                seen, np.full(len(seen), -15.6), label="visited states", style=Style(GREY), size=4, alpha=0.4
            ),
        ]
        hint = "Lower is better: −4 is a mistake of $1 in $10,000."
        return Plot(ERRORS, x, Axis(label, limits=(-16.4, 0.4)), marks, hint=hint)
    across, up = errors.grids.values()
    seen_across, seen_up = errors.visited.values()
    marks = [
        Heatmap(across, up, logs, SCALE, PALETTE, label=label),
        Dots(seen_across, seen_up, label="visited states", style=Style(WHITE), size=2.5, alpha=0.7),
    ]
    if errors.binding.any():
        outline = contour_generator(
            across, up, errors.binding.astype(float), line_type=LineType.ChunkCombinedNan
        )
        for points in outline.lines(0.5)[0]:
            if points is not None:
                xs, ys = np.transpose(points)
                marks.append(Line(xs, ys, label="constraint starts to bind", style=Style(RED), width=2.5))
    hint = "Darker is better, and it matters most where the economy goes."
    ratio = errors.ratios[others[0]]
    y = _state_axis(variable(others[0], {} if ratio else labels), ratio, up)  # there is little room
    return Plot(ERRORS, x, y, marks, hint=hint)


def policy_plot(policy: pd.DataFrame, among: Sequence[str] = ()) -> Plot:
    """The columns of the engine's `policy_slice`, with a 45° line if one is the next state.

    Each has the colour that it would have in a plot of the variables `among`.
    """
    state, grid, ratio = str(policy.index.name), policy.index.to_numpy(), all(policy.attrs["ratios"].values())
    labels, units = captions(policy)
    marks: list[Mark] = [
        Line(grid, policy[name], label=variable(name, labels, units), style=style)
        for name, style in zip(policy, variable_styles(list(policy), labels, among), strict=True)
    ]
    hint = "How choices respond to the state. Other states are at rest."
    if (stock := state.removesuffix("_lag")) in policy and stock != state:
        marks.insert(0, Line(grid, grid, label="45° line", style=Style(GREY), width=1))
        hint = f"Without shocks, {symbol(stock)} rests where its line crosses the 45° line."
    y = Axis(f"choice {RATIO}" if ratio else "level", log=ratio)
    return Plot(POLICY, _state_axis(variable(state, labels, units), ratio, grid), y, marks, hint=hint)


def _state_axis(label: str, ratio: bool, grid: np.ndarray) -> Axis:
    return Axis(f"{label} {RATIO}" if ratio else label, limits=(float(grid[0]), float(grid[-1])), log=ratio)
