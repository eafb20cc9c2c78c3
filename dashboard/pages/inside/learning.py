"""Agents who revise their beliefs after every period."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from itertools import chain

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

import engine
from dashboard.live.controls import Control, Player, Presets, Settings, Slider, Switch
from dashboard.live.page import Picture, Progress, View
from dashboard.live.solves import solving
from dashboard.live.verdicts import why_failed
from dashboard.pages.common_controls import (
    SEED,
    degree_slider,
)
from dashboard.pages.inside import shared
from dashboard.pages.scripts import solve_script
from dashboard.plots import Axis, Dots, Level, Line, Note, Plot, Style, nth
from dashboard.plots.axes import round_up
from dashboard.plots.convergence import coefficient_gaps
from dashboard.plots.fixed_point import portrait_plot
from dashboard.plots.marks import Mark
from dashboard.plots.palette import BLUE, INK
from dashboard.plots.words import error_in_words
from engine.toolkit.beliefs import Plane, Stability

MOST_COEFFICIENTS = 4
UNLEARNABLE = "This equilibrium cannot be learnt: each revision moves beliefs further from it."
#: For each model, settings at which a rule of degree 1 will do, and agents have time to learn it.
OPENINGS: dict[str, dict[str, float]] = {
    "growth": {"sigma": 0.01, "horizon": 50_000},
    "irreversible": {"sigma": 0.04, "horizon": 50_000},
    "market": {"horizon": 50_000},
    **{tree: {"gain": 0.01, "horizon": 100_000} for tree in ("lucas", "habit")},  # which learn slowly
}


def controls(settings: Settings) -> Iterator[Control | Presets]:
    about = "The weight that agents give to the newest observation."
    gain = Slider("gain", "gain", 0.002, 0.0001, 0.05, log=True, help=about)
    horizon = Slider("horizon", "periods lived", 20_000, 1000, 400_000, log=True, whole=True)
    for control in chain(shared.economy(settings), [gain, horizon]):
        if isinstance(control, Slider) and (opening := OPENINGS.get(settings["model"], {}).get(control.name)):
            control = replace(control, default=opening, format_2_default=control.default)
        yield control
    about = "After a quarter of the periods, like 1/t. With a constant gain beliefs never stop moving."
    yield Switch("falling", "Let the gain fall", True, help=about)
    yield degree_slider(1, place="more")
    yield SEED
    yield from shared.expectation_menu(settings)
    yield Player("snapshot", "snapshot", place=0, seconds=10)


def compute(settings: Settings) -> Iterator[Picture | Progress]:
    model = shared.model_of(settings)
    method = engine.Learning(
        periods=settings["horizon"],
        tracking=0.25 if settings["falling"] else 1,
        beliefs=shared.wrong_beliefs(model),
        **{name: settings[name] for name in ("degree", "gain", "seed")},
    )
    fixed = yield from shared.fixed_point(model, method.degree)
    run = yield from solving(model, method, "Learning")
    at = Player.position(settings["snapshot"], run.iterations)
    step, which = run.at(at), settings.get("expectation", "")
    history = run.history.set_axis(run.history.index.map(method.period_at))
    time = Axis("period", (0, max(history.index[-1], method.period_at(1))), whole=True)

    distance = Plot(
        "Beliefs against outcomes",
        time,
        Axis("relative gap in ψ", log=True),
        _so_far(
            history.index, history["distance"].clip(lower=1e-9), at, "gap between β and S(β)", Style(BLUE)
        ),
        hint="A larger gain learns sooner, but leaves more noise.",
    )
    stability, gap = engine.stability(fixed), history["distance"].iloc[at]
    size = error_in_words(gap)
    sentences = [
        f"After {history.index[at]:,} periods, beliefs are {size} from what the economy would teach."
    ]
    if not (run.converged and stability.max_damping):
        why = why_failed(run) if stability.max_damping else UNLEARNABLE
        sentences = [*sentences, why] if at < run.iterations else [why]
    yield Picture(
        " ".join([*sentences, *shared.rescues(run)]),
        [
            _coefficients(history, fixed, at, which, time),
            _portrait(Plane(fixed, int(which or 1) - 1), run, at),
            distance,
            Note("Can it be learnt?", _learnability(stability, method)),
        ],
        tone="good" if run.converged and stability.max_damping else "warning",
        lengths={"snapshot": run.iterations},
        script=solve_script(step, "print(solution.coefficients)"),
        model=model,
        solution=None if not stability.max_damping else run if at == run.iterations else step,
        names={"periods": "horizon"},
    )


def _learnability(stability: Stability, method: engine.Learning) -> str:
    if not stability.max_damping:
        return shared.stability_in_words(stability)
    later = (
        f"From period {method.tracking * method.periods:,.0f} the gain falls, and the noise with it."
        if method.tracking < 1
        else "The gain never falls, so they never stop chasing noise."
    )
    return (
        shared.stability_in_words(stability, damping=False)
        + "\n\nAfter each period agents move their beliefs "
        "towards what just happened, by a share called the gain. At this one they remember about "
        f"{1 / method.gain:,.0f} periods. {later}"
    )


def _so_far(x: pd.Index, y: ArrayLike, at: int, label: str, look: Style) -> list[Mark]:
    """A line up to snapshot `at`. The rest is drawn invisibly, so that the axes hold still as it plays."""
    x, y = np.asarray(x), np.asarray(y)
    future = [Line(x[at:], y[at:], alpha=0, style=look)] if at + 1 < len(x) else []
    return [*future, Line(x[: at + 1], y[: at + 1], 1.6, label=label, style=look)]


def _coefficients(history: pd.DataFrame, fixed: engine.Solution, at: int, which: str, time: Axis) -> Plot:
    prefix = f"psi{which}: " if which else ""
    gaps = coefficient_gaps(history, fixed.history.iloc[-1], MOST_COEFFICIENTS, prefix)
    marks: list[Mark] = [Level(y=0)]
    for n, (label, gap) in enumerate(gaps.items()):
        marks += _so_far(history.index, gap, at, label, nth(n))
    hint = "At zero, expectations are rational. Press play to live through it."
    return Plot("Coefficients over time", time, Axis("gap from the fixed point"), marks, hint=hint)


def _portrait(plane: Plane, run: engine.Solution, at: int) -> Plot:
    x, y = np.nan_to_num(plane.path(run) - plane.origin[:, None])
    wide, high = (round_up(float(np.clip(1.05 * np.abs(row).max(), 0.01, 10))) for row in (x, y))
    plot = portrait_plot(plane, (wide, high)).plus(
        Line(x[: at + 1], y[: at + 1], 1.6, label="learning", style=Style(BLUE)),
        Dots([x[at]], [y[at]], 9, label="now", style=Style(INK)),
    )
    hint = "Learning is damping with noise: on average it follows the arrows."
    if len(run.coefficients) > 2:
        hint = "It follows the arrows once the coefficients that are not drawn have settled."
    return replace(plot, hint=hint)


VIEW = View("learning", "Learning", controls, compute)
