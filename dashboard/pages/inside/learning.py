"""Agents who revise their beliefs after every period."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace

import numpy as np
import pandas as pd

import engine
from dashboard.live.controls import Control, Player, Presets, Settings, Slider, Switch
from dashboard.live.page import Picture, Progress, View
from dashboard.live.solves import solving
from dashboard.live.verdicts import why_failed
from dashboard.pages.economies import source
from dashboard.pages.inside import shared
from dashboard.plots import Axis, Dots, Level, Line, Note, Plot, Style, nth
from dashboard.plots.axes import number, round_up
from dashboard.plots.fixed_point import portrait_plot
from dashboard.plots.marks import Mark
from dashboard.plots.palette import BLUE, INK
from dashboard.plots.words import term
from engine.toolkit.beliefs import REPORTS, Plane, Stability

MOST_COEFFICIENTS = 4


def controls(settings: Settings) -> Iterator[Control | Presets]:
    yield from shared.economy(settings)
    about = "The weight that agents give to the newest observation."
    yield Slider("gain", "gain", 0.002, 0.0001, 0.05, log=True, help=about)
    yield Slider("horizon", "periods lived", 20_000, 1000, 400_000, log=True, whole=True)
    about = "After a quarter of the periods, like 1/t. With a constant gain beliefs never stop moving."
    yield Switch("falling", "Let the gain fall", True, help=about)
    yield shared.degree(1, "more")
    yield shared.SEED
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
    at = settings["snapshot"] if 0 <= settings["snapshot"] < run.iterations else run.iterations
    step, which = run.at(at), settings.get("expectation", "")
    history = run.history.set_axis(run.history.index * method.periods // REPORTS)
    time = Axis("period", (0, max(history.index[-1], method.periods // REPORTS)), whole=True)

    distance = Plot(
        "Beliefs against outcomes",
        time,
        Axis("relative gap in ψ", log=True),
        _so_far(
            history.index, history["distance"].clip(lower=1e-9), at, "gap between β and S(β)", Style(BLUE)
        ),
        hint="A larger gain learns sooner, but leaves more noise.",
    )
    gap = number(round(100 * history["distance"].iloc[at], 6), 2)
    headline = f"After {history.index[at]:,} periods, beliefs are {gap}% from what the economy would teach."
    yield Picture(
        " ".join(
            [headline if run.converged or at < run.iterations else why_failed(run), *shared.rescues(run)]
        ),
        [
            _coefficients(history, fixed, at, which, time),
            _portrait(Plane(fixed, int(which or 1) - 1), run, at),
            distance,
            Note("Can it be learnt?", _learnability(engine.stability(fixed), method)),
        ],
        tone="good" if run.converged else "warning",
        lengths={"snapshot": run.iterations},
        script=f"import engine\n\nrun = engine.solve({source(model)}, {source(method)})\n"
        f"print(run.reason)\nprint(run.at({step.iterations}).coefficients)\n",
        model=model,
        solution=run if at == run.iterations else step,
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


def _so_far(x: pd.Index, y: pd.Series, at: int, label: str, look: Style) -> list[Mark]:
    """A line up to snapshot `at`. The rest is drawn invisibly, so that the axes hold still as it plays."""
    x, y = np.asarray(x), np.asarray(y)
    future = [Line(x[at:], y[at:], alpha=0, style=look)] if at + 1 < len(x) else []
    return [*future, Line(x[: at + 1], y[: at + 1], 1.6, label=label, style=look)]


def _coefficients(history: pd.DataFrame, fixed: engine.Solution, at: int, which: str, time: Axis) -> Plot:
    rational, prefix = fixed.history.iloc[-1], f"psi{which}: " if which else ""
    marks: list[Mark] = [Level(y=0)]
    for n, name in enumerate([x for x in history.columns[2:] if x.startswith(prefix)][:MOST_COEFFICIENTS]):
        if name.endswith("scale"):
            gap = np.log(history[name].clip(lower=1e-300) / rational[name])
        else:
            gap = history[name] - rational[name]
        label = term(name.removeprefix(prefix)).replace("scale", "log scale")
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
    return replace(plot, hint="Learning is damping with noise: on average it follows the arrows.")


VIEW = View("learning", "Learning", controls, compute)
