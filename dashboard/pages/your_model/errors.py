"""The view that sets the linear solution beside a global one."""

from __future__ import annotations

from collections.abc import Callable, Iterator

import numpy as np
import pandas as pd

import engine
from dashboard.live.controls import Buttons, Control, Menu, Presets, Settings
from dashboard.live.page import Picture, Progress
from dashboard.live.verdicts import converged
from dashboard.pages.common_controls import (
    degree_slider,
)
from dashboard.pages.economies import source
from dashboard.pages.your_model import file, results
from dashboard.plots import Axis, Level, Line, Plot, Table, style
from dashboard.plots.cards import attempt
from dashboard.plots.own_model import ERRORS, after, error_dots, named
from dashboard.plots.parts import ROUNDING
from dashboard.plots.responses import TITLE
from dashboard.plots.words import typical_error
from engine import equation_errors
from engine.toolkit.accuracy import Accuracy, fresh_states
from engine.toolkit.files import ModFile

GLOBAL = {"pea": "PEA", "projection": "Projection"}
LINEAR, HISTORY = "first order", "The same shocks"
STYLES = {LINEAR: style("Perturbation"), **{name: style(name) for name in GLOBAL.values()}}


def controls(settings: Settings) -> Iterator[Control | Presets]:
    if written := (yield from file.file_controls(settings)):
        yield Buttons("global", "Global method", GLOBAL)
        yield degree_slider(3 if len(written.variables) <= 8 else 2, 6)
        yield from file.sliders(written, settings)
        yield from file.control_menu(written)
        names = dict.fromkeys((*written.listed, *written.variables))
        yield Menu("variable", "Variable", {name: name for name in names}, place=2)
        yield from results.shock_menu(written, 3)


def picture(model: ModFile, settings: Settings) -> file.Pictures:
    linear = converged((yield from file.solving_in_time(model, engine.Perturbation())))
    if not model.system.equations:
        raise ValueError("Every variable is exogenous: nothing is chosen.")
    if len(model.system.shocks) > (most := 2 * file.MOST_SHOCKS):
        raise ValueError(f"The page measures errors for up to {most} shocks. Use engine.equation_errors.")
    kind = engine.PEA if settings["global"] == "pea" else engine.Projection
    method, rival = kind(degree=settings["degree"], max_iterations=50), GLOBAL[settings["global"]]
    solutions, trouble, solution = {LINEAR: linear}, "", None
    try:
        solution = yield from file.solving_in_time(model, method)
        solutions[rival] = converged(solution)
    except ValueError as error:
        trouble = f"{rival} did not solve it. {error}"
    yield Progress("Measuring errors")
    best = solutions.get(rival, linear)
    errors = {label: equation_errors(solution, best) for label, solution in solutions.items()}
    worst = {label: table.max(axis=1).to_numpy() for label, table in errors.items()}
    verdicts = [f"{typical_error(Accuracy.of(values))} by {label}" for label, values in worst.items()]
    name = settings["variable"]
    with np.errstate(all="ignore"):
        where = best.rule.frames(fresh_states(best))[model.system.row[name]]
    cards = [
        _by_equation(errors),
        attempt(ERRORS, lambda: error_dots(where, named(name, model.labels), worst, STYLES)),
        attempt(HISTORY, lambda: _history(model, solutions, name)),
        attempt(TITLE, lambda: _response(model, solutions, settings)),
    ]
    lines = ["linear = engine.solve(model, engine.Perturbation())"]
    lines.append("best = linear" if trouble else f"best = engine.solve(model, {source(method)})")
    lines.append("for solution in linear, best:\n    print(engine.equation_errors(solution, best).mean())")
    headline = f"Typical error in the equations: {', and '.join(verdicts)}. {trouble}".strip()
    tone = "warning" if trouble else "good"
    yield Picture(
        headline,
        cards,
        tone=tone,
        script=file.script(model, *lines),
        model=model,
        solution=solution,
        judged_part=f"by {rival}",
    )


def _by_equation(errors: dict[str, pd.DataFrame]) -> Table:
    means = pd.DataFrame({label: table.mean() for label, table in errors.items()})
    means.index = pd.Index([label.removeprefix("equation ") for label in means.index], name="equation")
    table = np.log10(means.clip(lower=ROUNDING)).round(1)
    hint = "log₁₀ of the mean error: −4 is $1 in $10,000. First order is in levels, as written."
    return Table("Errors by equation", table, hint=hint)


def _lines(solutions: dict[str, engine.Solution], path: Callable[[engine.Solution], pd.Series]) -> list[Line]:
    paths = {label: path(solution) for label, solution in solutions.items()}
    return [Line(values.index, values, label=label, style=STYLES[label]) for label, values in paths.items()]


def _history(model: ModFile, solutions: dict[str, engine.Solution], name: str) -> Plot:
    marks = _lines(solutions, lambda each: each.simulate(100)[name])
    y, hint = Axis(f"{named(name, model.labels)}, in levels"), "Where do the two histories part?"
    tag = "first order ignores the bound" * model.system.kinked
    return Plot(HISTORY, Axis("period", whole=True), y, marks, hint=hint, tag=tag)


def _response(model: ModFile, solutions: dict[str, engine.Solution], settings: Settings) -> Plot:
    size, shock, name = results.shock_size(model, settings), settings["shock"], settings["variable"]
    periods = results.periods(model)
    marks = _lines(solutions, lambda each: engine.impulse_response(each, periods, shock, units="level")[name])
    y, hint = (
        Axis(f"change in the level of {name}"),
        "Near the steady state the two may be hard to tell apart.",
    )
    return Plot(TITLE, after(shock, size), y, [Level(y=0), *marks], hint=hint)
