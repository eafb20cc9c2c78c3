"""Histories of bad times (0) and good times (1)."""

import numpy as np

from engine.arrays import Integers
from engine.core.shocks import Stream

SWITCH = 1 / 8  # the chance each quarter that the times change
TIMES_MOVES = np.array([[1 - SWITCH, SWITCH], [SWITCH, 1 - SWITCH]])


def random_times(periods: int, seed: int, stream: Stream, first: int | None = None) -> Integers:
    """A draw from the Markov chain. A longer history extends a shorter one."""
    draws = np.random.default_rng([seed, stream]).random(periods)
    switches = (draws < SWITCH).astype(np.int64)
    switches[0] = draws[0] < 0.5 if first is None else first
    return np.cumsum(switches) % 2


def balanced_times(periods: int, seed: int) -> Integers:
    """About `periods` quarters in which bad and good times last equally long.

    The lengths of the spells are evenly spaced quantiles of their true distribution, in random order.
    A plain draw of 1,000 quarters misplaces mean capital by about 0.4%, since it favours one state.
    """
    count = round(periods * SWITCH / 2)
    lengths = np.ceil(np.log((np.arange(count) + 0.5) / count) / np.log(1 - SWITCH)).astype(np.int64)
    random = np.random.default_rng([seed, Stream.SOLVER])
    in_turn = np.column_stack([random.permutation(lengths), random.permutation(lengths)]).ravel()
    return np.repeat(np.tile([0, 1], count), in_turn)
