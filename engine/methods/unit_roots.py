"""What wanders for ever: the variables that shocks push along a unit root of the linear solution."""

from __future__ import annotations

import threading

import numpy as np
from cachetools import LRUCache, cached

from engine.arrays import Array
from engine.core.model import Model
from engine.core.reporting import core_of
from engine.equations.symbols import Variable
from engine.equations.system import System
from engine.methods.known_linear import known_linear
from engine.methods.linear_process import UNFILTERED, UNIT, LinearProcess
from engine.methods.linearisation import all_logs, natural_units


@np.errstate(all="ignore")
def wandering(model: Model, weights: Array = UNFILTERED, limited: bool = True) -> dict[str, float]:
    """Each state and variable that wanders, even after a moving average with these weights.

    With it comes the lasting effect of a shock, relative to its level. A stock that lies between two limits
    does not wander if it is `limited`, and nor does what only moves with it.
    """
    if (found := _with_unit_roots(model, limited)) is None:
        return {}
    process, units = found
    effects = (process.lasting_effects(weights) / units).tolist()
    return {name: effect for name, effect in zip(model.system.names, effects, strict=False) if effect}


@np.errstate(all="ignore")
def on_unit_roots(model: Model, limited: bool = True) -> list[str]:
    """The states and variables that would wander if anything pushed them along a unit root."""
    if (found := _with_unit_roots(model, limited)) is None:
        return []
    loadings = np.abs(found[0].loadings)
    exposed = loadings[:, found[0].stable :].sum(axis=1) > 1e-8 * loadings.sum(axis=1)
    return [name for name, flag in zip(model.system.names, exposed, strict=False) if flag]


def wandering_stock(model: Model) -> str:
    """The variable of the state that wanders most, among those that choices depend on; or else empty."""
    try:
        core = core_of(model)
    except ValueError:  # it has no steady state
        return ""
    effects = wandering(core)
    stocks = [i for i, name in enumerate(core.states) if name in effects]
    return core.system.states[max(stocks, key=lambda i: effects[core.states[i]])].label if stocks else ""


@cached(LRUCache(8), key=lambda model, limited: (model, model.system, limited), lock=threading.Lock())
def _with_unit_roots(model: Model, limited: bool) -> tuple[LinearProcess, Array] | None:
    """The process and the size of each variable in it; None without a unit root or a linear solution."""
    try:
        linear = known_linear(model, all_logs(model) & model.log_linear, explain=False)
    except ValueError:
        return None
    if not (linear.roots[: len(model.states)] >= UNIT).any():
        return None
    process = LinearProcess.of(model, linear, _between_limits(model.system) if limited else [])
    return process, np.where(linear.logs, 1.0, natural_units(model, linear.logs))


def _between_limits(system: System) -> list[int]:
    """The states that are in two complementarity conditions, or in two kinks of their own equation."""
    limited = [
        name
        for kink, equation in system.statics.kinks.items()
        for name in {symbol.label for symbol in kink.atoms(Variable)}
        if equation.pair or equation.left == Variable.at(name)
    ]
    return [i for i, state in enumerate(system.states) if limited.count(state.label) > 1]
