"""The controls that the views Aiyagari and Krusell–Smith share, and the economy that they describe."""

from __future__ import annotations

from collections.abc import Iterator

import engine
from dashboard.live.controls import Buttons, Control, Settings, Slider

BASE, METHOD = engine.KrusellSmith(), engine.LawOfMotion()
PRESETS: dict[str, Settings] = {
    "Benchmark": {"gamma": 1, "benefit": 0.15, "spells": 1, "spread": 0},
    "Patience varies": {"gamma": 1, "benefit": 0.15, "spells": 1, "spread": 0.0036, "patience": "random"},
    "Born patient": {"gamma": 1, "benefit": 0.15, "spells": 1, "spread": 0.0036, "patience": "permanent"},
    "Long spells, cautious": {"gamma": 3, "benefit": 0.15, "spells": 4, "spread": 0},
}


def parameter(name: str, label: str, step: float, about: str, symbol: str = "") -> Slider:
    low, high = BASE.ranges()[name].slider or (0, 1)
    return Slider(name, label, getattr(BASE, name), low, high, step, symbol=symbol, help=about)


def controls(settings: Settings) -> Iterator[Control]:
    yield parameter("gamma", "risk aversion", 0.05, "The same for every household.", "γ")
    yield parameter("benefit", "unemployment benefit", 0.01, "As a share of the wage. A tax pays for it.")
    about = "At 1, a spell averages 2.5 quarters in bad times and 1.5 in good. The rate stays the same."
    yield parameter("spells", "length of spells, ×", 0.05, about)
    about = "The impatient discount a quarter by 0.99 less this, and the patient by 0.99 plus this."
    yield parameter("spread", "spread of patience", 0.0001, about)
    if settings["spread"]:
        yield Buttons(
            "patience",
            "Patience is",
            {"random": "Passing", "permanent": "For good"},
            help="Passing: a tenth are at each extreme, for 50 years on average. For good: a third are.",
        )


def top_slider() -> Slider:
    about = "The richest grid point, in multiples of steady-state capital."
    return Slider("top", "top of the grid", METHOD.top, 2, 1e6, log=True, place="more", help=about)


def model_of(settings: Settings) -> engine.KrusellSmith:
    names = ("gamma", "benefit", "spells", "spread", "patience", "shock")
    return BASE.with_values({name: settings[name] for name in names if name in settings})
