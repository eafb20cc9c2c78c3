"""The states beyond which an economy cannot recover, such as debts above the natural borrowing limit."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from engine.arrays import Array, Flags
from engine.core.model import Model
from engine.core.rule import Rule
from engine.equations.ordering import Unsolvable
from engine.numerics.grids import product_grid

#: Factors on the steady expectations that bring out the most extreme choices, such as consuming nothing.
EXTREMES = (1e-60, 1e-12, 1e12, 1e60)
NOTHING = 1e-4  # the share of its steady value below which consumption counts as next to nothing
PLACES, PASSES = 33, 5  # each pass narrows the search to one of the gaps between so many places
MOST_EXOGENOUS = 6  # exogenous states, beyond which a box has too many corners to try
BISECTIONS = 30


def natural_limits(model: Model, ends: Array, rows: Flags) -> Array:
    """The natural limits (states, 2) of the states in `rows` that lie within `ends`, and otherwise ±inf.

    Below its natural limit a state falls further in the worst exogenous state within `ends`, whatever agents
    choose; above the upper one it rises. The other states that choices move are at their steady values.
    """
    limits = np.tile([-np.inf, np.inf], (len(ends), 1))
    if len(ends) - len(model.system.moved) > MOST_EXOGENOUS:
        return limits
    try:
        model.system.closure("expectations")
    except Unsolvable:
        return limits
    for i in np.flatnonzero(rows).tolist():
        for side, inwards in enumerate((1, -1)):
            outer, inner = ends[i, ::inwards]
            for _ in range(PASSES):
                places = np.linspace(outer, inner, PLACES)
                if not (first := int(_recovers(model, ends, i, places, inwards).argmax())):
                    break  # it recovers from the very end, or nowhere
                outer, inner = places[first - 1 : first + 1]
                limits[i, side] = inner
    return limits


@np.errstate(all="ignore")
def _recovers(model: Model, ends: Array, row: int, places: Array, inwards: int) -> Flags:
    """From each place, whether consuming next to nothing moves the state `inwards` at every corner."""
    system = model.system
    lines = [model.steady_frame[[i]] if i in system.moved else ends[i] for i in range(len(ends))]
    lines[row] = places
    points = product_grid([*lines, np.array(EXTREMES)])
    frames = model.frames_given(points[:-1], np.outer(model.steady_psi, points[-1]))
    gains = inwards * (frames[system.carried[row]] - points[row])
    shares = (frames / model.steady_frame[:, None])[len(ends) :]
    least = shares[model.stays_positive[len(ends) :]].min(axis=0, initial=1)
    possible = (gains >= 0) & (least > 0) & (least < NOTHING)
    by_corner = possible.reshape(*map(len, lines), len(EXTREMES)).any(axis=-1)
    return np.asarray(np.moveaxis(by_corner, row, 0).reshape(len(places), -1).all(axis=1))


@dataclass(frozen=True, eq=False)
class PrudentRule(Rule):
    """Act on the steady expectations, scaled just enough that no state goes over halfway to its limit.

    From a start that ignores a natural limit, an iteration can settle on debts that are never repaid.
    """

    #: (states, 2), as `natural_limits` gives them.
    limits: Array

    def frames(self, states: Array) -> Array:
        model, moved = self.model, self.model.system.moved
        low, high = ((states + side[:, None])[moved] / 2 for side in self.limits.T)

        def acting(log_factors: Array) -> tuple[Array, Flags]:
            frames = model.frames_given(states, np.outer(model.steady_psi, np.exp(log_factors)))
            later = frames[model.system.carried[moved]]
            prudent = ((low <= later) & (later <= high)).all(axis=0)
            return frames, prudent & (frames[model.stays_positive] > 0).all(axis=0)

        rash, extreme = np.zeros(states.shape[1]), np.full(states.shape[1], np.log(EXTREMES[-1]))
        safe = np.where(acting(extreme)[1], extreme, -extreme)
        for _ in range(BISECTIONS):
            prudent = acting(middle := (rash + safe) / 2)[1]
            rash, safe = np.where(prudent, rash, middle), np.where(prudent, middle, safe)
        return acting(safe)[0]
