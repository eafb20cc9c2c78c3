"""The models that pages offer, a slider for each of their parameters, and the standard calibrations."""

from __future__ import annotations

import dataclasses
from collections.abc import Collection, Iterable, Iterator, Mapping
from dataclasses import replace

import engine
from dashboard.live.controls import Menu, Settings, Slider
from dashboard.plots.words import period_length, symbol
from engine.toolkit.solving import Range

__all__ = ["source"]

#: For each name in a link: the label, and the model at its defaults.
BUILT_IN: dict[str, tuple[str, engine.Model]] = {
    "growth": ("Growth", engine.Growth()),
    "irreversible": ("Irreversible investment", engine.IrreversibleGrowth()),
    "lucas": ("Lucas tree", engine.LucasTree()),
    "habit": ("Habit tree", engine.HabitTree()),
    "market": ("Linear market", engine.LinearMarket()),
}
#: The models on offer, which `pealab serve FILE` adds to.
MODELS = dict(BUILT_IN)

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
MOST_LINES = 4
_FOLDED = ("delta", "alpha")
#: The names that a link or Explore has for itself. A parameter's slider of such a name gets the prefix.
TAKEN = frozenset(
    {
        *("v", "page", "view", "pin", "lenses", "model", "preset", "method", "goal", "order", "period"),
        *("degree", "damping", "integration", "update", "beliefs", "periods", "seed", "spline", "nodes"),
        *("knots", "accelerate", "projection_degree", "value_degree", "psi_form", "hidden_units"),
        *("linear", "impulse", "show", "iteration", "response"),
    }
)
PREFIX = "parameter."


def offer(models: Mapping[str, engine.Model]) -> None:
    """Put a user's own models first in the selector, so that the page opens on one."""
    own = {name: (name, model) for name, model in models.items()}
    offered = own | BUILT_IN | own
    MODELS.clear()
    MODELS.update(offered)


def model_menu(names: Iterable[str] | None = None, resets: tuple[str, ...] = ("",)) -> Menu:
    """By default a change of model resets every other setting."""
    return Menu("model", "Model", {name: MODELS[name][0] for name in names or MODELS}, resets=resets)


def menu_model(settings: Settings) -> engine.Model:
    """The model that the `model_menu` names, at its defaults."""
    return MODELS[settings["model"]][1]


def model_of(settings: Settings) -> engine.Model:
    """The same model at the values of its sliders."""
    return with_settings(menu_model(settings), settings)


def period_menu(model: engine.Model) -> Menu:
    """It opens on the length of period that the model states, if it states one."""
    if not (count := model.periods_per_year) or count == 1:
        return PERIOD
    stated = "quarter" if count == 4 else "stated"
    options = {**PERIOD.options, stated: period_length(count)}
    return replace(PERIOD, options=options, default=stated, format_1_default="year")


def per_year(model: engine.Model, settings: Settings) -> float:
    """The number of periods in a year, by the `period_menu`."""
    return PER_YEAR.get(settings["period"]) or model.periods_per_year or 1


def horizons(per_year: float) -> tuple[int, int]:
    """The periods of an impulse response, and those of the longest bond."""
    return (40, 30) if per_year < 4 else (120, 160) if per_year < 12 else (240, 360)


def usual_variables(model: engine.Model) -> list[str]:
    """What is drawn until the visitor chooses: the model's `drawn`, or its choices and then the rest."""
    if stated := [name for name in model.drawn if name in model.variables]:
        return stated
    system = model.system
    names = dict.fromkeys([*map(str, system.controls), *map(str, system.choices), *model.variables])
    shown = [x for x in names if x in model.variables and x not in ("multiplier", *system.multipliers)]
    return shown[:MOST_LINES]


def parameter_sliders(model: engine.Model, taken: Collection[str] = ()) -> Iterator[Slider]:
    """One for each parameter that declares a `slider`, starting at this model's value.

    `taken` are the names of the page's other controls, beside those that are always `TAKEN`.
    The other numbers of a user's model once had sliders too. They have hidden ones, for old links.
    """
    for name, allowed in model.ranges().items():
        value = getattr(model, name)
        if isinstance(value, float) and (allowed.slider or not _built_in(model)):
            low, high = allowed.slider or _around(value, allowed)
            letter = symbol(name) if len(symbol(name)) == 1 else ""
            place = "more" if name in _FOLDED and _built_in(model) else "side"
            label, ends = allowed.about or name.replace("_", " "), (min(low, value), max(high, value))
            key = PREFIX + name if (name in TAKEN or name in taken) and not _built_in(model) else name
            slider = Slider(key, label, value, *ends, symbol=letter, place=place)
            yield slider if allowed.slider else replace(slider, place="hidden", retired=True)


def parameter_of(slider: Slider) -> str:
    return slider.name.removeprefix(PREFIX)


def _built_in(value: object) -> bool:
    return type(value).__module__.startswith("engine.")


def _around(value: float, allowed: Range) -> tuple[float, float]:
    """A slider's ends where the model declares none: as far as zero each way, and inside the range."""
    reach = abs(value) or 1.0
    low, high = max(value - reach, allowed.low), min(value + reach, allowed.high)
    margin = (high - low) / 100
    low += margin * (allowed.above and low == allowed.low)
    high -= margin * (allowed.below and high == allowed.high)
    return low, high


def with_settings(model: engine.Model, settings: Settings) -> engine.Model:
    """The model, at the values of its `parameter_sliders`."""
    names = map(parameter_of, parameter_sliders(model))
    return model.with_values({x: settings[PREFIX + x if PREFIX + x in settings else x] for x in names})


def source(value: object) -> str:
    """Python that makes a model or a method, naming only what differs from the defaults."""
    kind, given = type(value), dict(vars(value))
    fields = {field.name: field for field in dataclasses.fields(value)}  # type: ignore[arg-type]
    changed = [f"{name}={given[name]!r}" for name, field in fields.items() if given[name] != field.default]
    prefix = "engine." * _built_in(value)
    return f"{prefix}{kind.__name__}({', '.join(changed)})"
