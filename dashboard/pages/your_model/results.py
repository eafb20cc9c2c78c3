"""The views File and Results: what Dynare would print, at the sliders' values."""

from __future__ import annotations

from collections.abc import Generator, Iterator
from dataclasses import replace

import engine
from dashboard.live.controls import Buttons, Control, Menu, Presets, Settings
from dashboard.live.page import Picture
from dashboard.live.verdicts import converged, why_failed
from dashboard.pages.economies import source
from dashboard.pages.explore.cards import TRIED
from dashboard.pages.your_model import cards, file
from dashboard.plots.cards import Card, Note, attempt
from dashboard.plots.own_model import ROOTS, own_response_plot
from dashboard.plots.responses import TITLE
from dashboard.plots.words import method_in_words
from engine import Method
from engine.toolkit.dynamics import ON_THE_KINK
from engine.toolkit.files import OTHER_FILTERS, ModFile
from engine.toolkit.solving import core_of

TOGETHER = 5  # lines in one plot
MOST_PERIODS = 500
NODES_AT_A_KINK = 135
METHODS = {
    "first": "First order",
    "second": "Second order",
    "third": "Third order",
    "pea": "PEA",
    "projection": "Projection",
    "time": "Time iteration",
    "path": "Extended path",
    "automatic": "Automatic",
}
ORDERS = {"first": 1, "second": 2, "third": 3}


def file_controls(settings: Settings) -> Iterator[Control | Presets]:
    if written := (yield from file.file_controls(settings, editor=True)):
        yield from _common(written, settings)


def controls(settings: Settings) -> Iterator[Control | Presets]:
    if written := (yield from file.file_controls(settings)):
        yield from _common(written, settings)
        asked = written.stoch_simul
        filters = {"raw": "Unfiltered", "hp": f"HP filter, {asked.smoothing:,.7g}"}
        filters.setdefault(asked.filter, asked.filter)
        moments = 4 if settings["method"] == "automatic" else 3  # the place of that card
        yield Menu("filter", "Filter", filters, asked.filter, place=moments)


def _common(written: ModFile, settings: Settings) -> Iterator[Control]:
    released = "second" if written.options.get("order") == "2" else "first"
    yield Menu("method", "Method", METHODS, list(ORDERS)[written.order - 1], format_1_default=released)
    yield Buttons(
        "units",
        "Units",
        {"level": "As written", "percent": "Percent"},
        "percent" if written.stoch_simul.method.logs else "level",
        help="In percent, perturbation works in logs, as with Dynare's option loglinear.",
    )
    yield from file.sliders(written, settings)
    yield from file.control_menu(written)
    yield from shock_menu(written, 0)
    options = file.groups_of(written.listed, TOGETHER) | file.groups_of(written.variables, 1)
    yield Menu("show", "Show", options, place=0)


def shock_menu(written: ModFile, place: int | str) -> Generator[Control, None, None]:
    """It opens on the first shock that has a size."""
    sizes = {shock: written.numbers[name] for shock, name in written.source.sizes.items()}
    if sizes:
        usual = next((shock for shock in (*written.stoch_simul.shocks, *sizes) if sizes.get(shock)), None)
        place = place if len(sizes) > 1 else "hidden"
        yield Menu("shock", "Shock", {shock: shock for shock in sizes}, usual, place=place)


def shock_size(model: ModFile, settings: Settings) -> float:
    shock = file.chosen_shock(settings)
    if not (size := model.numbers[model.source.sizes[shock]]):
        raise ValueError(
            f"{shock} has no variance, so nothing responds. Move its slider, or add "
            f"`var {shock}; stderr 0.01;` to a shocks block."
        )
    return size * model.shock_scale


def periods(model: ModFile) -> int:
    return min(max(model.stoch_simul.periods, 2), MOST_PERIODS)


def _degree(model: ModFile) -> int:
    return 3 if len(core_of(model).states) <= 4 else 2


def usual_pea(model: ModFile) -> Method:
    return engine.PEA(degree=_degree(model), max_iterations=50)


def usual_time_iteration(model: ModFile) -> Method:
    """A small model can afford the nodes that resolve a kink."""
    small = len(model.states) == len(model.system.normal_shocks) == 1
    return engine.TimeIteration(nodes=NODES_AT_A_KINK if small and model.system.kinked else None)


def _method(model: ModFile, settings: Settings) -> Method:
    if (name := settings["method"]) in ORDERS:
        return engine.Perturbation(order=ORDERS[name], logs=settings["units"] == "percent")
    if name == "automatic":
        return engine.Automatic()
    if name == "pea":
        return usual_pea(model)
    if name == "projection":
        return engine.Projection(degree=_degree(model))
    return usual_time_iteration(model) if name == "time" else engine.ExtendedPath()


