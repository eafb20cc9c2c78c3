"""The page's models: the usual ones, Gagnon and Taylor's tree, and Deaton's saver."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace

import engine
from dashboard.live.controls import Menu, Settings, Slider
from dashboard.pages import economies

MEAN_DIVIDEND = 8
LEVELS = engine.LucasTree(gamma=1.5, intercept=0.8, rho=0.9, sigma=1)
SAVER = engine.BufferStock()
#: The names of this page's own controls, which a user's parameter may have too.
TAKEN = (
    *("along", "countries", "horizon", "pea", "simulated_pea", "perturbation", "projection", "tauchen"),
    *("time_iteration", "value_iteration", "extended_path", "stochastic_path", "monte_carlo"),
)


def offered() -> dict[str, tuple[str, engine.Model]]:
    return {
        **economies.MODELS,
        "levels": ("Gagnon–Taylor tree", LEVELS),
        "saver": ("Buffer-stock saver", SAVER),
    }


def model_menu(default: str) -> Menu:
    labels = {name: label for name, (label, _) in offered().items()}
    return Menu("model", "Model", labels, default, resets=("",))


def sliders(name: str) -> Iterator[Slider]:
    for slider in economies.parameter_sliders(offered()[name][1], TAKEN):
        yield replace(slider, place="more") if slider.name == "wage" else slider


def model_of(settings: Settings) -> engine.Model:
    model = economies.with_settings(offered()[settings["model"]][1], settings)
    if settings["model"] == "levels":  # as in their tables, the mean stays put as persistence moves
        return model.with_values({"intercept": round(MEAN_DIVIDEND * (1 - settings["rho"]), 12)})
    return model


def setting(name: str, **changes: float) -> dict[str, object]:
    """A preset's values: the model and every one of its sliders, so that any move leaves the preset."""
    return {"model": name, **{slider.name: slider.default for slider in sliders(name)}, **changes}
