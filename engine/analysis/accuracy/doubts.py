"""Is it the answer, and the only one? Reasons to distrust a solution, whatever its gap from better ones."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from functools import lru_cache

import numpy as np

from engine.analysis.accuracy.euler import PATHS, CheckSample
from engine.core.evidence import Doubt
from engine.core.model import Model
from engine.core.reporting import core_of
from engine.core.shocks import Stream, draw_shocks
from engine.core.solution import Solution
from engine.core.status import Advice, Failure, Status
from engine.equations.function import Function
from engine.equations.symbols import KINKS, Maximum, Step, in_order
from engine.equations.system import System
from engine.methods.known_linear import known_linear
from engine.methods.linearisation import RootFailure, all_logs
from engine.methods.unit_roots import wandering_stock

EXACT = 1e-12  # a smaller error is rounding
STRAYING = 0.01  # the share of periods that a simulation may spend outside the solver's box
LOST = 0.1  # with no check, a share outside this large makes the solution unreliable
PERIODS = 5000


def percent(share: float) -> str:
    """A share as a percentage, with two significant digits and no exponent.

    >>> percent(0.1234), percent(0.00003), percent(68.2)
    ('12%', '0.003%', '6,800%')
    """
    rounded = float(f"{100 * share:.2g}")
    return f"{rounded:,.0f}%" if rounded >= 10 else f"{np.format_float_positional(rounded, trim='-')}%"


def difference(gap: float) -> str:
    """A mean relative gap as the end of a sentence.

    >>> difference(0.002), difference(3e-10), difference(1e-15)
    ('differs by 0.2% on average', 'agrees to 9 digits', 'differs only by rounding')
    """
    if gap < 1e-8:
        return "differs only by rounding" if gap < EXACT else f"agrees to {int(-np.log10(gap))} digits"
    return f"differs by {percent(gap)} on average"


def doubts_about(solution: Solution, check: Solution | None, accurate: bool) -> Iterator[Doubt]:
    """Every doubt, the gravest first. `check` is any better solution, and `accurate` says that it agrees."""
    yield from uniqueness_doubts(solution.model)
    yield from _wandering_doubts(solution)
    if solution.rule.quick:
        yield from _drift_doubts(solution)
        yield from _kink_doubts(solution, solution)
        yield from _simulation_doubts(solution, check is not None, accurate)
    elif check is not None:
        yield from _kink_doubts(solution, check)


def uniqueness_doubts(model: Model) -> Iterator[Doubt]:
    """Whether Blanchard and Kahn's count of roots shows many equilibria, or none.

    Too few stable roots raise no doubt if there is a constraint or a chain, which may hold the economy in.
    """
    model = core_of(model)
    try:
        known_linear(model, all_logs(model), explain=False)
    except RootFailure as failure:
        if failure.status is Status.INDETERMINATE:
            reason = (
                "The model has many equilibria, and this is at best one of them: near the steady state, "
                "expectations are not pinned down (indeterminacy)."
            )
            yield Doubt(reason, "rough" if model.chains else "unreliable")
        elif not (model.system.kinked or model.chains):
            reason = "The model has no stable solution: near the steady state, every path explodes."
            yield Doubt(reason, "unreliable")
    except Failure:
        pass  # with no steady state, or no derivative there, the roots cannot be counted


def _simulation_doubts(solution: Solution, checked: bool, accurate: bool) -> Iterator[Doubt]:
    """Whether a long simulation breaks down, or leaves the box where that may do harm."""
    model, sample = solution.model, CheckSample.of(solution)
    if sample.undefined:
        yield Doubt(
            f"In a long simulation {sample.fault}, and the economy is undefined in "
            f"{percent(sample.undefined)} of periods.",
            "rough" if checked and sample.undefined <= STRAYING else "unreliable",
        )
    if sample.outside <= STRAYING or (accurate and not model.unit_root):  # the check covers those states
        return
    fact = f"A long simulation leaves the solver's box in {percent(sample.outside)} of periods"
    if model.unit_root:
        yield Doubt(f"{fact}, because {model.unit_root} has a unit root: no box holds it for ever.")
    elif checked or sample.outside <= LOST:
        yield Doubt(f"{fact}, and there the rule is an extrapolation.")
    else:
        yield Doubt(
            f"{fact}, and no method solves the model over all the states that it visits.", "unreliable"
        )


def _kink_doubts(solution: Solution, simulated: Solution) -> Iterator[Doubt]:
    """Whether the economy, as `simulated` has it, meets a constraint or a jump that the method misses."""
    model, system = solution.model, solution.model.system
    if not core_of(model).system.kinked:
        return
    sides, jumps = _sides_of_kinks(system)
    if solution.method.keeps_constraints and not jumps.any():
        return
    shocks = draw_shocks(model, PERIODS, 0, Stream.CHECK)
    with np.errstate(all="ignore"):
        frames = simulated.rule.path(simulated.rule.resting_state, shocks)[:, :, 0]
        today = np.vstack([frames, simulated.rule.beliefs(frames[: len(model.states)])])
        values = sides(model.constants, today[:, :-1], frames[:, 1:], shocks[:, :-1, 0])
    rounding = 1e-12 * np.abs(np.nan_to_num(values)).max(axis=1, keepdims=True)
    rarer_side = np.minimum((values > rounding).mean(axis=1), (values < -rounding).mean(axis=1))
    if share := rarer_side[jumps].max(initial=0):
        yield Doubt(
            f"The equations jump, in {percent(share)} of simulated periods. Neither a Taylor expansion nor "
            "a few quadrature nodes give a jump its true probability.",
            advice=[Advice("Write a rare event as a Markov chain, whose expectations are exact.")],
        )
    if not solution.method.keeps_constraints and (share := rarer_side[~jumps].max(initial=0)):
        yield Doubt(
            f"{type(solution.method).__name__} ignores a constraint, and breaks it in {percent(share)} of "
            "simulated periods."
        )


@lru_cache(maxsize=64)
def _sides_of_kinks(system: System) -> tuple[Function, np.ndarray]:
    """For each kink or jump, a number whose sign tells its two sides apart; and which of them are jumps."""
    residuals = system.residuals
    parts = [*residuals.results, *(expr for step in residuals.steps for expr in step.exprs)]
    slacks = {constraint.slack for constraint in system.constraints}
    echoes = {  # x = maximum(0, …) that only gives the multiplier of another constraint
        e.right
        for e in system.equations
        if isinstance(e.right, Maximum)
        and not e.pair
        and not {(gap := e.right.args[0] - e.right.args[1]), -gap} & slacks
    }
    kinks = in_order(set().union(*(part.atoms(*KINKS) for part in parts)) - echoes)
    sides = [kink.args[0] if isinstance(kink, Step) else kink.args[0] - kink.args[1] for kink in kinks]
    return replace(residuals, results=sides), np.array([isinstance(kink, Step) for kink in kinks], bool)


def wandering_state(model: Model) -> str:
    """What has a unit root, by the model's own word or in its linear solution; empty if nothing has."""
    return model.unit_root or wandering_stock(model)