def _impulse(model: ModFile, settings: Settings) -> tuple[float, float]:
    """The impulse in standard deviations, and the factor on the response."""
    first_order = settings["method"] == "first"
    return model.stoch_simul.impulse(shock_size(model, settings), first_order, settings["units"])


def _response(solution: engine.Solution, model: ModFile, settings: Settings) -> Card:
    converged(solution)
    size, shock, names = shock_size(model, settings), settings["shock"], settings["show"].split(",")
    impulse, factor = _impulse(model, settings)
    response = engine.impulse_response(solution, periods(model), shock, impulse, units=settings["units"])
    response *= factor
    plot = own_response_plot(response, names, shock, size, model.labels)
    if model.stoch_simul.relative:
        x = replace(plot.x, label=f"periods after {shock} rises by {impulse * size:g} (relative_irf)")
        plot = replace(plot, x=x, y=replace(plot.y, label="100 × " * (factor > 1) + plot.y.label))
    levels = [name for name in names if response.attrs["units"][name] == "level"]
    if settings["units"] == "percent" and levels:
        plot = replace(
            plot, hint=f"No percent for {', '.join(levels)} (zero, negative or a log): shown in levels."
        )
    elif (model.calibration.factor[:, model.source.shocks.index(shock)] != 0).sum() > 1:
        plot = replace(plot, hint="Correlated shocks that varexo lists later move too, as in Dynare.")
    ignored = file.has_bound(model) and isinstance(solution.method, engine.Perturbation)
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
    risky = solution if solution.converged and name not in ("first", "path") else None

    def moments() -> Card:
        if not solution.converged:
            raise ValueError("There is no solution to take moments of.")
        if settings["filter"] in OTHER_FILTERS:
            raise ValueError(
                f"The file asks for {settings['filter']}, which is not supported. Choose another filter here."
            )
        if name == "path":
            raise ValueError(
                "The extended path would solve 20,000 periods one by one. Choose another method."
            )
        return cards.moment_table(
            solution, settings["filter"], units, model.stoch_simul.smoothing, exact=name == "first"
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
        impulse, factor = _impulse(model, settings)
        arguments = f"{periods(model)}, {settings['shock']!r}, {impulse!r}, units={units!r}"
        lines.append(f"print({f'{factor} * ' * (factor > 1)}engine.impulse_response(solution, {arguments}))")
    noted = solution.notes and name != "automatic"
    tone = "failed" if not solution.converged else "warning" if noted else "good"
    if name == "automatic":
        shown.insert(1, Note(TRIED, method_in_words("\n\n".join(solution.notes))))
    headline = _headline(solution, model, name)
    if model.source.experiment and not model.options:
        headline += " The file's own experiment is under Transitions."
    script, names = file.script(model, *lines), {x: file.PARAMETER + x for x in model.numbers}
    yield Picture(
        headline,
        shown,
        tone=tone,
        script=script,
        model=model,
        solution=solution,
        names=names,
        rivals=_rivals(model, settings),
    )


def _rivals(model: ModFile, settings: Settings) -> dict[str, Method]:
    """The other methods that are quick enough to try unasked."""
    kinked = model.system.kinked
    if len(model.states) > (2 if kinked else 4):
        return {}
    names = ("time", "pea") if kinked else ("second", "third", "pea")
    return {
        name: _method(model, {**settings, "method": name}) for name in names if name != settings["method"]
    }


def _headline(solution: engine.Solution, model: ModFile, name: str) -> str:
    if not solution.converged:
        return first_words(why_failed(solution))
    method = solution.method
    if name == "automatic":
        return method_in_words(f"Settled on {method.label}.")
    if isinstance(method, engine.Perturbation):
        asked = ", as the file asks" * (model.options.get("order") == str(method.order))
        how = f"{METHODS[name].lower()}{asked}, in {'logs' if method.logs else 'the variables as written'}"
        parts = [f"Solved to {how}{', with pruning' * (method.order > 1)}."]
        kept = "Time iteration and PEA keep the bound, and this method ignores it."
        return " ".join(
            parts + [kept] * model.system.kinked + [ON_THE_KINK] * (ON_THE_KINK in "".join(solution.notes))
        )
    degree = f" at degree {method.degree}" if isinstance(method, engine.PEA | engine.Projection) else ""
    return " ".join(
        [f"{METHODS[name]}{degree}: {solution.cause[0].lower()}{solution.cause[1:]}", *solution.notes]
    )


def first_words(reason: str) -> str:
    """As many whole sentences as fit the headline. A card has the rest."""
    return reason if len(reason) <= 240 else (reason[:240].rpartition(". ")[0] or reason[:240] + "..") + "."
