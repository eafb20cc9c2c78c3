"""Plots for a model whose names mean whatever its author says."""

from __future__ import annotations

from collections.abc import Mapping, Sequence

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from dashboard.plots.axes import Axis, number
from dashboard.plots.cards import Plot
from dashboard.plots.marks import Dots, Level, Line, Mark, Shade
from dashboard.plots.palette import BLUE, GUIDE, RED, Style, style, variable_styles
from dashboard.plots.parts import ROUNDING, columns_of
from dashboard.plots.responses import TITLE, as_drawn
from engine.toolkit.dynamics import STABLE

ROOTS, ERRORS = "Eigenvalues", "Errors, state by state"
PATH_STYLES = {"linear": style("Perturbation"), "piecewise linear": Style(RED, "dashdot")}


def named(name: str, labels: Mapping[str, str]) -> str:
    label = labels.get(name, "")
    return f"{label} {name}" if 0 < len(label) <= 24 else name


def after(shock: str, size: float) -> Axis:
    return Axis(f"periods after {shock} rises by {number(size, 3)} (1 s.d.)", whole=True)


def own_response_plot(
    response: pd.DataFrame, names: Sequence[str], shock: str, size: float, labels: Mapping[str, str]
) -> Plot:
    """Some columns of `engine.impulse_response`, for a shock whose standard deviation is `size`."""
    table = as_drawn(response, names)
    levels = [name for name in names if response.attrs["units"][name] == "level"]
    mixed = 0 < len(levels) < len(names)
    styles = variable_styles(names, labels)
    marks: list[Mark] = [Level(y=0)]
    for n, name in enumerate(names):
        label = named(name, labels) + " (level × 100)" * (mixed and name in levels)
        marks.append(Line(table.index, table[name], label=label, style=styles[n]))
    y = "change in level, as written" if len(levels) == len(names) else "% above the unshocked path"
    hint = "Which variable moves most on impact, and which lingers longest?"
    return Plot(TITLE, after(shock, size), Axis(y), marks, hint=hint)


def root_plot(roots: ArrayLike, states: int) -> Plot:
    """The moduli of a linearised model's eigenvalues. Zeros are counted, but a log axis cannot show them."""
    moduli = np.sort(np.asarray(roots, float))
    ranks, stable, seen = np.arange(1, len(moduli) + 1), moduli < STABLE, moduli > 1e-6
    marks: list[Mark] = [Level(y=1)]
    for label, rows, colour, marker in (
        ("stable", stable, BLUE, "circle"),
        ("explosive", ~stable, RED, "diamond"),
    ):
        values = [number(x, 4) for x in moduli[rows].round(6)]
        values = ["…", *values[-4:]] if label == "stable" and len(values) > 4 else values
        values = [*values[:3], "…"] if label != "stable" and len(values) > 3 else values
        label = f"{rows.sum()} {label}: {', '.join(values)}".rstrip(": ")
        marks.append(
            Dots(ranks[rows & seen], moduli[rows & seen], 9, marker, label=label, style=Style(colour))
        )
    x = Axis("eigenvalue, smallest first", whole=True, include=(0.5, len(moduli) + 0.5))
    y = Axis("modulus", log=True, include=(0.8, 1.15 * moduli.max(initial=1.1)))
    hint = f"One stable solution needs as many stable roots as states: {states}."
    return Plot(ROOTS, x, y, marks, hint=hint)


def error_dots(
    where: ArrayLike, name: str, errors: Mapping[str, ArrayLike], styles: Mapping[str, Style]
) -> Plot:
    """For each label, its errors at the states where the variable `name` is `where`."""
    marks = [
        Dots(where, np.log10(np.clip(values, ROUNDING, 1)), 3.5, alpha=0.6, label=label, style=styles[label])
        for label, values in errors.items()
    ]
    x, y = Axis(f"{name}, at visited states"), Axis("log₁₀ of the largest error", include=(-3,))
    return Plot(
        ERRORS, x, y, marks, hint="Lower is better. A linear rule is at its best near the steady state."
    )


def path_plot(
    name: str, labels: Mapping[str, str], paths: Mapping[str, pd.DataFrame], periods: int, hint: str
) -> Plot:
    """One variable's level under each method, from tables of `engine.transition` or `engine.follow`."""
    first = next(iter(paths.values())).attrs
    marks: list[Mark] = [Level(y=first["after"][name], style=GUIDE)]
    binding = [t for table in paths.values() for t in table.attrs.get("binding", ()) if t <= periods]
    if binding:
        marks.append(Shade([(t - 0.5, t + 0.5) for t in binding], label="at the bound"))
    for label, table in paths.items():
        values = [first["before"][name], *columns_of(table)[name][:periods]]
        marks.append(Line(range(len(values)), values, label=label, style=PATH_STYLES.get(label, Style(BLUE))))
    x = Axis("period (the news comes in 1)", whole=True)
    return Plot(named(name, labels), x, Axis("level, as written"), marks, hint=hint)
