"""The views File and Results: what Dynare would print, at the sliders' values."""

from __future__ import annotations

from collections.abc import Generator, Iterator
from dataclasses import replace

import engine
from dashboard.live.controls import Buttons, Control, Menu, Presets, Settings
from dashboard.live.page import Picture
from dashboard.pages.economies import source
from dashboard.pages.your_model import cards, file
from dashboard.plots.cards import Card, Note, attempt
from dashboard.plots.own_model import ROOTS, own_response_plot
from dashboard.plots.responses import TITLE
from engine.core.method import Method
from engine.modfile.model import ModFile

TOGETHER = 5  # lines in one plot
METHODS = {
    "first": "First order",
    "second": "Second order",
    "pea": "PEA",
    "projection": "Projection",
    "path": "Extended path",
}


def file_controls(settings: Settings) -> Iterator[Control | Presets]:
    if written := (yield from file.file_controls(settings, editor=True)):
        yield from _common(written, settings)


def controls(settings: Settings) -> Iterator[Control | Presets]:
    if written := (yield from file.file_controls(settings)):
        yield from _common(written, settings)
        filters = {"raw": "Unfiltered", "hp": f"HP filter, {_smoothing(written):,.7g}"}
        usual = "hp" if cards.option(written, "hp_filter", 0, 1) else "raw"
        yield Menu("filter", "Filter", filters, usual, place=3)


def _common(written: ModFile, settings: Settings) -> Iterator[Control]:
    yield Menu("method", "Method", METHODS, "second" if written.options.get("order") == "2" else "first")
    yield Buttons(
        "units",
        "Units",
        {"level": "As written", "percent": "Percent"},
        "percent" if "loglinear" in written.options else "level",
        help="In percent, perturbation works in logs, as with Dynare's option loglinear.",
    )
    yield from file.sliders(written, settings)
    yield from shock_menu(written, 0)
    names = written.listed
    groups = [names[n : n + TOGETHER] for n in range(0, len(names), TOGETHER)]
    groups += [(name,) for name in written.variables]
    yield Menu("show", "Show", {",".join(group): ", ".join(group)[:28] for group in groups}, place=0)


def shock_menu(written: ModFile, place: int) -> Generator[Control, None, None]:
    """It opens on the first shock that has a size."""
    sizes = {shock: written.numbers[name] for shock, name in written.source.sizes.items()}
    asked = written.options.get("irf_shocks", "").replace(",", " ").split()
    if sizes:
        usual = next((shock for shock in (*asked, *sizes) if sizes.get(shock)), None)
        yield Menu(
            "shock",
            "Shock",
            {shock: shock for shock in sizes},
            usual,
            place=place if len(sizes) > 1 else "hidden",
        )


def shock_size(model: ModFile, settings: Settings) -> float:
    if "shock" not in settings:
        raise ValueError("The model has no shock to respond to. Declare one with varexo.")
    if not (size := model.numbers[model.source.sizes[settings["shock"]]]):
        raise ValueError(
            f"{settings['shock']} has no variance, so nothing responds. Move its slider, or add "
            f"`var {settings['shock']}; stderr 0.01;` to a shocks block."
        )
    return size


def periods(model: ModFile) -> int:
    return max(int(cards.option(model, "irf", 40, 500)), 2)


def _smoothing(model: ModFile) -> float:
    return cards.option(model, "hp_filter", 1600, 1e10)


def _method(model: ModFile, settings: Settings) -> Method:
    logs, degree = settings["units"] == "percent", 3 if len(model.states) <= 4 else 2
    return {
        "first": engine.Perturbation(logs=logs),
        "second": engine.Perturbation(order=2, logs=logs),
        "pea": engine.PEA(degree=degree, max_iterations=50),
        "projection": engine.Projection(degree=degree),
        "path": engine.ExtendedPath(),
    }[settings["method"]]


def _response(solution: engine.Solution, model: ModFile, settings: Settings) -> Card:
    if not solution.converged:
        raise ValueError(solution.reason)
    size, shock, names = shock_size(model, settings), settings["shock"], settings["show"].split(",")
    response = engine.impulse_response(solution, periods(model), shock, units=settings["units"])
    plot = own_response_plot(response, names, shock, size, model.labels)
    levels = [name for name in names if response.attrs["units"][name] == "level"]
    if settings["units"] == "percent" and levels:
        plot = replace(
            plot, hint=f"No percent for {', '.join(levels)} (zero, negative or a log): shown in levels."
        )
    elif (model.calibration.factor[:, model.source.shocks.index(shock)] != 0).sum() > 1:
        plot = replace(plot, hint="Correlated shocks that varexo lists later move too, as in Dynare.")
    ignored = model.system.kinked and isinstance(solution.method, engine.Perturbation)
    return replace(plot, tag="this method ignores the bound" * ignored)


def file_picture(model: ModFile, settings: Settings) -> file.Pictures:
    return picture(model, settings, brief=True)


def picture(model: ModFile, settings: Settings, brief: bool = False) -> file.Pictures:
    name, units = settings["method"], settings["units"]
    try:
        method = _method(model, settings)
        solution = yield from file.solving_in_time(model, method)
    except ValueError as error:
        shown: list[Card] = [
            Note("No solution", str(error), wide=True),
            replace(cards.what_was_read(model), wide=True),
        ]
        yield Picture(first_words(str(error)), shown, tone="failed", model=model)
        return
    response = attempt(TITLE, lambda: _response(solution, model, settings))
    risky = solution if solution.converged and name in ("second", "pea", "projection") else None

    def moments() -> Card:
        if not solution.converged:
            raise ValueError("There is no solution to take moments of.")
        if name == "path":
            raise ValueError(
                "The extended path would solve 20,000 periods one by one. Choose another method."
            )
        return cards.moment_table(
            solution, settings["filter"], units, _smoothing(model), exact=name == "first"
        )

    if brief:
        shown = [response, cards.what_was_read(model)]
    else:
        steady = attempt(cards.STEADY, lambda: cards.steady_table(model, risky))
        shown = [
            response,
            steady,
            attempt(ROOTS, lambda: cards.roots(model)),
            attempt(cards.MOMENTS, moments),
        ]
    lines = [
        f"solution = engine.solve(model, {source(method)})",
        "print(solution.reason, model.steady_state)",
    ]
    if not isinstance(response, Note):
        arguments = f"{periods(model)}, {settings['shock']!r}, units={units!r}"
        lines.append(f"print(engine.impulse_response(solution, {arguments}))")
    tone = "failed" if not solution.converged else "warning" if solution.notes else "good"
    yield Picture(_headline(solution, name), shown, tone=tone, script=file.script(model, *lines), model=model)


def _headline(solution: engine.Solution, name: str) -> str:
    if not solution.converged:
        return first_words(solution.reason)
    method = solution.method
    if isinstance(method, engine.Perturbation):
        how = f"{METHODS[name].lower()}, in {'logs' if method.logs else 'the variables as written'}"
        return " ".join([f"The model has one stable solution. Solved to {how}.", *solution.notes])
    degree = f" at degree {method.degree}" if isinstance(method, engine.PEA | engine.Projection) else ""
    return " ".join(
        [f"{METHODS[name]}{degree}: {solution.reason[0].lower()}{solution.reason[1:]}", *solution.notes]
    )


def first_words(reason: str) -> str:
    """As many whole sentences as fit the headline. A card has the rest."""
    return reason if len(reason) <= 240 else (reason[:240].rpartition(". ")[0] or reason[:240] + "..") + "."
