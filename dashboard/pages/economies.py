"""The models that pages offer, a slider for each of their parameters, and the standard calibrations."""

from __future__ import annotations

import dataclasses
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import replace

import engine
from dashboard.live.controls import Menu, Settings, Slider
from dashboard.plots.words import symbol
from engine.toolkit.solving import Range

__all__ = ["source"]

#: For each name in a link: the label, and the model at its defaults. `pealab serve FILE` adds to it.
MODELS: dict[str, tuple[str, engine.Model]] = {
    "growth": ("Growth", engine.Growth()),
    "irreversible": ("Irreversible investment", engine.IrreversibleGrowth()),
    "lucas": ("Lucas tree", engine.LucasTree()),
    "habit": ("Habit tree", engine.HabitTree()),
    "market": ("Linear market", engine.LinearMarket()),
}

ANNUAL = {"gamma": 1, "mu": 0.9, "rho": 0.95, "sigma": 0.1, "delta": 0.95, "alpha": 0.33, "period": "year"}
QUARTERLY = {**ANNUAL, "gamma": 4, "mu": 0.98, "sigma": 0.009, "delta": 0.99, "period": "quarter"}
BROCK_MIRMAN = {**ANNUAL, "mu": 0}

PERIOD = Menu(
    "period",
    "A period is",
    {"year": "a year", "quarter": "a quarter"},
    place="more",
    help="Only the units change: yields are shown per year.",
)
PER_YEAR = {"year": 1, "quarter": 4}
_FOLDED = ("delta", "alpha")


def offer(models: Mapping[str, engine.Model]) -> None:
    """Put a user's own models first in the selector, so that the page opens on one."""
    built_in = {name: entry for name, entry in MODELS.items() if name not in models}
    MODELS.clear()
    MODELS.update({name: (name, model) for name, model in models.items()}, **built_in)


def model_menu(names: Iterable[str] | None = None, resets: tuple[str, ...] = ("",)) -> Menu:
    """By default a change of model resets every other setting."""
    return Menu("model", "Model", {name: MODELS[name][0] for name in names or MODELS}, resets=resets)


def period_menu(model: engine.Model) -> Menu:
    """It opens on the length of period that the model states, if it states one."""
    stated = next((name for name, count in PER_YEAR.items() if count == model.periods_per_year), "year")
    return PERIOD if stated == "year" else replace(PERIOD, default=stated, format_1_default="year")


def parameter_sliders(model: engine.Model) -> Iterator[Slider]:
    """One for each parameter that declares a `slider`, starting at this model's value.

    The other numbers of a user's model once had sliders too. They have hidden ones, for old links.
    """
    for name, allowed in model.ranges().items():
        value = getattr(model, name)
        if isinstance(value, float) and (allowed.slider or not _built_in(model)):
            low, high = allowed.slider or _around(value, allowed)
            letter = symbol(name) if len(symbol(name)) == 1 else ""
            place = "more" if name in _FOLDED and _built_in(model) else "side"
            label, ends = allowed.about or name.replace("_", " "), (min(low, value), max(high, value))
            slider = Slider(name, label, value, *ends, symbol=letter, place=place)
            yield slider if allowed.slider else replace(slider, place="hidden", retired=True)


def _built_in(value: object) -> bool:
    return type(value).__module__.startswith("engine.")


def _around(value: float, allowed: Range) -> tuple[float, float]:
    """A slider's ends where the model declares none: as far as zero each way, and inside the range."""
    reach = abs(value) or 1.0
    low, high = max(value - reach, allowed.low), min(value + reach, allowed.high)
    margin = (high - low) / 100
    return low + margin * (allowed.above and low == allowed.low), high - margin * (
        allowed.below and high == allowed.high
    )


def with_settings(model: engine.Model, settings: Settings) -> engine.Model:
    """The model, at the values of its `parameter_sliders`."""
    return model.with_values({slider.name: settings[slider.name] for slider in parameter_sliders(model)})


def source(value: object) -> str:
    """Python that makes a model or a method, naming only what differs from the defaults."""
    kind, given = type(value), dict(vars(value))
    fields = {field.name: field for field in dataclasses.fields(value)}  # type: ignore[arg-type]
    changed = [f"{name}={given[name]!r}" for name, field in fields.items() if given[name] != field.default]
    prefix = "engine." * _built_in(value)
    return f"{prefix}{kind.__name__}({', '.join(changed)})"
