"""The race itself, and its results so far."""

from __future__ import annotations

import math
from collections import deque
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import zip_longest

import numpy as np
import pandas as pd

from engine.analysis.accuracy.comparison import Comparison, finest_solution
from engine.analysis.accuracy.euler import ROUNDING
from engine.analysis.accuracy.grades import Verdict
from engine.analysis.accuracy.judging import verdict_against
from engine.core.method import Method
from engine.core.model import Model
from engine.core.pausing import Pausing, repeating
from engine.core.settings import Choice
from engine.core.solution import Solution
from engine.core.status import Status
from engine.methods.closed_form import ClosedForm
from engine.studies.race.contenders import CONTENDERS, GUESTS, Refinements, refinements_of
from engine.studies.race.judged_states import JudgedStates
from engine.studies.race.trial import Trial, run_trial

Contenders = Iterable[str] | Mapping[str, Refinements] | None

EXACT = 1e-13  # an error below this is rounding, and no finer setting is tried
LEVEL = 1.25  # errors within this factor are a tie
COLUMNS = ["method", "setting", "seconds", "inside", "outside", "gap", "reason", "error", "grade"]


@dataclass(frozen=True, eq=False, repr=False)
class Standings:
    """The results of a race so far. Methods are ranked by the error in the answer."""

    course: JudgedStates
    heats: tuple[Trial, ...] = ()
    #: The share of the trials that have been run or dropped.
    share: float = 0.0
    #: The closed form, if the model has one.
    exact: Trial | None = None
    #: What stands for the truth: the closed form, or else the finest global solution. It is no contender.
    truth: Solution | None = None
    #: Errors below this cannot be told apart, because `truth` is itself no more certain.
    resolution: float = EXACT
    #: The verdict on each contender's best trial, once the race is over.
    verdicts: Mapping[str, Verdict] = field(default_factory=dict)

    def __repr__(self) -> str:
        return self.table.drop(columns="reason").to_string()

    def rank(self, trial: Trial) -> tuple[float, ...]:
        """Smaller is better. Where errors cannot be told apart the Euler error decides, and then time."""
        if not trial.values.size:
            return (math.inf,)
        error = 0.0 if trial.gaps is None else max(trial.error, self.resolution)
        return error, max(trial.inside, EXACT), trial.seconds

    @cached_property
    def finalists(self) -> dict[str, Trial]:
        """Each contender's most accurate trial, or its first failure. The best comes first.

        A coarse setting can cancel some bias by chance, so among a contender's trials whose errors
        are level, the one with the smallest Euler error stands for it.
        """
        ranked, finalists = sorted(self.heats, key=self.rank), []
        for name in dict.fromkeys(trial.contender for trial in ranked):
            own = [trial for trial in ranked if trial.contender == name]
            level = [trial for trial in own if self.rank(trial)[0] <= LEVEL * self.rank(own[0])[0]]
            finalists.append(min(level, key=lambda trial: self.rank(trial)[1:]))
        return {trial.contender: trial for trial in sorted(finalists, key=self.rank)}

    @property
    def winner(self) -> Trial | None:
        """The first of the finalists, if the race is over and its verdict shows it to be at least rough."""
        first = next(iter(self.finalists.values()), None)
        verdict = self.verdicts.get(first.contender) if first else None
        return first if verdict and verdict.at_least("rough") else None

    @property
    def best(self) -> Trial | None:
        """What gaps are measured from: the closed form, or else the first of the finalists."""
        return self.exact or next((trial for trial in self.finalists.values() if trial.values.size), None)

    @property
    def table(self) -> pd.DataFrame:
        """A row for each method, at its most accurate setting. See `history` for the columns."""
        return self._rows(self.finalists.values()).set_index("method")

    @property
    def history(self) -> pd.DataFrame:
        """A row for each method and setting.

        `error` is log10 of the error in the answer, as in `verdict`, and is never below `resolution`.
        `grade` is the verdict's, for each method's best setting. `inside` and `outside` are log10 of the
        mean Euler error, and `gap` of the mean relative gap from `best`. A failure has only its `reason`.
        """
        return self._history.copy()

    @cached_property
    def _history(self) -> pd.DataFrame:
        return self._rows(self.heats)

    def _rows(self, heats: Iterable[Trial]) -> pd.DataFrame:
        rows, best, finalists = [], self.best, self.finalists
        for trial in heats:
            compared = best is not None and best is not trial and trial.values.size
            gap = self.course.gaps(trial.values, best.values).mean() if best and compared else math.nan
            errors = np.log10(np.maximum([trial.inside, trial.outside, gap], ROUNDING))
            error = np.log10(np.maximum(trial.error, self.resolution))
            verdict = self.verdicts.get(trial.contender) if finalists[trial.contender] is trial else None
            facts = [trial.solution.reason, error, verdict.grade if verdict else ""]
            rows.append([trial.contender, trial.setting, trial.seconds, *errors, *facts])
        return pd.DataFrame(rows, columns=COLUMNS)


