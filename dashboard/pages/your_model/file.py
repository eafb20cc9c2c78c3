"""The file on the page: its text, its sliders, and the model that they make."""

from __future__ import annotations

import math
import time
from collections.abc import Callable, Generator, Iterator, Sequence
from contextlib import suppress
from functools import cache, lru_cache
from typing import TypeVar

import engine
from dashboard.live.controls import Control, Editor, Menu, Presets, Settings, Slider
from dashboard.live.page import Picture, Progress
from dashboard.live.solves import solving
from dashboard.pages import scripts
from dashboard.pages.data.choices import OF_THE_MODEL
from dashboard.plots import Note
from dashboard.plots.words import GREEK
from engine import Method
from engine.toolkit.files import MOST_BYTES, ModFile, ModFileError, excerpt, from_uploads
from engine.toolkit.solving import core_of

EXAMPLES = {
    "growth": "Growth",
    "labour": "Growth with hours",
    "new_keynesian": "New Keynesian",
    "lower_bound": "A floor on the interest rate",
    "two_countries": "Two countries, by macros",
}
PARAMETER = "p."  # a file's names can be anything, so they are kept apart from the page's own
OF_THE_FILE = (PARAMETER, "shock", "show", "variable", "experiment", "bounded", "control", *OF_THE_MODEL)
SCALE, CONTROL = "shock_scale", "control"
IN_VIEW, MOST_SLIDERS = 6, 400
MOST_SECONDS = 20  # for one solve
MOST_COEFFICIENTS = 700
MOST_WORK = 12e6  # the `size` of a solve by time iteration
MOST_SHOCKS = 12  # for whatever integrates over them

MOST_STATES = {2: 40, 3: 20}  # for each order of perturbation

T = TypeVar("T")
Pictures = Iterator[Picture | Progress]


@cache
def _example(name: str) -> str:
    return engine.example_mod(name).read_text(encoding="utf-8")


def _is_unedited(settings: Settings) -> bool:
    return bool(settings["text"] == _example(settings["example"]))


def file_controls(
    settings: Settings, editor: bool = False
) -> Generator[Control | Presets, None, ModFile | None]:
    """The examples and the text. Returns the model as written, if the text can be read."""
    examples = {label: {"example": name} for name, label in EXAMPLES.items()}
    yield Presets(examples, "Example", keeps=(), only_if=_is_unedited)  # a file names its own method
    yield Menu("example", "Example", EXAMPLES, place="hidden")
    yield Editor(
        "text",
        "Dynare file",
        _example(settings["example"]),
        MOST_BYTES,
        ".mod,.dyn,.inc,.txt,.m",
        unpack=from_uploads,
        place="side" if editor else "hidden",
        resets=OF_THE_FILE,
    )
    with suppress(ValueError):
        return _read(settings["text"])
    return None


@lru_cache(maxsize=32)
def _read(text: str) -> ModFile:
    return engine.parse_mod(text)


@lru_cache(maxsize=256)
def _changed(model: ModFile, name: str, value: float) -> ModFile:
    return model.with_values({name: value})


def sliders(written: ModFile, settings: Settings, in_view: int = IN_VIEW) -> Iterator[Slider]:
    """In the file's order, so that an untouched slider follows those from which it is derived."""
    if written.calibration.sizes.any():
        place = "side" if written.percent_advice else "more"
        about = "It multiplies every shock. Type 0.01 if the file's shocks are meant in percent."
        yield Slider(SCALE, "scale of all shocks", 1, 0.001, 10, log=True, place=place, help=about)
    model = written
    for n, (name, allowed) in enumerate(list(written.ranges().items())[:MOST_SLIDERS]):
        if not abs(value := model.numbers[name]) < 1e15 or allowed.slider is None:
            continue
        low, high = min(allowed.slider[0], value), max(allowed.slider[1], value)
        step = float(f"1e{math.floor(math.log10(max(high - low, 1e-15) / 40))}")
        low, high = (
            float(f"{x * step:.12g}") for x in (math.floor(low / step + 1e-9), math.ceil(high / step - 1e-9))
        )
        size = name in written.source.sizes.values()
        label = excerpt(allowed.about, 30) if allowed.about or name in GREEK else name
        symbol = "" if size or label == name else GREEK.get(name, name)
        place = "side" if n < in_view or len(written.numbers) == in_view + 1 else "more"
        about = f"{name} {allowed.about}"
        yield Slider(PARAMETER + name, label, value, low, high, step, symbol=symbol, place=place, help=about)
        if settings[PARAMETER + name] != value:
            with suppress(ValueError):
                model = _changed(model, name, settings[PARAMETER + name])


