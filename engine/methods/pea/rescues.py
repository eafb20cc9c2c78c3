"""Where a solve by PEA starts, and what it tries next when that start fails."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace

from engine.arrays import Array
from engine.core.method import Start
from engine.core.rule import Rule
from engine.core.status import Failure
from engine.methods.first_guess import GuessedRule
from engine.methods.pea.beliefs import rule_of_thumb
from engine.methods.pea.rounds import MOST_MOVES, Beliefs, Round
from engine.methods.pea.sampling import states_in_box
from engine.methods.pea.setup import Setup
from engine.numerics.cloud import Cloud
from engine.numerics.polynomials import transform
from engine.numerics.updates import OutOfDomain, Stalled

LINEAR, THUMB, GUESS = "the linear solution", "the rule of thumb", "the model's first guess"
IN_BOX, REVISIONS = 2500, 60


@dataclass(frozen=True, eq=False)
class Try:
    """One way to start: its name in notes, its first round, and its first coefficients on request."""

    name: str
    round: Round
    beta: Callable[[Round], Array]
    #: It is tried even after the solve has taken steps. Otherwise it only replaces an infeasible start.
    late: bool = False


class Rescues:
    """Hands out the starts in turn. A start that the caller gave is never replaced."""

    def __init__(self, setup: Setup, start: Start) -> None:
        self._tries, self._preamble = _tries(setup, start), setup.note
        self._fault: Exception | None = None
        self._asked = self._rescue = ""
        self._rounds = 0  # that have yielded an iterate
        self._rescued_late = False

    def next_try(self, fault: Exception | None = None) -> tuple[Round, Array]:
        """The next start's round and coefficients. If none is left, it raises the fault of the first."""
        if self._fault is None or (self._rounds and not self._rescued_late):
            self._fault = fault  # a failure on the way says more than an infeasible start that was replaced
        for attempt in self._tries:
            self._asked = self._asked or attempt.name
            if self._rounds and not attempt.late:
                continue
            round_ = replace(attempt.round, number=self._rounds + 1) if self._rounds else attempt.round
            try:
                beta = attempt.beta(round_)
            except OutOfDomain as error:
                self._fault = self._fault or error
            except Failure:  # the model has no rule of thumb
                if self._fault is None:
                    raise
            else:
                if self._fault is not None:
                    why = str(self._fault) or "no fixed point was found"
                    self._rescue = f"Started from {attempt.name}, because under {self._asked} {why}."
                self._rescued_late = bool(self._rounds)
                return round_, beta
        assert self._fault is not None
        raise self._fault

    def note(self, round_: Round) -> str:
        """What to say with the next iterate, which belongs to this round. Each thing is said once."""
        self._rounds = round_.number
        if not (self._preamble or self._rescue):
            return ""
        note, self._preamble, self._rescue = f"{self._preamble}\n{self._rescue}".strip(), "", ""
        return note


def _tries(setup: Setup, start: Start) -> Iterator[Try]:
    inherited = _inherited_states(setup, start)
    visited = inherited or _first_states(setup, start)
    first = Round(setup, visited or states_in_box(setup.model, IN_BOX), inherited is not None)

    def thumb(round_: Round) -> Array:
        return round_.map.family.fit(rule_of_thumb(setup.model, round_.map.family.states))

    def given(round_: Round) -> Array:
        assert start is not None
        family = round_.map.family
        return round_.fit(start) if isinstance(start, Rule) else family.fit(family.read(*start))

    if start is not None:
        yield Try("the start", first, given)
        return
    if visited is None:
        yield from _without_linear_solution(first, Try(THUMB, first, thumb))
        return
    usual = [Try(LINEAR, first, lambda round_: round_.fit(setup.first)), Try(THUMB, first, thumb)]
    usual = usual[::-1] if setup.beliefs == "rule_of_thumb" else usual
    yield from usual
    degree = setup.form.degree
    if setup.quadrature is None:
        yield Try("the solution by quadrature", first, lambda round_: round_.fit(setup.solved_at(degree)))
    elif first.fitted_states is not first.typical_states:
        # The tails make the answer better, but harder to find. A divergent iteration is left to be seen.
        late = setup.update == "newton"
        if degree > 2:
            yield from _from_lower_degree(first, late)
        narrow = replace(first, setup=replace(setup, tails=False))
        yield Try(f"{usual[0].name}, on the visited states alone", narrow, usual[0].beta, late)


def _first_states(setup: Setup, start: Start) -> Cloud | None:
    """Those that the linear solution visits, or failing that the start. None if neither can tell.

    A linear solution cannot if it rests on a constraint, and so never moves a state.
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


def _without_linear_solution(first: Round, thumb: Try) -> Iterator[Try]:
    """Start in the model's box. A simulation needs a better start than a guess, and gets it by quadrature."""
    setup = first.setup
    if setup.beliefs == "rule_of_thumb":
        yield thumb
    if setup.quadrature is None:
        solved = setup.solved_at(setup.form.degree)
        round_ = Round(setup, setup.experiment.cloud(solved), True)
        yield Try("the solution by quadrature", round_, lambda round_: round_.fit(solved))
        return

    def revised(round_: Round) -> Array:
        beta = round_.fit(setup.first)
        for _ in range(REVISIONS):
            beta = beta + round_.map.regress(round_.map.simulate(beta)).residual / 2  # type: ignore[arg-type]
        return beta

    late = setup.update == "newton"
    yield Try(GUESS, first, lambda round_: round_.fit(setup.first))
    yield Try(f"{GUESS}, after {REVISIONS} damped steps", first, revised, late)
    staying = replace(first, changes=MOST_MOVES)  # visited states can lie on curves too thin to fit on
    yield Try(f"{GUESS}, with the fitted states kept in the box", staying, lambda r: r.fit(setup.first), late)


def _from_lower_degree(first: Round, late: bool) -> Iterator[Try]:
    setup, degree = first.setup, first.setup.form.degree - 1
    try:
        lower = setup.solved_at(degree)
    except (OutOfDomain, Stalled):
        return
    visited = _inherited_states(setup, lower)
    round_ = Round(setup, visited, True) if visited else first
    yield Try(f"the solution of degree {degree}", round_, lambda round_: round_.fit(lower), late)


def _inherited_states(setup: Setup, start: Start) -> Cloud | None:
    """The start's visited states, if they lie far from the linear solution's."""
    if not isinstance(start, Beliefs) or start.drifted is None:
        return None
    ours, theirs = (
        transform(model.steady_frame[: len(model.states), None], model.logs)
        for model in (setup.model, start.model)
    )
    return Cloud(start.drifted.points + ours - theirs)  # they move with the steady state
