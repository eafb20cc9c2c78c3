"""The map S: its phase portrait, its eigenvalues, and one of its regressions."""

from __future__ import annotations

import numpy as np
import pandas as pd

from dashboard.plots.axes import Axis
from dashboard.plots.cards import Plot
from dashboard.plots.marks import Arrows, Band, Dots, Level, Line, Mark
from dashboard.plots.palette import BLUE, GREEN, GREY, INK, LIMIT, RED, Style
from dashboard.plots.words import captions, symbol, variable
from engine.toolkit.beliefs import Plane, Stability

PORTRAIT, EIGENVALUES, REGRESSION = "The map S", "Eigenvalues of ∂S/∂β", "Realised φ against ψ"
ASPECT = 2.3  # of a plot's frame in a grid of four, so that a circle is round
MOST_DOTS, BINS = 400, 20


def portrait_plot(plane: Plane, reach: tuple[float, float]) -> Plot:
    """Arrows from beliefs towards their refit, this far on each side of the fixed point."""
    model, ends = plane.rule.model, np.array(reach)[:, None]
    grid = np.array(np.meshgrid(np.linspace(-0.92, 0.92, 14), np.linspace(-0.86, 0.86, 8))).reshape(2, -1)
    field = plane.field(plane.origin[:, None] + ends * grid) / ends
    sizes = np.hypot(2 * field[0], field[1]) + 1e-300
    defined = np.isfinite(sizes)
    lengths = 0.22 * (sizes / sizes[defined].max(initial=1e-300)) ** 0.4  # keeps weak pulls visible
    (x, y), (dx, dy) = ends * grid, ends * field * lengths / sizes
    marks: list[Mark] = [
        Arrows(x[defined], y[defined], dx[defined], dy[defined], style=Style(GREY), alpha=0.7)
    ]
    if not defined.all():
        marks.append(Dots(x[~defined], y[~defined], marker="x", label="infeasible", style=Style(GREY)))
    marks.append(Dots([0], [0], marker="star", size=14, label="fixed point", style=Style(INK)))
    psi = "log ψ" if plane.family.exponential[plane.row] else "ψ"
    state = "log " * bool(model.logs[0]) + symbol(model.states[0])
    return Plot(
        PORTRAIT,
        Axis(f"level of {psi}, less that at the fixed point", (-reach[0], reach[0])),
        Axis(f"gap in slope on {state}", (-reach[1], reach[1])),
        marks,
        hint="Arrows point from beliefs β towards their refit S(β).",
    )


def eigenvalue_plot(stability: Stability, damping: float) -> Plot:
    """The eigenvalues e, and the circle |1 − λ + λe| < 1 inside which damped steps shrink."""
    e, radius = stability.eigenvalues, 1 / damping
    angles = np.pi * np.linspace(0, 1, 120) ** 2  # densest at 1, the part in view of a large circle
    x, y = 1 - radius + radius * np.cos(angles), radius * np.sin(angles)
    marks: list[Mark] = [
        Band(x, -y, y, label="stable at this λ", style=Style(BLUE)),
        Level(x=1, label="real part 1", style=LIMIT),
    ]
    inside = np.abs(1 - damping + damping * e) < 1
    for chosen, label, colour, marker in (
        (inside, "dies out", GREEN, "circle"),
        (~inside, "grows", RED, "diamond"),
    ):
        if chosen.any():
            marks.append(Dots(e.real[chosen], e.imag[chosen], 9, marker, label=label, style=Style(colour)))
    left, right = e.real.min(initial=1 - 2 * min(radius, 1.5)), e.real.max(initial=1)
    half = 1.12 * max(np.abs(e.imag).max(initial=min(radius, 1.5)), (right - left) / (2 * ASPECT))
    middle = (left + right) / 2
    return Plot(
        EIGENVALUES,
        Axis("real part", (middle - ASPECT * half, middle + ASPECT * half)),
        Axis("imaginary part", (-half, half)),
        marks,
        hint="A smaller λ widens the circle to the left, but never past 1.",
    )


def regression_plot(sample: pd.DataFrame, number: str = "", errors: bool = False) -> Plot:
    """From `anatomy(step).sample`. `number` picks one of several expectations.

    The fit depends on every state, so its curve is its mean in each of 20 equally full bins.
    Beliefs that are the same everywhere are drawn against the first state.
    """
    psi, phi, refit = (sample[name + number].to_numpy() for name in ("psi", "phi", "refit"))
    constant = np.ptp(psi) <= 1e-9 * max(np.abs(psi).max(), 1e-3)
    x = sample.iloc[:, 0].to_numpy() if constant else psi
    if confirmed := np.allclose(phi, psi, rtol=1e-12, atol=0):
        phi = refit = psi  # or rounding would fill the plot
    base = psi if errors else 0 * psi
    order = np.argsort(x)
    bins, shown = np.array_split(order, BINS), slice(None, None, -(-len(x) // MOST_DOTS))
    along, fitted = ([row[part].mean() for part in bins] for row in (x, refit - base))
    ends = order[[0, -1]]
    marks = [
        Dots(x[shown], (phi - base)[shown], 4, label="what happened", style=Style(GREY), alpha=0.3),
        Line(x[ends], (psi - base)[ends], label="beliefs β", style=Style(BLUE)),
        Line(along, fitted, 2.5, label="fitted curve S(β)", style=Style(RED, "dashed")),
    ]
    return Plot(
        REGRESSION,
        Axis(variable(sample.columns[0], *captions(sample)) if constant else "expected value ψ"),
        Axis("forecast error φ − ψ" if errors else "realised value φ"),
        marks,
        hint="At this iteration, what happens is just what this ψ expects."
        if confirmed
        else "Beliefs are rational when the fitted curve lies on them.",
    )
