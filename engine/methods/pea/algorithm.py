"""The parameterized expectations algorithm: simulate, regress, update.

Agents forecast an outcome phi by a function psi(beta; x) of the state x. The map S takes the
coefficients beta to those that best predict phi in the economy where everyone believes beta. The
solution is a fixed point, beta = S(beta): beliefs that the data they create confirm.
"""

from __future__ import annotations

from collections.abc import Iterator
from functools import partial
from typing import Any

from engine.arrays import Array
from engine.core.method import Iterate, Start
from engine.methods.pea.rounds import BeliefMap
from engine.methods.pea.setup import Setup
from engine.methods.pea.starts import Opening, openings
from engine.methods.search.starts import Starts, Try
from engine.numerics.updates import Guess


def refit(s: BeliefMap, beta: Array) -> Guess:
    """S(beta), as its gap from beta."""
    sample: Any = s.simulate(beta)  # 1. Simulate: act on the beliefs, and record phi.
    return s.regress(sample)  # 2. Regress phi on what agents knew.


def update(setup: Setup, s: BeliefMap, beta: Array) -> Iterator[Guess]:
    """3. Update: beta <- (1 - λ) beta + λ S(beta), again and again; or Anderson's or Newton's step."""
    return s.updates[setup.update](partial(refit, s), refit(s, beta), setup.damping)


def rounds(setup: Setup, opening: Opening) -> Iterator[Iterate]:
    """Every guess at the fixed point from one start, for as long as `solve` asks.

    A round keeps S fixed. A new one begins when the fitted states move or the bounds widen.
    """
    round_, beta = opening.round, opening.beta(opening.round)
    while True:
        for steps, guess in enumerate(update(setup, round_.map, beta)):
            beliefs, following = round_.beliefs(guess.point), round_.following(guess, steps)
            yield Iterate(beliefs, guess.distance, round_.number, round_.bounded or following is not None)
            if following is not None:
                round_, beta = following, following.fit(beliefs)
                break


def search(setup: Setup, start: Start) -> Iterator[Iterate]:
    """The rounds from each start in turn, until one converges."""
    tries = (Try(each.name, rounds(setup, each), each.late) for each in openings(setup, start))
    return Starts(setup.note).until_one_works(tries)
