"""Whether an economy has a long run, whether a simulation shows it, and how far variables move in it."""

from __future__ import annotations

from contextlib import suppress

import numpy as np

from engine.arrays import Array, Flags
from engine.core.model import Model
from engine.core.signs import ANY_SIGN, POSITIVE, proved_signs
from engine.core.solution import Solution
from engine.core.status import Failure, Status
from engine.equations.chains import LONG_SIMULATION
from engine.equations.reports import reports
from engine.methods.known_linear import known_linear
from engine.methods.linear_process import UNFILTERED, LinearProcess
from engine.methods.linearisation import all_logs
from engine.methods.perturbation import TaylorRule
from engine.methods.second_order import curvature
from engine.methods.unit_roots import on_unit_roots, wandering

REACH = 4.5  # standard deviations from its mean that a variable may get to in a long simulation
DRIFTING = 0.2  # the share of a series' variance that may lie between the means of its tenths
MOST_FOR_RISK = 40  # variables, beyond which a second-order solution would take longer than the moments


def require_long_run(solution: Solution, who: str, advice: str, periods: int = LONG_SIMULATION) -> None:
    """Refuse on behalf of `who`, an analysis that takes a simulation of this length for the long run."""
    model = solution.model
    model.require_stationary(who, advice)
    require_chains_to_mix(model, advice, periods)
    stocks = {state.label for state in model.system.states}
    if names := [x for x in wandering_variables(solution) if x in stocks and x not in reports(model.system)]:
        reason = f"{who} needs a stationary economy, but in {model.title} {names[0]} has a unit root."
        raise Failure(Status.UNSUPPORTED, reason, advice)


def require_chains_to_mix(model: Model, advice: str, periods: int) -> None:
    """Refuse if even a long simulation would miss a chain's long run. A short one is the user's choice."""
    for chain in model.chains.values():
        if doubt := chain.long_run_doubt(max(periods, LONG_SIMULATION)):
            raise Failure(Status.UNSUPPORTED, doubt, advice)


def wandering_variables(solution: Solution, weights: Array = UNFILTERED) -> list[str]:
    """The variables that shocks push along a unit root, even after a moving average with these weights.

    A stock that lies between two limits does not wander, unless the solution ignores them.
    """
    found = wandering(solution.model, weights, limited=not isinstance(solution.rule, TaylorRule))
    return [name for name in solution.model.system.variables if name in found]


@np.errstate(all="ignore")
def without_long_run(solution: Solution, series: Array, weights: Array = UNFILTERED) -> Flags:
    """For each variable, whether its simulated `series`, a moving average with these weights, wanders.

    Shocks may push a variable along a unit root only at second order, as they do an index that compounds
    half of output's growth. The linear solution misses that, but the series drifts more than any other.
    """
    names = solution.model.variables
    wanders = np.isin(names, wandering_variables(solution, weights))
    exposed = np.isin(names, on_unit_roots(solution.model, not isinstance(solution.rule, TaylorRule)))
    if not (exposed & ~wanders).any():
        return wanders
    parts = np.array_split(series, min(10, series.shape[1]), axis=1)
    tenths = np.array([part.mean(axis=1) for part in parts])
    shares = np.nan_to_num(tenths.var(axis=0) / series.var(axis=1), posinf=0)
    return np.asarray(wanders | (exposed & (shares > max(DRIFTING, 2 * shares[~exposed].max(initial=0)))))


@np.errstate(all="ignore")
def may_reach_zero(model: Model) -> list[str]:
    """The positive variables that some method's long simulation may take to zero, by the linear solution.

    It allows for how far risk lowers them, which may be all the way for a spread or a premium. It depends
    on the model alone, so that every method measures a variable in the same unit.
    """
    if model.chains:  # no method that takes them differs from the others in this
        return []
    try:
        process = LinearProcess.of(model, linear := known_linear(model, all_logs(model), explain=False))
    except Failure:
        return []
    positive = [name for name in model.system.variables if model.positive[model.system.row[name]]]
    signs = proved_signs(model.system, model.constants, positive, {})
    if not model.log_linear:  # perturbation in levels keeps only the exogenous variables positive
        signs = {law.left.label: signs.get(law.left.label, ANY_SIGN) for law in model.system.laws}
    rows = {name: model.system.row[name] for name in positive if signs.get(name) != POSITIVE}
    falls = REACH * np.sqrt(process.covariances(UNFILTERED)[0].diagonal().clip(0))
    if any(falls[row] <= 1 for row in rows.values()) and len(model.system.frame) <= MOST_FOR_RISK:
        with suppress(Failure):
            falls -= np.nan_to_num(curvature(model, linear).risk[: len(falls)]).clip(max=0)
    wanders = process.wanders()
    return [name for name, row in rows.items() if falls[row] > 1 and not wanders[row]]
