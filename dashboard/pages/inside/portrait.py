"""The map S as a phase portrait, with three updates racing across it."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

import engine
from dashboard.live.controls import Control, Presets, Settings, Slider
from dashboard.live.page import Picture, Progress, View
from dashboard.pages.common_controls import (
    DAMPING,
    UPDATES,
    damping_mark,
    degree_slider,
)
from dashboard.pages.economies import source
from dashboard.pages.inside import shared
from dashboard.pages.scripts import script
from dashboard.plots import Axis, Dots, Line, Note, Plot, Style, style
from dashboard.plots.convergence import ITERATION
from dashboard.plots.fixed_point import eigenvalue_plot, portrait_plot
from dashboard.plots.palette import INK
from engine.toolkit.beliefs import Plane

REACH, TOLERANCE = 0.5, 1e-8
SHORT_CUTS = "Anderson extrapolates from its last few steps, and Newton from the slope of S."
CASES = Presets(
    {
        "Growth": {"model": "growth", "mu": 0.9, "damping": 1},
        "Growth, overshooting": {"model": "growth", "mu": 0.1, "damping": 1},
        "Market, slope ½": {"model": "market", "b": 0.5},
        "Market, slope −2": {"model": "market", "b": -2},
        "Market, slope 1.5": {"model": "market", "b": 1.5},
    },
    "Case",
)


def controls(settings: Settings) -> Iterator[Control | Presets]:
    yield from shared.economy(settings, CASES)
    yield replace(DAMPING, help="Of the damped path. Anderson and Newton take full steps.")
    about = "Or click on the map. It is measured from the fixed point."
    yield Slider("level", "starting level", 0.3, -REACH, REACH, 0.01, help=about)
    yield Slider("slope", "starting slope", 0.3, -REACH, REACH, 0.01, help=about)
    yield degree_slider(1, place="more")
    yield from shared.expectation_menu(settings)


def compute(settings: Settings) -> Iterator[Picture | Progress]:
    model, damping = shared.model_of(settings), settings["damping"]
    fixed = yield from shared.fixed_point(model, settings["degree"])
    plane, stability = Plane(fixed, int(settings.get("expectation", 1)) - 1), engine.stability(fixed)
    offset = np.array([settings["level"], settings["slope"]])
    start, runs = plane.coefficients(plane.origin + offset), {}
    for update, name in UPDATES.items():
        method = engine.PEA(
            degree=settings["degree"],
            update=update,
            damping=damping if update == "damped" else 1,
            tolerance=TOLERANCE,
        )
        for run in engine.iterate(model, method, start):
            yield Progress(f"The {name} path: iteration {run.iterations:,}")
        runs[update] = run

    portrait, distances = portrait_plot(plane, (REACH, REACH)), []
    for update, run in runs.items():
        (x, y), look = plane.path(run) - plane.origin[:, None], style(update)
        portrait = portrait.plus(
            Line(x, y, label=UPDATES[update], style=look), Dots(x[:40], y[:40], 5, style=look)
        )
        gaps = run.history["distance"].clip(lower=TOLERANCE / 100)
        distances.append(Line(gaps.index, gaps, label=UPDATES[update], style=look))
    portrait = portrait.plus(Dots(offset[:1], offset[1:], 10, "square", label="start", style=Style(INK)))
    hint = "Click to start there. Arrows point from beliefs β towards their refit S(β)."
    race = Plot(
        "Distance from a fixed point",
        ITERATION,
        Axis("relative gap in ψ", log=True, include=(1, TOLERANCE)),
        distances,
        hint="Damping gains a fixed share at each step; Newton doubles its digits.",
    )
    why = f"{shared.stability_in_words(stability)}\n\n{SHORT_CUTS}"
    if len(start) > 2:
        why += " The map shows two coefficients, but the paths move them all."
    limit = stability.max_damping
    yield Picture(
        _headline(runs, overshoots=0 < limit <= damping),
        [
            replace(portrait, picks=("level", "slope"), hint=hint),
            eigenvalue_plot(stability, damping),
            race,
            Note("Why", why),
        ],
        tone="neutral" if all(run.converged for run in runs.values()) else "warning",
        marks=damping_mark(limit),
        script=script(
            f"model, start = {source(model)}, {start.tolist()}",
            *(f"print(engine.solve(model, {source(run.method)}, start).reason)" for run in runs.values()),
            f"print(engine.stability(engine.solve(model, {source(fixed.method)})))",
        ),
        model=model,
    )


def _headline(runs: dict[str, engine.Solution], overshoots: bool) -> str:
    if runs["newton"].history.empty:
        return f"{runs['newton'].cause} Click nearer to the fixed point."
    counts = [
        f"{UPDATES[u]} {f'{run.iterations:,}' if run.converged else 'fails'}" for u, run in runs.items()
    ]
    headline = f"Iterations to the fixed point: {', '.join(counts)}."
    if not runs["damped"].converged:
        return f"{headline} {runs['damped'].cause}" + " Try a smaller λ." * overshoots
    if not all(run.converged for run in runs.values()):  # λ is not theirs, so it is no remedy
        return f"{headline} A long jump can go astray this far out. Click nearer to the fixed point."
    return headline


VIEW = View("map", "The map S", controls, compute)
