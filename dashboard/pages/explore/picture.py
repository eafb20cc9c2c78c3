"""Solve, choose which solution to show, and say in words how it went."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace

import engine
from dashboard.live.controls import Player, Settings
from dashboard.live.page import CHECKING, Picture, Progress, awaiting_verdict
from dashboard.live.solves import solving, timed_solving
from dashboard.live.verdicts import convergence_in_words, iteration_in_words, iteration_tag, why_failed
from dashboard.pages.common_controls import damping_mark
from dashboard.pages.economies import model_of
from dashboard.pages.explore.cards import Scene
from dashboard.pages.explore.methods import NAMES, method_of, rivals_of
from dashboard.pages.scripts import solve_script
from dashboard.plots.words import duration, method_in_words, share, symbol, typical_error
from engine.toolkit.accuracy import EXACT, judging
from engine.toolkit.dynamics import precautionary_gaps
from engine.toolkit.solving import repeating

SAMPLE = 5000  # periods, for how often a constraint binds


def compute(settings: Settings) -> Iterator[Picture | Progress]:
    model, by_pea = model_of(settings), settings["method"] == "PEA"
    method = method_of(model, settings)
    run = fixed = yield from timed_solving(model, method)
    if isinstance(method, engine.PEA) and not run.converged:
        newton = replace(method, update="newton", damping=1.0, beliefs="linear")
        if newton != method:
            fixed = yield from solving(model, newton, "Trying Newton's method")

    at = Player.position(-1 if settings["show"] == "tried" else settings["iteration"], run.iterations)
    scrubbed = at < run.iterations
    if scrubbed:
        shown, label = run.at(at), iteration_tag(run, at)
    elif fixed.converged and not run.converged:
        shown, label = fixed, "Newton's fixed point"
    else:
        shown, label = run, ""
    scene = Scene(settings, run, at, shown, label, fixed)
    sentences = _sentences(settings, run, shown, fixed)
    picture = Picture(
        next(sentences),  # the others take a long simulation, for which the plots do not wait
        scene.cards,
        tone="good" if run.converged else "warning" if fixed.converged else "failed",
        marks=_stable_limit(fixed, settings["update"]) if by_pea else {},
        lengths={"iteration": run.iterations},
        script=_script(scene),
        model=model,
        solution=shown,
        derived=_effects_of_risk if settings["linear"] else None,
        yields=scene.yields,
        names=NAMES.get(settings["method"], {}),
        rivals=rivals_of(model, method),
        failed=None if run.converged or scrubbed else run,
    )
    yield awaiting_verdict(picture)
    picture = replace(picture, headline=" ".join([picture.headline, *sentences]))
    # Otherwise the verdict checks how the yields are priced, when it prices them under a better solution.
    if shown.converged and (
        model.system.kinked or (yield from repeating(CHECKING, judging(shown))).error < EXACT
    ):
        picture = replace(picture, cards=scene.checked_cards())
    yield picture


def _sentences(
    settings: Settings, run: engine.Solution, shown: engine.Solution, fixed: engine.Solution
) -> Iterator[str]:
    automatic = settings["method"] == "Automatic"
    if shown.status is engine.Status.RUNNING:
        yield iteration_in_words(run, shown.iterations)
        if run.converged:
            with suppress(ValueError):  # early beliefs may leave the economy nowhere to go
                yield f"Euler error here: {typical_error(engine.accuracy(shown))}."
        return
    if automatic and run.converged:
        yield method_in_words(f"Settled on {run.method.label}, in {duration(run.seconds)}.")
    else:
        yield convergence_in_words(run) if run.converged else why_failed(run)
    if run.converged:
        with suppress(ValueError):  # the verdict says why there is none
            yield f"Euler error: {typical_error(engine.accuracy(shown))}."
            yield from _binding(run, settings)
    elif fixed is not run:
        yield "The plots show Newton's fixed point." if fixed.converged else "Newton's method fails too."
    if settings["linear"] and fixed.converged:
        for stock, gap in _gaps_at_rest(fixed).items():
            side = "above" if gap >= 0 else "below"
            yield f"Risk makes {stock} rest {abs(gap):.2f}% {side} the steady state; log-linear misses this."
    yield from run.notes if run.converged and not automatic else ()


def _gaps_at_rest(solution: engine.Solution) -> dict[str, float]:
    """`precautionary_gaps` by each stock's symbol. There are none if the economy comes to no rest."""
    try:
        return {symbol(name.removesuffix("_lag")): gap for name, gap in precautionary_gaps(solution).items()}
    except ValueError:
        return {}


def _effects_of_risk(solution: engine.Solution) -> dict[str, float]:
    return {f"the effect of risk on {stock}": gap for stock, gap in _gaps_at_rest(solution).items()}


def _binding(run: engine.Solution, settings: Settings) -> Iterator[str]:
    if not (run.model.system.kinked and run.method.keeps_constraints):
        return
    history = run.simulate(SAMPLE)
    if often := engine.binding(run, **{name: history[name] for name in run.model.states}).mean():
        lesson = ", and no polynomial can follow its kink" * (settings.get("psi_form") == "polynomial")
        yield f"A constraint binds in {share(often)} of periods{lesson}."


def _stable_limit(fixed: engine.Solution, update: str) -> dict[str, tuple[float, str]]:
    try:
        return damping_mark(engine.stability(fixed).max_damping, update == "damped")
    except ValueError:
        return {}


def _script(scene: Scene) -> str:
    if scene.shown.status not in (engine.Status.CONVERGED, engine.Status.RUNNING):
        return solve_script(scene.shown)
    lines = "print(solution.coefficients)", "print(engine.accuracy(solution))", *scene.code()
    return solve_script(scene.shown, *lines)