def variables_menu(written: ModFile, together: int, name: str = "variables") -> Menu:
    """Groups of variables, each to have a plot of its own."""
    options = groups_of(list(dict.fromkeys((*written.listed, *written.variables))), together)
    return Menu(name, "Show", options, place=0 if len(options) > 1 else "hidden")


def groups_of(names: Sequence[str], together: int) -> dict[str, str]:
    """A menu's options, each with this many of the names."""
    groups = [names[n : n + together] for n in range(0, len(names), together)]
    return {",".join(group): ", ".join(group)[:28] for group in groups}


def has_bound(model: ModFile) -> bool:
    return bool(model.system.kinked or model.source.switches)


def chosen_shock(settings: Settings) -> str:
    if "shock" not in settings:
        raise ValueError("The model has no shock to respond to. Declare one with varexo.")
    return str(settings["shock"])


def control_menu(written: ModFile) -> Iterator[Menu]:
    """Only where an equation with an expectation could be solved for more than one variable."""
    with suppress(ValueError):
        if len(names := written.possible_controls) > len(written.system.controls):
            options = {"auto": "From the linear solution"} | {f"={name}": name for name in names}
            about = "The variable that global methods find from an expectation."
            yield Menu(CONTROL, "Control", options, place="more", help=about)


def chosen_model(settings: Settings) -> ModFile:
    """Raises where the text has a mistake, or where a slider's value makes one."""
    model = _read(settings["text"])
    for name in model.numbers:
        if settings.get(PARAMETER + name, model.numbers[name]) != model.numbers[name]:
            model = _changed(model, name, settings[PARAMETER + name])
    if settings.get(SCALE, 1) != 1:
        model = _changed(model, model.scale_name, settings[SCALE])
    return model if settings.get(CONTROL, "auto") == "auto" else model.with_controls(settings[CONTROL][1:])


def reporting(compute: Callable[[ModFile, Settings], Pictures]) -> Callable[[Settings], Pictures]:
    """A mistake in the file is shown with its line."""

    def pictures(settings: Settings) -> Pictures:
        try:
            model = chosen_model(settings)
        except ModFileError as error:
            lines = settings["text"].split("\n")
            line = error.line or 0
            quote = (
                f"\n\nLine {line} reads: {excerpt(lines[line - 1], 200)}" if 0 < line <= len(lines) else ""
            )
            note = Note("What to mend", f"{error}{quote}\n\nYour text is kept, in the tab File.", wide=True)
            yield Picture(str(error), [note], tone="failed", marks={"text": (line, error.problem)})
        else:
            yield from compute(model, settings)

    return pictures


def solving_in_time(model: ModFile, method: Method) -> Generator[Progress, None, engine.Solution]:
    """A file can be of any size, so a solve that would hold the server up is refused or stopped."""
    if isinstance(method, engine.PEA | engine.Projection):
        system, degree = core_of(model).system, method.degree
        assert isinstance(degree, int)
        count = math.comb(len(system.states) + degree, degree) * max(len(system.psi), 1)
        if count > MOST_COEFFICIENTS or len(system.shocks) > MOST_SHOCKS:
            raise ValueError(
                f"Degree {degree} in {len(system.states)} states takes {count:,} coefficients, with "
                f"{len(system.shocks)} shocks. The page's limits are {MOST_COEFFICIENTS} and {MOST_SHOCKS}. "
                "Lower the degree, or use pealab solve."
            )
    elif isinstance(method, engine.Perturbation):
        if len(model.states) > (most := MOST_STATES.get(method.order, math.inf)):
            raise ValueError(
                f"The page's limit for order {method.order} is {most} states. "
                "Use a lower order, or pealab solve."
            )
    elif isinstance(method, engine.TimeIteration) and method.size(model) > MOST_WORK:
        raise ValueError("The model is too large for time iteration on this page. Use PEA, or pealab solve.")
    return (yield from in_time(solving(model, method)))


def in_time(steps: Generator[Progress, None, T]) -> Generator[Progress, None, T]:
    """Only the work's own processor time counts, and of a long step, which may be compiling, only a part."""
    spent = 0.0
    try:
        while spent < MOST_SECONDS:
            began, step = time.thread_time(), next(steps)
            spent += min(time.thread_time() - began, MOST_SECONDS / 4)
            yield step
    except StopIteration as stop:
        return stop.value
    raise ValueError(f"Stopped after {MOST_SECONDS} seconds, the page's limit. Use pealab solve, or Python.")


def script(model: ModFile, *lines: str) -> str:
    changes = f".with_values({dict(model.changes)})" * bool(model.changes)
    changes += "".join(f".with_controls({name!r})" for name in model.controls or ())
    return scripts.script(f"model = engine.parse_mod({scripts.literal(model.text)}){changes}", *lines)
