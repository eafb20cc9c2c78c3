"""The models that pages offer, a slider for each of their parameters, and the standard calibrations."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping

import engine
from dashboard.live.controls import Menu, Settings, Slider
from dashboard.plots.words import symbol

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


def parameter_sliders(model: engine.Model) -> Iterator[Slider]:
    """One for each parameter that declares a slider, starting at this model's value."""
    for name, allowed in model.ranges().items():
        if allowed.slider is not None and isinstance(getattr(model, name), float):
            place = "more" if name in _FOLDED else "side"
            greek = symbol(name) if symbol(name) != name or len(name) == 1 else ""
            label, value = allowed.about or name, getattr(model, name)
            low, high = min(allowed.slider[0], value), max(allowed.slider[1], value)
            yield Slider(name, label, value, low, high, symbol=greek, place=place)


def with_settings(model: engine.Model, settings: Settings) -> engine.Model:
    """The model, at the values of its `parameter_sliders`."""
    return model.with_values({slider.name: settings[slider.name] for slider in parameter_sliders(model)})


def source(value: object) -> str:
    """Python that makes a model or a method, naming only what differs from the defaults."""
    kind, given = type(value), dict(vars(value))
    fields = kind.__dataclass_fields__  # type: ignore[attr-defined]
    changed = [f"{name}={given[name]!r}" for name, field in fields.items() if given[name] != field.default]
    prefix = "engine." if kind.__name__ in engine.__all__ else ""
    return f"{prefix}{kind.__name__}({', '.join(changed)})"
