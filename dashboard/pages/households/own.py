"""A view of a user's own program, or model with populations."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

import engine
from dashboard.live.controls import Menu, Settings
from dashboard.pages.households.study import Study
from dashboard.plots import Axis, Level, Line, Plot, Table
from dashboard.plots.cards import Card
from dashboard.plots.parts import lines
from dashboard.plots.words import period_name, symbol, variable

MOST_LINES = 6


def study_of(name: str, model: Any) -> Study:
    program = getattr(model, "programs", [model])[0]
    telling = next((x for x in program.variables if x == "c" or x.startswith("chose_")), None)
    variables = {x: variable(x, program.labels) for x in program.variables}
    more = [Menu("shown_variable", "Variable", variables, telling, place=0)]
    if shocks := getattr(model, "shocks", ()):
        more.append(Menu("shown_shock", "Shock", {x: x for x in shocks}, place=3))
    return Study(f"my_{name}", name, model, _draw, _figures, more=more)


def _figures(solution: engine.Solution) -> dict[str, float]:
    return solution.statistics.to_dict()


def _draw(solution: engine.Solution, settings: Settings) -> tuple[str, Sequence[Card]]:
    people, model = solution.distribution, solution.model
    program = getattr(model, "programs", [model])[0]
    named = partial(variable, labels=program.labels, units=program.measured_in)
    across = list(people.states)[-1]
    shares = people.histogram(across).cumsum()
    last = shares.index[min(shares.searchsorted(0.999), len(shares) - 1)]
    shares = shares[:last]
    held = [Line(shares.index, 100 * shares, name="distribution")]
    cards: list[Card] = [
        _policy_plot(people, settings["shown_variable"], across, last, named),
        Plot("The distribution", Axis(named(across)), Axis("% at or below"), held, hint="In the long run."),
        Table("Statistics", solution.statistics.rename_axis("statistic").to_frame("value")),
    ]
    if shock := settings.get("shown_shock"):
        table = engine.impulse_response(solution, shock=shock, units="sd").iloc[:, :MOST_LINES]
        marks = [Level(y=0), *lines({variable(x, model.labels): table[x] for x in table})]
        axes = Axis(period_name(model.periods_per_year or 0), whole=True), Axis("its own standard deviations")
        cards.append(Plot("Responses", *axes, marks, hint="To a shock of one standard deviation."))
    return solution.reason, cards


def _policy_plot(
    people: engine.CrossSection, name: str, across: str, last: float, named: Callable[[str], str]
) -> Plot:
    """Along the last state, at low, middle and high values of the first. Any others are at their middles."""
    (first, values), *others = people.states.items()
    x, policy = people.states[across], people[name]
    for _ in others[:-1]:
        policy = policy[:, policy.shape[1] // 2]
    order = np.argsort(x)[: max((x <= last).sum(), 2)]
    places = dict.fromkeys(round(share * (len(values) - 1)) for share in (0.2, 0.5, 0.8))
    rows = {f"{symbol(first)} = {values[n]:.3g}": policy[n] for n in places} if others else {name: policy}
    marks = lines({label: pd.Series(row[order], x[order]) for label, row in rows.items()})
    hint = "Over the states that they reach."
    return Plot("What agents do", Axis(named(across)), Axis(named(name)), marks, hint=hint)
