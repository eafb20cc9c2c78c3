"""Explore's four plots."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import cached_property, partial
from typing import Any

import pandas as pd

import engine
from dashboard.live.controls import Settings
from dashboard.live.verdicts import why_failed
from dashboard.pages.economies import MOST_LINES, horizons, per_year, usual_variables
from dashboard.pages.explore.controls import DRAW, shock_name
from dashboard.pages.scripts import call
from dashboard.plots import convergence, responses, state_space, term_structure
from dashboard.plots.cards import Card, Note, Plot, attempt, tagged
from dashboard.plots.marks import Line
from dashboard.plots.palette import style
from dashboard.plots.words import method_in_words, period_length, period_name, symbol, variable
from engine import error_map
from engine.toolkit.accuracy import Region, policy_slice
from engine.toolkit.prices import CycleYields

HISTORY = 100  # periods
TRIED = "Methods tried"


@dataclass(frozen=True, eq=False)
class Scene:
    """All that Explore's plots are made from."""

    settings: Settings
    #: The solve that was asked for, and the iteration that the player is at.
    run: engine.Solution
    at: int
    #: What the plots analyse, and its name if it is not the end of `run`.
    shown: engine.Solution
    label: str
    #: The fixed point, or the last failure to find one.
    fixed: engine.Solution

    def checked_cards(self) -> list[Card]:
        """`cards`, with any doubt about how the yields are priced. That takes as long again as they did."""
        return [self._checked(card) if _is_yields(card) else card for card in self.cards]

    def yields(self, solution: engine.Solution) -> dict[str, Any]:
        """The yield curves that are on show, under any solution."""
        curves = self._curves.curves_of(solution) if any(map(_is_yields, self.cards)) else {}
        return {f"the yield curve for “{phase}”": self._per_year * curve for phase, curve in curves.items()}

    def _checked(self, yields: Card) -> Card:
        doubt = self._curves.doubt()
        return self._analysis(yields.title, partial(self._yields, doubt)) if doubt else yields

    @cached_property
    def cards(self) -> list[Card]:
        makers: dict[str, Callable[[], Plot]] = {
            responses.TITLE: self._response,
            **({term_structure.TITLE: self._yields} if self._priced else {responses.HISTORY: self._history}),
            state_space.ERRORS: self._errors,
        }
        return [self._first(), *(self._analysis(title, make) for title, make in makers.items())]

    def code(self) -> list[str]:
        """The calls of the engine behind the response and the card after it, for an exported script."""
        drawn = {card.title for card in self.cards if isinstance(card, Plot)}
        response = call("engine.impulse_response", "solution", **self._impulse)
        lines = [f"print({response}.to_string())"] * (responses.TITLE in drawn)
        if drawn.isdisjoint((responses.HISTORY, term_structure.TITLE)):
            return lines
        if not self._priced:
            return [*lines, f"print(solution.simulate({HISTORY}).to_string())"]
        return [
            *lines,
            "from engine.toolkit.prices import cycle_yields",
            "yields = " + call("cycle_yields", "solution", **self._bonds),
            f"print((100 * {self._per_year} * yields).to_string())  # % a year",
        ]

    @property
    def _priced(self) -> bool:
        return type(self.run.model).discount_factor is not engine.Model.discount_factor

    @property
    def _per_year(self) -> float:
        return per_year(self.run.model, self.settings)

    def _with_period_length(self, plot: Plot) -> Plot:
        """For an axis that counts periods which have no name of their own."""
        if period_name(self._per_year) != "period":
            return plot
        label = f"{plot.x.label} (each is {period_length(self._per_year)})"
        return replace(plot, x=replace(plot.x, label=label))

    @property
    def _shock(self) -> dict[str, Any]:
        return {"shock": self.settings["impulse"]} if "impulse" in self.settings else {}

    @property
    def _impulse(self) -> dict[str, Any]:
        return {"periods": horizons(self._per_year)[0], "kind": self.settings["response"], **self._shock}

    @property
    def _bonds(self) -> dict[str, Any]:
        return {"longest": horizons(self._per_year)[1], **self._shock}

    def _first(self) -> Card:
        run, show, steps = self.run, self.settings["show"], self.run.convergence
        if show == "tried":
            return Note(TRIED, method_in_words("\n\n".join(run.notes)))
        if show == "policy" or (run.converged and not run.iterations):
            return self._analysis(state_space.POLICY, self._policy)
        if steps.empty:
            return Note(convergence.TITLE, why_failed(run), blank=True)
        if show == "coefficients" and len(run.history.columns) > len(steps.columns):
            return convergence.coefficient_plot(run.history, self.at)
        if show == "coefficients":
            return Note(convergence.TITLE, "This method keeps a table, and has no coefficients.", blank=True)
        heading_there = run.status in (engine.Status.CONVERGED, engine.Status.ITERATION_LIMIT)
        return convergence.distance_plot(steps, run.method.limits[0] * heading_there, self.at, run.method)

    def _analysis(self, title: str, make: Callable[[], Plot]) -> Card:
        if not self.shown.converged and self.shown.status is not engine.Status.RUNNING:
            return Note(title, why_failed(self.shown), blank=True)
        return tagged(attempt(title, make), self.label)

    @cached_property
    def _region(self) -> Region:
        """The states to plot over. They are the fixed point's, so the axes hold still as iterations play."""
        return Region(self.fixed if self.fixed.converged else self.shown)

    @cached_property
    def _names(self) -> list[str]:
        """The variables that are switched on, the usual ones first."""
        names = dict.fromkeys([*usual_variables(self.run.model), *self.run.model.variables])
        if not (chosen := [name for name in names if self.settings.get(DRAW + name)]):
            raise ValueError("No variable is drawn. Switch one on under More.")
        return chosen

    def _rivals(self) -> Iterator[tuple[engine.Solution, str, str]]:
        """Other solutions to overlay, each with its label and its style's name."""
        exact = engine.solve(self.run.model, engine.ClosedForm())
        if exact.converged:
            yield exact, "exact", "exact"
        if self.settings["linear"]:
            linear = engine.solve(self.run.model, engine.Perturbation(order=1))
            if linear.converged:
                yield linear, "log-linear", "Perturbation"

    def _overlaid(self, plot: Plot, table_of: Callable[[engine.Solution], pd.DataFrame]) -> Plot:
        for rival, label, name in self._rivals():
            for column, values in table_of(rival).items():
                series = f"{variable(column, self.run.model.labels)}, {label}"
                plot = plot.plus(Line(values.index, values, 1.3, label=label, name=series, style=style(name)))
        return plot

    def _response(self) -> Plot:
        response = engine.impulse_response(self.shown, **self._impulse)
        names = responses.distinct(response, self._names)
        plot = responses.response_plot(response, names, period_name(self._per_year), self._names)
        if (shock := self.settings.get("impulse")) and "move" not in response.attrs:
            label = f"{plot.x.label} to {shock_name(self.run.model, shock)}"
            plot = replace(plot, x=replace(plot.x, label=label))
        plot = self._with_period_length(plot)
        path = {**self._impulse, "kind": "path"}
        return self._overlaid(
            plot, lambda rival: responses.as_drawn(engine.impulse_response(rival, **path), names)
        )

    def _policy(self) -> Plot:
        system = self.run.model.system
        chosen = [*map(str, system.controls), *(system.states[i].label for i in system.moved)]
        if not system.controls:  # no Euler equation is solved for a variable
            chosen += usual_variables(self.run.model)[:2]
        names = [name for name in dict.fromkeys(chosen) if name in self.run.model.variables]
        names = names[:MOST_LINES] or usual_variables(self.run.model)[:1]
        policy = policy_slice(self.shown, names, self._region)
        plot = state_space.policy_plot(policy, usual_variables(self.run.model))
        return self._overlaid(plot, lambda rival: policy_slice(rival, names, self._region))

    @cached_property
    def _curves(self) -> CycleYields:
        return CycleYields.of(self.shown, **self._bonds)

    def _yields(self, doubt: str = "") -> Plot:
        return term_structure.term_structure_plot(self._curves.table(doubt), self._per_year)

    def _history(self) -> Plot:
        history, period = self.shown.simulate(HISTORY), period_name(self._per_year)
        return self._with_period_length(responses.history_plot(history, self._names, period))

    def _errors(self) -> Plot:
        unit = ", ".join(symbol(str(x)) for x in self.run.model.system.controls)
        return state_space.error_plot(error_map(self.shown, self._region), unit)


def _is_yields(card: Card) -> bool:
    return isinstance(card, Plot) and card.title == term_structure.TITLE
