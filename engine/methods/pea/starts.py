"""Where a solve by PEA starts, and what it tries next when that start fails."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import replace
from typing import NamedTuple

from engine.arrays import Array
from engine.core.method import Start
from engine.core.rule import FittedRule, Rule
from engine.methods.pea.adaptive import round_on
from engine.methods.pea.beliefs import rule_of_thumb
from engine.methods.pea.rounds import MOST_MOVES, Beliefs, Round
from engine.methods.pea.sampling import states_in_box
from engine.methods.pea.setup import Setup
from engine.methods.search.first_rules import GuessedRule, has_thumb, name_of
from engine.numerics.cloud import Cloud
from engine.numerics.polynomials import transform
from engine.numerics.updates import OutOfDomain, Stalled

THUMB = "the rule of thumb"
IN_BOX, REVISIONS = 2500, 60


class Opening(NamedTuple):
    """One way to start: its name in notes, its first round, and its first coefficients on request."""

    name: str
    round: Round
    beta: Callable[[Round], Array]
    #: Whether to try it even after an earlier start has taken steps, as in `Try`.
    late: bool = False


def openings(setup: Setup, start: Start) -> Iterator[Opening]:
    """The starts in the order in which they are tried. If the caller gave one, it is the only one."""
    inherited = _inherited_states(setup, start)
    visited = inherited or _first_states(setup, start)
    first = round_on(setup, visited or states_in_box(setup.model, IN_BOX), inherited is not None)

    def thumb(round_: Round) -> Array:
        return round_.map.family.fit(rule_of_thumb(setup.model, round_.map.family.states))

    def given(round_: Round) -> Array:
        assert start is not None
        family = round_.map.family
        return round_.fit(start) if isinstance(start, Rule) else family.fit(family.read(*start))

    if start is not None:
        yield Opening("the start", first, given)
        return
    if visited is None:
        yield from _without_linear_solution(first, Opening(THUMB, first, thumb))
        return
    usual = [Opening(name_of(setup.first), first, lambda round_: round_.fit(setup.first))]
    if setup.beliefs == "rule_of_thumb":
        usual.insert(0, Opening(THUMB, first, thumb))
    yield from usual
    if len(usual) == 1 and has_thumb(setup.model):
        yield Opening(THUMB, first, thumb)
    degree = setup.form.degree
    if setup.quadrature is None:
        yield Opening("the solution by quadrature", first, lambda round_: round_.fit(setup.solved_at(degree)))
    elif setup.update == "newton" and not isinstance(setup.first, FittedRule):
        yield from _patiently(first)
    elif first.fitted_states is not first.typical_states:
        # The tails make the answer better, but harder to find. A divergent iteration is left to be seen.
        late = setup.update == "newton"
        if degree > 2:
            yield from _from_lower_degree(first, late)
        narrow = replace(first, setup=replace(setup, tails=False))
        yield Opening(f"{usual[0].name}, on the visited states alone", narrow, usual[0].beta, late)


def _first_states(setup: Setup, start: Start) -> Cloud | None:
    """The states that the linear solution visits or, if there is none, that the caller's start visits.

    It is None if there is neither, or if the linear solution rests on a constraint and never moves a state.
    """
    system = setup.model.system
    if isinstance(setup.first, GuessedRule):
        return (
            setup.experiment.cloud(start) if isinstance(start, Rule) and start.model == setup.model else None
        )
    experiment = setup.experiment
    visited = experiment.linear_cloud(setup.linear) if setup.linear else experiment.cloud(setup.first)
    if not system.constraints:
        return visited
    still = visited.points.std(axis=1) < 1e-10
    return None if still[system.moved].any() and not still.all() else visited


def _without_linear_solution(first: Round, thumb: Opening) -> Iterator[Opening]:
    """Start in the model's box. A simulation needs a better start than a guess, and gets it by quadrature."""
    setup = first.setup
    if setup.beliefs == "rule_of_thumb":
        yield thumb
    if setup.quadrature is None:
        solved = setup.solved_at(setup.form.degree)
        round_ = round_on(setup, setup.experiment.cloud(solved), True)
        yield Opening("the solution by quadrature", round_, lambda round_: round_.fit(solved))
        return
    yield Opening(name_of(setup.first), first, lambda round_: round_.fit(setup.first))
    yield from _patiently(first)


def _patiently(first: Round) -> Iterator[Opening]:
    """Two slower starts, for when Newton's method fails from the first rule."""
    setup = first.setup

    def revised(round_: Round) -> Array:
        beta = round_.fit(setup.first)
        for _ in range(REVISIONS):
            beta = beta + round_.map.regress(round_.map.simulate(beta)).residual / 2  # type: ignore[arg-type]
        return beta

    late, guess = setup.update == "newton", name_of(setup.first)
    yield Opening(f"{guess}, after {REVISIONS} damped steps", first, revised, late)
    staying = replace(first, changes=MOST_MOVES)  # visited states can lie on curves too thin to fit on
    yield Opening(
        f"{guess}, with the fitted states kept as they are", staying, lambda r: r.fit(setup.first), late
    )


def _from_lower_degree(first: Round, late: bool) -> Iterator[Opening]:
    """Start from the solution of one degree less, if that can be found."""
    setup, degree = first.setup, first.setup.form.degree - 1
    try:
        lower = setup.solved_at(degree)
    except (OutOfDomain, Stalled):
        return
    visited = _inherited_states(setup, lower)
    round_ = round_on(setup, visited, True) if visited else first
    yield Opening(f"the solution of degree {degree}", round_, lambda round_: round_.fit(lower), late)


def _inherited_states(setup: Setup, start: Start) -> Cloud | None:
    """The start's visited states, if they lie far from the linear solution's."""
    if (
        not isinstance(start, Beliefs)
        or start.drifted is None
        or (start.model.logs != setup.model.logs).any()
    ):
        return None
    ours, theirs = (transform(model.states_at_rest, model.logs) for model in (setup.model, start.model))
    return Cloud(start.drifted.points + ours - theirs)  # they move with the steady state
