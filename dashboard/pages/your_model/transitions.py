"""The view Transitions: the economy's path after a change that everyone foresees."""

from __future__ import annotations

from collections.abc import Generator, Iterator
from contextlib import suppress
from dataclasses import replace

import pandas as pd

from dashboard.live.controls import Control, Menu, Presets, Settings, Slider
from dashboard.live.page import Picture, Progress
from dashboard.pages.scripts import call
from dashboard.pages.your_model import file
from dashboard.plots.axes import number
from dashboard.plots.own_model import path_plot
from engine.toolkit.dynamics import Explosion, Request, stepwise
from engine.toolkit.files import ModFile, excerpt
from engine.toolkit.solving import repeating

OWN = "file"
MOST_OPTIONS = 40  # of each kind of experiment
MOST_SHOWN = 200  # periods
MOST_VALUES = 300_000  # periods times variables
KINDS = {"nonlinear": "perfect foresight", "piecewise": "piecewise linear", "linear": "linear"}
HINTS = (
    "Does it move before the change arrives?",
    "Where does the linear path go astray?",
    "Does it overshoot?",
    "How long until it settles?",
)


def controls(settings: Settings) -> Iterator[Control | Presets]:
    if not (written := (yield from file.file_controls(settings))):
        return
    yield Menu("experiment", "What happens", _experiments(written), resets=("experiment.",))
    kind, _, name = settings["experiment"].partition(":")
    if kind in ("shock", "level", "parameter", "start"):
        yield _size(written, kind, name)
    if kind in ("shock", "level"):
        yield Slider(
            "experiment.when", "arrives in period", 5, 1, 30, whole=True, help="It is announced in period 1."
        )
    if kind == "shock":
        yield Slider("experiment.length", "lasts, in periods", 1, 1, 20, whole=True)
    yield Slider("shown", "periods shown", 40, 5, MOST_SHOWN, whole=True, place="more")
    yield from file.sliders(written, settings, in_view=2)
    yield file.variables_menu(written, 4)


def _experiments(model: ModFile) -> dict[str, str]:
    source, lags = model.source, []
    with suppress(ValueError):
        model.require_steady_state()
        lags = [state for state in model.states if state.endswith("_lag") and state[:-4] in source.variables]
    groups = [
        [(OWN, "The file's own experiment")] * bool(source.experiment),
        [(f"shock:{name}", f"{name} is announced") for name in source.shocks],
        [(f"level:{name}", f"{name} changes for good") for name in source.shocks],
        [(f"start:{name}", f"{name[:-4]} starts elsewhere") for name in lags],
        [(f"parameter:{name}", f"{name} changes for good") for name in source.settable],
    ]
    options = {key: excerpt(label, 40) for group in groups for key, label in group[:MOST_OPTIONS]}
    return options or {OWN: "The file's own experiment"}


def _size(model: ModFile, kind: str, name: str) -> Slider:
    if kind == "parameter":
        now, (low, high) = model.numbers[name], model.ranges()[name].slider or (0, 1)
        further = high if high - now > now - low else low
        usual = float(f"{now + (further - now) / 10:.3g}")
        return Slider("experiment.size", f"new value of {name}", usual, min(low, usual), max(high, usual))
    if kind == "start":
        if _positive(model, name):
            return Slider("experiment.size", "% from its steady state", -20, -90, 100, 1)
        return Slider("experiment.size", "distance from its steady state", -0.1, -1, 1, 0.01)
    deviation = model.numbers[model.source.sizes[name]]
    unit = deviation or abs(model.calibration.numbers.get(name, 0.0)) / 10 or 0.01
    unit = float(f"{unit / (10 if kind == 'level' and deviation else 1):.2g}")
    return Slider("experiment.size", f"change in {name}", unit, -5 * unit, 5 * unit, unit / 10)


def _positive(model: ModFile, state: str) -> bool:
    return bool(model.positive[model.states.index(state)])


