"""One iteration of Marcet's algorithm, a stage at a time."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import replace

import pandas as pd

import engine
from dashboard.live.controls import Buttons, Control, Player, Presets, Settings
from dashboard.live.page import Picture, Progress, View
from dashboard.live.solves import solving
from dashboard.live.verdicts import Unsolved, why_failed
from dashboard.pages.common_controls import (
    DAMPING,
    SAMPLE_LENGTH,
    SEED,
    degree_slider,
)
from dashboard.pages.economies import usual_variables
from dashboard.pages.inside import shared
from dashboard.pages.scripts import solve_script
from dashboard.plots import Axis, Line, Note, Plot, Style, Table, history_plot, style
from dashboard.plots.axes import number
from dashboard.plots.cards import Card, attempt
from dashboard.plots.fixed_point import regression_plot
from dashboard.plots.palette import BLUE, RED
from dashboard.plots.words import symbol, term, variable
from engine.toolkit.accuracy import percent
from engine.toolkit.beliefs import belief_slice

TITLES = ("1 Believe", "2 Simulate", "3 Regress", "4 Update")
QUESTIONS = (
    "",
    "Agents act on these beliefs, period after period. What will the economy do?",
    "Will what happens turn out above or below what agents expected?",
    "Which coefficient will move most, and which way?",
)


def controls(settings: Settings) -> Iterator[Control | Presets]:
    yield from shared.economy(settings)
    yield Buttons("stage", "Show up to stage", {str(n): str(n) for n in range(1, 5)}, "4")
    yield DAMPING
    yield degree_slider(1)
    yield replace(SAMPLE_LENGTH, place="more")
    yield SEED
    for menu in shared.expectation_menu(settings):
        # The Lucas tree's crude beliefs about the price confirm themselves at first, which shows nothing.
        opening = "1" if settings["model"] == "lucas" else menu.default
        yield replace(menu, default=opening, format_2_default=menu.default, place="side")
    yield Player("iteration", "iteration", 0, place=0)
    yield Buttons("outcome", "Draw", {"level": "φ", "error": "φ − ψ"}, "error", place=2)


def compute(settings: Settings) -> Iterator[Picture | Progress]:
    model = shared.model_of(settings)
    method = engine.PEA(
        integration="simulation",
        update="damped",
        beliefs=shared.wrong_beliefs(model),
        tolerance=1e-6,
        **{name: settings[name] for name in ("degree", "damping", "periods", "seed")},
    )
    run = yield from solving(model, method)
    if run.convergence.empty:
        raise Unsolved(run)
    at = Player.position(settings["iteration"], run.iterations)
    step, following = run.at(at), run.at(at + 1) if at < run.iterations else None
    inside, which, stage = engine.anatomy(step), settings.get("expectation", ""), int(settings["stage"])
    economy = history_plot(inside.sample.iloc[:200], usual_variables(model)[:2])
    makers: list[Callable[[], Card]] = [
        lambda: _beliefs(run, step, following if stage == 4 else None, which),
        lambda: replace(economy, hint="The first 200 periods. Each iteration reuses the same shocks."),
        lambda: regression_plot(inside.sample, which, settings["outcome"] == "error"),
        lambda: _update(inside.coefficients, following, run),
    ]
    cards = [
        replace(attempt(title, make), title=title) if n < stage else Note(title, question)
        for n, (title, question, make) in enumerate(zip(TITLES, QUESTIONS, makers, strict=True))
    ]
    gap = percent(float(run.history["distance"].iloc[at]))
    story = (
        "agents forecast φ by a function ψ of today's states.",
        f"acting on ψ, they live through {method.periods:,} periods.",
        f"a regression of what happened on what they knew differs from their beliefs by {gap}.",
        f"beliefs are {gap} from their refit"
        + (f", and move {number(100 * method.damping, 3)}% of the way to it." if following else "."),
    )
    ending = f"They settle after {run.iterations:,} iterations." if run.converged else why_failed(run)
    yield Picture(
        " ".join([f"Iteration {at:,}: {story[stage - 1]}", ending, *shared.rescues(run)]),
        cards,
        tone="warning" if not run.converged else "good" if at == run.iterations else "neutral",
        lengths={"iteration": run.iterations},
        script=solve_script(step, "print(engine.anatomy(solution).coefficients)"),
        model=model,
        solution=run if at == run.iterations else None,
        failed=None if run.converged else run,
    )


def _beliefs(
    run: engine.Solution, step: engine.Solution, following: engine.Solution | None, which: str
) -> Plot:
    drawn = [(step, "beliefs β", Style(BLUE)), (following, "next beliefs", Style(RED, "dashed"))]
    drawn.append((run if run.converged else None, "fixed point", style("exact")))
    marks = []
    for solution, label, look in drawn:
        if solution is not None:
            psi = belief_slice(solution, run.at(0))["psi" + which]
            marks.append(Line(psi.index, psi, label=label, style=look))
    hint = "ψ forecasts φ, the term inside E[…] under Equations. Play to watch it settle."
    first, *others = run.model.states
    x = variable(first, run.model.labels) + ", other states at rest" * bool(others)
    return Plot("", Axis(x), Axis(f"expected value {symbol('psi' + which)}"), marks, hint=hint)


def _update(coefficients: pd.DataFrame, following: engine.Solution | None, run: engine.Solution) -> Table:
    table = coefficients.set_axis(["beliefs β", "refit S(β)"], axis=1)
    if following:
        table["next beliefs"] = following.coefficients
    if run.converged:
        table["fixed point"] = run.coefficients
    labels = [term(": ".join(label) if isinstance(label, tuple) else label) for label in table.index]
    table.index = pd.Index([label.replace("psi", "ψ") for label in labels], name="coefficient")
    table = table.mask(table.abs() < 1e-10, 0)  # rounding
    return Table(
        "", table, hint="Next beliefs are (1 − λ)β + λS(β). The scale, which multiplies ψ, moves in logs."
    )


VIEW = View("step", "One iteration", controls, compute)
