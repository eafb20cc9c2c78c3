"""A model's Markov chains at its parameters, and their chances of each move at given states."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from engine.arrays import Array
from engine.core.status import Failure, Status
from engine.core.steady_state import search
from engine.equations.chains import MarkovChain, innovations_for
from engine.equations.system import System


def chains_at(system: System, parameters: Sequence[float]) -> dict[str, MarkovChain]:
    """Each chain by name. Probabilities that vary are taken where the exogenous variables rest."""
    if not system.chains:
        return {}
    chains = _evaluated(system, parameters)
    if not any(chain.varies for chain in chains.values()):
        return chains
    statics, guess = system.exogenous_statics, np.ones(len(system.laws))
    constants = np.concatenate([parameters, *(chain.constants for chain in chains.values())])
    found = search(statics, constants, [guess], guess < 0, "Make the exogenous variables stationary.")
    rest = dict(zip(statics.variables, found, strict=True))
    return _evaluated(system, parameters, np.array([[rest.get(x.label, 0.0)] for x in system.states]))


def _evaluated(
    system: System, parameters: Sequence[float], state: Array | None = None
) -> dict[str, MarkovChain]:
    """Without a state, a chain whose probabilities vary gets equal ones."""
    constants, chains = np.pad(np.array(parameters, float), (0, len(system.constants) - len(parameters))), {}
    for name, chain in system.chains.items():
        numbers = system.chain_arguments[name](
            constants, np.zeros((len(system.states), 1)) if state is None else state
        )
        first, second = np.split(numbers[:, 0], [len(chain.values.arguments)])
        if chain.varies and state is None:
            second[:] = 1 / len(chain)
        try:
            values, transition = chain.values.function(*first), chain.transition.function(*second)
            chains[name] = MarkovChain(name, values, transition, chain.varies)
        except ValueError as error:
            raise Failure(Status.UNSUPPORTED, str(error)) from None
    return chains


def next_moves(system: System, constants: Array, chain: MarkovChain, states: Array) -> tuple[Array, Array]:
    """Two arrays (points, values): the chance of each value tomorrow, and an innovation that leads there."""
    today, count = chain.index(states[system.row[chain.name]]), len(chain.values)
    if not chain.varies:
        return chain.transition[today], chain.innovations[today]
    entries = system.chain_arguments[chain.name](constants, states[: len(system.states)])[-(count**2) :]
    rows = entries.reshape(count, count, len(today))[today, :, np.arange(len(today))]
    sums = np.maximum.accumulate(rows.cumsum(axis=1), axis=1).clip(0, 1)  # as the chain's law has them
    chances = np.diff(sums[:, :-1], axis=1, prepend=0, append=1)
    return chances, innovations_for(chances)