def _request(model: ModFile, settings: Settings) -> tuple[Request, str]:
    """What the controls ask for, and the same in words."""
    kind, _, name = settings["experiment"].partition(":")
    size, when = settings.get("experiment.size", 0), settings.get("experiment.when", 1)
    nothing = Request({}, {}, {}, {})
    level = model.calibration.numbers.get(name, 0.0)
    moves = f"{name} {'falls' if size < 0 else 'rises'} by {number(abs(size), 3)}"
    if kind == "shock":
        last = when + settings["experiment.length"] - 1
        dates = f"period {when}" if last == when else f"periods {when} to {last}"
        values = [level] * (when - 1) + [level + size] * (last - when + 1)
        return replace(nothing, exogenous={name: values}), f"In period 1 all learn that {moves} in {dates}."
    if kind == "level":
        words = f"In period 1 all learn that {moves} for good from period {when}."
        return replace(nothing, change={name: level + size}, when=when), words
    if kind == "parameter":
        words = (
            f"In period 1, {name} goes from {number(model.numbers[name], 4)} to {number(size, 4)} for good."
        )
        return replace(nothing, change={name: size}), words
    if kind == "start":
        steady = model.steady_state[name[:-4]]
        start = steady * (1 + size / 100) if _positive(model, name) else steady + size
        words = f"{name[:-4]} starts at {number(start, 4)}; its steady state is {number(steady, 4)}."
        return replace(nothing, start={name: start}), words
    return nothing, f"The file's own experiment, over {model.source.periods:,} periods."


def path(
    model: ModFile, request: Request, periods: int | None, kind: str | None
) -> Generator[Progress, None, pd.DataFrame]:
    """`engine.transition` for a page."""
    scenario = request.scenario(model, periods, kind)
    if scenario.periods * len(model.variables) > MOST_VALUES:
        raise ValueError(
            f"The page's limit is {MOST_VALUES:,} periods times variables. Use engine.transition."
        )
    steps = stepwise(model, scenario, MOST_VALUES)
    return (yield from file.in_time(repeating(Progress("Finding the path"), steps)))


def picture(model: ModFile, settings: Settings) -> file.Pictures:
    if settings["experiment"] == OWN and not model.source.experiment:
        raise ValueError("The model has no shock, state or parameter that could change.")
    request, story = _request(model, settings)
    kind, trouble = None, ""
    try:
        table = yield from path(model, request, None, kind)
    except Explosion as explosion:
        kind, trouble = "linear", f"{explosion.cause} Only the linear path is shown."
        try:
            table = yield from path(model, request, None, kind)
        except ValueError:
            raise explosion from None
    paths = {KINDS[table.attrs["kind"]]: table}
    with suppress(ValueError):  # a model that has a path need not have a linear solution
        paths["linear"] = yield from path(model, request, len(table), "linear")
    names = settings["variables"].split(",")
    cards = [
        path_plot(name, model.labels, paths, settings["shown"], hint)
        for name, hint in zip(names, HINTS, strict=False)
    ]
    given = {name: x for name, x in {**vars(request), "kind": kind}.items() if x and (name, x) != ("when", 1)}
    script = file.script(
        model, f"print({call('engine.transition', 'model', **given)}.head({settings['shown']}))"
    )
    notes = [trouble] if trouble else table.attrs["notes"][:2]
    how = "Exact, with no risk." if table.attrs["kind"] == "nonlinear" else "Piecewise linear, as in OccBin."
    headline = " ".join([story, *(notes or [_ends(table, names), how])])
    tone = "failed" if trouble else "warning" if notes else "good"
    yield Picture(headline, cards, tone=tone, script=script, model=model)


def _ends(table: pd.DataFrame, names: list[str]) -> str:
    """Where the first two variables on show start and end. Those that end elsewhere come first."""
    ends = {name: [number(table.attrs[end][name], 4) for end in ("before", "after")] for name in names}
    if moved := [f"{name} from {old} to {new}" for name, (old, new) in ends.items() if old != new]:
        return f"In the long run this takes {' and '.join(moved[:2])}."
    return f"The economy returns to {', '.join(f'{name} = {ends[name][1]}' for name in names[:2])}."