def race(
    model: Model, contenders: Contenders = None, along: str | None = None, variable: str | None = None
) -> Standings:
    """Refine each method in turn, and judge all on the same states and by the same clock.

    `contenders` are names, by default all but "Automatic", or your own {name: {setting: method}}.
    `variable` is the one whose gaps are measured, and `along` the state that plots show it against.

    >>> import engine
    >>> engine.race(engine.Growth(), ["Perturbation", "PEA"]).table["setting"].to_dict()
    {'PEA': 'degree 8', 'Perturbation': 'order 2'}
    """
    return deque(racing(model, contenders, along, variable), maxlen=1)[0]


def racing(
    model: Model, contenders: Contenders = None, along: str | None = None, variable: str | None = None
) -> Iterator[Standings]:
    """`race`, yielding the standings as they change. In a long trial it repeats the last ones."""
    ladders = _read(model, contenders)
    course = JudgedStates(model, along, variable)
    standings = Standings(course)
    if truth := (yield from repeating(standings, finest_solution(course.guide, course.inside))):
        finest = truth.checks[0]
        standings = replace(standings, truth=finest, resolution=max(float(np.nanmax(truth.blurs)), EXACT))
        if isinstance(finest.method, ClosedForm):
            values, line = (course.values(finest, states) for states in (course.inside, course.line))
            standings = replace(standings, exact=Trial("exact", "", finest, values=values, line=line))
    rungs = [[(name, *rung) for rung in ladder.items()] for name, ladder in ladders.items()]
    order = [trial for round_ in zip_longest(*rungs) for trial in round_ if trial]
    retired: set[str] = set()
    for number, (name, setting, method) in enumerate(order, start=1):
        heats = standings.heats
        if name not in retired:
            trial = yield from repeating(standings, run_trial(course, name, setting, method, truth=truth))
            heats += (trial,)
            exact_now = trial.inside < EXACT and standings.rank(trial)[0] <= standings.resolution
            if exact_now or trial.solution.status is Status.UNSUPPORTED:
                retired.add(name)
        standings = replace(standings, heats=heats, share=number / len(order))
        yield standings
    verdicts = yield from repeating(standings, _verdicts(standings, truth))
    yield replace(standings, verdicts=verdicts)


def _verdicts(standings: Standings, truth: Comparison | None) -> Pausing[dict[str, Verdict]]:
    verdicts = {}
    for name, trial in standings.finalists.items():
        found = None
        if truth and trial.gaps is not None:
            found = replace(truth, gaps=np.maximum(trial.gaps, truth.blurs))
        if trial.solution.converged:
            verdicts[name] = verdict_against(trial.solution, found)
            yield
    return verdicts


def _read(model: Model, contenders: Contenders) -> Mapping[str, Refinements]:
    if not isinstance(model, Model):
        raise ValueError(f"model must be a model such as engine.Growth(), but it is {model!r}.")
    if isinstance(contenders, Mapping):
        ladders = contenders
    else:
        given = isinstance(contenders, Iterable) and not isinstance(contenders, str)
        names = CONTENDERS if contenders is None else contenders if given else [contenders]
        ladders = {
            name: refinements_of(Choice((*CONTENDERS, *GUESTS)).check("each contender", name), model)
            for name in names
        }
    for name, ladder in ladders.items():
        if not (
            ladder and isinstance(ladder, Mapping) and all(isinstance(m, Method) for m in ladder.values())
        ):
            raise ValueError(
                f"The contender {name!r} must map settings to methods, as in "
                f"{{'degree 2': engine.PEA(degree=2)}}, but it is {ladder!r}."
            )
    if not ladders:
        raise ValueError(f"Choose at least one method to race, from {', '.join(CONTENDERS)}.")
    return ladders
