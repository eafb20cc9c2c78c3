"""Controls that several pages have, and the names of settings that belong to one view alone."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

import engine
from dashboard.live.controls import Buttons, Control, Settings, Slider, Switch
from dashboard.plots.axes import number

SEED = Slider("seed", "seed of the shocks", 0, 0, 99, whole=True, place="more")
DAMPING = Slider(
    "damping",
    "damping",
    1,
    0.05,
    5,
    symbol="λ",
    log=True,
    help="The share of the step from beliefs to their refit that each iteration takes.",
)
UPDATES = {"damped": "damped", "anderson": "Anderson", "newton": "Newton"}
INTEGRATION = Buttons(
    "integration",
    "Expectations by",
    {"simulation": "Simulation", "quadrature": "Quadrature"},
    help="Regress on one simulated history, as Marcet did, or integrate over tomorrow's shock.",
)
SAMPLE_LENGTH = Slider("periods", "sample length", 2500, 500, 25_000, symbol="T", log=True, whole=True)
SPLINE_KNOTS = Slider(
    "spline",
    "knots in ψ",
    6,
    1,
    12,
    whole=True,
    help="Each knot adds a kink to the polynomial along each state.",
)
HIDDEN_UNITS = Slider(
    "hidden_units",
    "hidden units",
    8,
    1,
    24,
    whole=True,
    help="Each is one smooth step, whose place, direction and steepness are learnt.",
)
ACCELERATE = Switch(
    "accelerate",
    "Accelerate",
    True,
    help="Leap over many iterations at once. Without it, each goes back one period, as in a textbook.",
)
RESPONSE = Buttons(
    "response",
    "Kind of response",
    {"path": "Path", "generalised": "Generalised", "projection": "Projection"},
    help="With no later shocks; averaged over later shocks; or estimated from one long history.",
)


def degree_slider(default: int, most: int = 5, name: str = "degree", **options: Any) -> Slider:
    return Slider(name, "polynomial degree", default, 1, most, whole=True, **options)


def grid_slider(default: int, most: int) -> Slider:
    """The size of time iteration's grid."""
    return Slider("knots", "knots along each state", default, 4, most, log=True, whole=True)


def first_beliefs(model: engine.Model) -> dict[str, str]:
    """The values of PEA's `beliefs` that suit a model, with their labels. The crudest comes first."""
    has_rule = type(model).rule_of_thumb is not engine.Model.rule_of_thumb
    return ({"rule_of_thumb": "rule of thumb"} if has_rule else {}) | {"linear": "linear solution"}


def damping_mark(limit: float, damped: bool = True) -> dict[str, tuple[float, str]]:
    """For `Picture.marks`: the largest stable λ. `damped` says whether the solve takes damped steps."""
    where = "stable near the fixed point" if damped else "damped steps are stable"
    return {"damping": (limit, f"{where} below {number(limit, 3)}" if limit else "no λ is stable")}


def prefixed(prefix: str, control: Control) -> Control:
    """Tabs share the settings that have one name. A prefix keeps a control to its own tab."""
    return replace(control, name=prefix + control.name)


def without_prefix(prefix: str, settings: Settings) -> dict[str, Any]:
    return {name.removeprefix(prefix): value for name, value in settings.items()}