def _wandering_doubts(solution: Solution) -> Iterator[Doubt]:
    """Whether the economy lacks the single long run on which the method, or the verdict's sample, relies."""
    if solution.method.needs_long_run or core_of(solution.model).system.moved:
        yield from (Doubt(why) for chain in solution.model.chains.values() if (why := chain.long_run_doubt()))
    if solution.method.needs_long_run and (name := wandering_state(solution.model)):
        yield Doubt(
            f"{type(solution.method).__name__} needs the economy to have a long run, but {name} has a unit "
            "root and wanders without bound.",
            advice=[Advice("Use Projection on a box, or make the model stationary.")],
        )


@np.errstate(all="ignore")
def _drift_doubts(solution: Solution) -> Iterator[Doubt]:
    """Whether a stock keeps moving one way on all simulated paths, so that they show no long run.

    Less evidence is needed where the model has no steady state for it to return to.
    """
    model, core = solution.model, core_of(solution.model)
    if model.unit_root or not core.system.moved:
        return
    try:
        model.require_steady_state()
        evidence, ceiling, why = 2.0, "rough", ""
    except Failure:
        evidence, ceiling, why = 0.6, "unreliable", " The model has no steady state either."
    paths = CheckSample.of(solution).states.reshape(len(model.states), -1, PATHS)
    for name in (core.states[i] for i in core.system.moved):
        early, _, late = (part.mean(axis=0) for part in np.array_split(paths[model.states.index(name)], 3))
        change = (late - early).mean()
        if abs(change) > max(evidence * (late - early).std(), 0.05 * np.abs(late).mean()):
            fact = f"{name.removesuffix('_lag')} is still {'rising' if change > 0 else 'falling'}"
            yield Doubt(f"The economy shows no long run: after 1,000 periods {fact}.{why}", ceiling)
            return
