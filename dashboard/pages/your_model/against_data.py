"""The view "Against the data", for the file on the page."""

from __future__ import annotations

from collections.abc import Iterator

import engine
from dashboard.live.controls import Control, Menu, Presets, Settings, Slider
from dashboard.live.verdicts import converged
from dashboard.pages.data import choices
from dashboard.pages.data.picture import Subject, pictures
from dashboard.pages.your_model import file, results
from engine.toolkit.files import ModFile

METHODS = {name: results.METHODS[name] for name in ("first", "second", "pea", "time")}
FEW_STATES = 3  # with no more, a global solution is quick enough to be the default


def controls(settings: Settings) -> Iterator[Control | Presets]:
    if not (written := (yield from file.file_controls(settings))):
        return
    yield choices.upload()
    yield choices.period_menu(written, settings, _usual_period(written))
    labels = {name: f"{written.labels.get(name, '')} {name}".strip() for name in written.variables}
    yield from choices.pairs(written, settings, labels)
    names = list(written.numbers)[: file.MOST_SLIDERS]
    sizes = [name for name in written.source.sizes.values() if written.numbers[name]]
    yield from choices.fitting({name: name for name in names}, sizes[:2])
    yield from choices.measuring(written, settings)
    yield from choices.in_view(file.sliders(written, settings, in_view=3), settings, file.PARAMETER)
    yield Menu("fit_method", "Method", METHODS, _usual_method(written), place="more")


def _usual_period(written: ModFile) -> str:
    """A file does not say. A discount factor well below 1 suggests a year."""
    for name, value in written.numbers.items():
        if (
            name.lower() in ("beta", "betta", "bet")
            or "discount factor" in written.labels.get(name, "").lower()
        ):
            return "year" if 0.8 < value < 0.975 else "quarter"
    return "quarter"


def _usual_method(written: ModFile) -> str:
    try:
        small = len(written.states) <= FEW_STATES and not written.unit_root
        return "pea" if written.system.kinked or (small and not written.source.linear) else "first"
    except ValueError:  # the picture says why
        return "first"


def picture(model: ModFile, settings: Settings) -> file.Pictures:
    methods = {
        "first": engine.Perturbation(order=1, logs=True),
        "second": engine.Perturbation(order=2, logs=True),
        "time": engine.TimeIteration(),
    }
    method = methods.get(settings["fit_method"]) or results.usual_pea(model)
    solution = converged((yield from file.solving_in_time(model, method)))
    written = engine.parse_mod(settings["text"])
    sliders: dict[str, Slider] = {
        slider.name.removeprefix(file.PARAMETER): slider
        for slider in file.sliders(written, settings)
        if slider.name.startswith(file.PARAMETER)
    }
    yield from file.in_time(pictures(Subject(solution, sliders, str, file.script(model)), settings))  # type: ignore[arg-type]
