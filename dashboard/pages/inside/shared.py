"""The controls and the explanations that several views have."""

from __future__ import annotations

from collections.abc import Generator, Iterator

import engine
from dashboard.live.controls import Control, Menu, Presets, Settings, Slider
from dashboard.live.page import Progress
from dashboard.live.solves import solving
from dashboard.live.verdicts import converged
from dashboard.pages import economies
from dashboard.pages.common_controls import first_beliefs
from dashboard.plots.axes import number
from dashboard.plots.words import symbol
from engine.toolkit.beliefs import NO_LINEAR_START, Stability

#: The names of this page's own controls, which a user's parameter may have too.
TAKEN = (
    *("expectation", "falling", "gain", "horizon", "level", "outcome", "samples", "slope", "snapshot"),
    *("stage", "steps", "walk"),
)


def parameter_sliders(settings: Settings) -> Iterator[Slider]:
    return economies.parameter_sliders(economies.menu_model(settings), TAKEN)


def economy(settings: Settings, presets: Presets | None = None) -> Iterator[Control | Presets]:
    yield economies.model_menu()
    if presets:
        yield presets
    yield from parameter_sliders(settings)


def expectation_menu(settings: Settings) -> Iterator[Menu]:
    """A menu of the model's expectations, if it has several. It opens on the last, a tree's price."""
    count = len(economies.menu_model(settings).system.psi)
    if count > 1:
        options = {str(n): symbol(f"psi{n}") for n in range(1, count + 1)}
        yield Menu("expectation", "Expectation shown", options, str(count), place="more")


def model_of(settings: Settings) -> engine.Model:
    model = economies.model_of(settings)
    if not model.states or not model.system.psi:
        raise ValueError("This page needs a model with at least one state and one expectation.")
    return model


def wrong_beliefs(model: engine.Model) -> str:
    return next(iter(first_beliefs(model)))


def fixed_point(model: engine.Model, degree: int) -> Generator[Progress, None, engine.Solution]:
    return converged((yield from solving(model, engine.PEA(degree=degree), "Finding the fixed point")))


def rescues(solution: engine.Solution) -> list[str]:
    """The notes on a replaced start. Others are about a linear start, which these views do not use."""
    return [note for note in solution.notes if note != NO_LINEAR_START]


def stability_in_words(stability: Stability, damping: bool = True) -> str:
    """What the eigenvalues say of learning and, if `damping` is asked for, of the largest stable λ."""
    largest = number(float(stability.eigenvalues.real[0]), 3)
    if stability.borderline:
        return (
            f"The largest real part of an eigenvalue is {largest}: too near 1 to call. Damping and "
            "learning barely move along that direction, if they settle at all. Newton is not slowed."
        )
    if not stability.max_damping:
        return (
            f"S has an eigenvalue with real part {largest}, above 1: beliefs that are too high bring "
            "outcomes that are higher still. Damping and learning both move beliefs towards outcomes, so "
            "both move away from the fixed point, however small λ or the gain.\n\n"
            "Newton's method solves β = S(β) whichever way S pushes. The equilibrium exists, but nobody "
            "could learn it."
        )
    learnable = (
        f"Every eigenvalue has a real part below 1 (the largest is {largest}), so small enough steps "
        "towards outcomes lead to the fixed point, and agents can learn it."
    )
    limit = (
        f"Near the fixed point, damped steps are stable below λ = {number(stability.max_damping, 3)}. "
        "Above that, each overshoots by more than the last."
    )
    return f"{learnable}\n\n{limit}" if damping else learnable
