"""The view that follows one surprise by three methods, which treat a bound in three ways."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import suppress
from functools import lru_cache

import pandas as pd

import engine
from dashboard.live.controls import Control, Presets, Settings, Slider
from dashboard.live.page import Picture
from dashboard.live.verdicts import converged
from dashboard.pages.economies import source
from dashboard.pages.your_model import file, results, transitions
from dashboard.plots import Note, Table
from dashboard.plots.axes import number
from dashboard.plots.cards import Card
from dashboard.plots.own_model import path_plot
from engine import Method
from engine.toolkit.dynamics import Request
from engine.toolkit.files import ModFile

PERIODS = 20
SIZES = (2.0, -2.0, 3.0, -3.0, 4.0, -4.0, 6.0, -6.0)  # in standard deviations, tried until the bound binds
GLOBAL = "global"
NO_BOUND = "This model has no bound. For one that has, choose the example “A floor on the interest rate”."
HINTS = (
    "Linear ignores the bound. Piecewise linear meets it, but never fears it.",
    "Global allows for the risk of meeting the bound again.",
    "A gap that never closes is the effect of risk.",
)
HINTS_WITHOUT_A_BOUND = (
    "With no bound, piecewise linear is linear.",
    "Global allows for risk and curvature.",
    HINTS[2],
)


def controls(settings: Settings) -> Iterator[Control | Presets]:
    if not (written := (yield from file.file_controls(settings))):
        return
    yield from results.shock_menu(written, "side")
    if shock := settings.get("shock"):
        risky = written
        if not written.numbers[name := written.source.sizes[shock]]:
            usual = _implied_risk(written, shock)
            about = "The file gives this shock no variance, so this is the risk that agents fear."
            yield Slider(
                "shock_risk", f"s.d. of {shock}", usual, usual / 10, 3 * usual, usual / 10, help=about
            )
            risky = written.with_values({name: usual})
        yield Slider("shock_size", "surprise, in s.d.", _binding_size(risky, shock), -8, 8, 0.1)
    yield from file.sliders(written, settings, in_view=4)
    yield file.variables_menu(written, 3, "bounded")


def _implied_risk(model: ModFile, shock: str) -> float:
    """A third of the shock's largest move in the file's own experiment."""
    with suppress(ValueError):
        if own := model.experiment():
            row = model.source.shocks.index(shock)
            moves = abs(own.exogenous[row] - own.after[len(model.variables) + row]).max()
            return float(f"{moves / 3:.2g}") or 0.01
    return 0.01


@lru_cache(maxsize=32)
def _binding_size(model: ModFile, shock: str) -> float:
    """A surprise that makes the bound bind for two periods, if there is such; or else for one."""
    spells = dict.fromkeys(SIZES, 0)
    for size in SIZES if len(model.variables) <= 60 else ():
        with suppress(ValueError):
            table = engine.transition(model, PERIODS, shocks={shock: [size]}, kind="piecewise")
            spells[size] = len(table.attrs["binding"])
        if spells[size] > 1:
            break
    return max(spells, key=spells.__getitem__)


def _method(model: ModFile) -> Method:
    method = results.usual_time_iteration(model)
    return (
        method if model.system.kinked and method.size(model) <= file.MOST_WORK else results.usual_pea(model)
    )


def picture(model: ModFile, settings: Settings) -> file.Pictures:
    shock, size = file.chosen_shock(settings), settings["shock_size"]
    if not model.numbers[name := model.source.sizes[shock]]:
        model = model.with_values({name: settings.get("shock_risk", 0.01)})
    request, paths = Request({}, {shock: [size]}, {}, {}), {}
    for kind in ("linear", "piecewise"):
        paths[transitions.KINDS[kind]] = yield from transitions.path(model, request, PERIODS, kind)
    binding = paths["piecewise linear"].attrs["binding"]
    lines = [f"print(engine.transition(model, {PERIODS}, shocks={request.shocks}, kind='piecewise'))"]
    solution, trouble, method = None, "", _method(model)
    try:
        solution = yield from file.solving_in_time(model, method)
        surprises = {shock: [size] + [0] * (PERIODS - 1)}
        paths[GLOBAL] = engine.follow(converged(solution), surprises)
        lines.append(f"print(engine.follow(engine.solve(model, {source(method)}), {surprises}))")
    except ValueError as error:
        trouble = str(error)
    names = settings["bounded"].split(",")
    hints = HINTS if file.has_bound(model) else HINTS_WITHOUT_A_BOUND
    cards: list[Card] = [
        path_plot(x, model.labels, paths, PERIODS, hint) for x, hint in zip(names, hints, strict=False)
    ]
    cards.append(Note("No global answer", trouble) if trouble else _precaution(paths, model.listed))
    yield Picture(
        _story(model, shock, size, binding) + " No global answer was found." * bool(trouble),
        cards,
        tone="warning" if trouble or model.source.unused_bounds else "good",
        script=file.script(model, *lines),
        model=model,
        solution=solution,
        judged_part="on the global path",
    )


def _story(model: ModFile, shock: str, size: float, binding: tuple[int, ...]) -> str:
    if not file.has_bound(model):
        return model.source.unused_bounds or NO_BOUND
    event = f"After a surprise of {number(size, 2)} s.d. in {shock}, the piecewise-linear path"
    if not binding:
        return f"{event} never meets the bound. Try a larger surprise, or the other sign."
    return f"{event} is at the bound for {len(binding)} period{'s' * (len(binding) > 1)}."


def _precaution(paths: dict[str, pd.DataFrame], names: tuple[str, ...]) -> Table:
    gaps = (paths[GLOBAL] - paths["piecewise linear"])[list(names)]
    table = (
        gaps.loc[[1, 2, 5, PERIODS]]
        .round(10)
        .T.add_prefix("period ")
        .rename_axis(index="variable", columns=None)
    )
    hint = "Global less piecewise linear, in levels: the effect of risk, and of any curvature."
    return Table("What piecewise linear misses", table, 3, hint=hint)
