"""A walk along one parameter, drawn as it goes. For the growth model it is den Haan and Marcet's."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, replace

import pandas as pd

import engine
from dashboard.live.controls import Buttons, Control, Menu, Settings, Slider
from dashboard.live.page import Picture, Progress, View, failed_picture
from dashboard.pages import economies
from dashboard.pages.common_controls import (
    DAMPING,
    INTEGRATION,
    SAMPLE_LENGTH,
    SEED,
    UPDATES,
)
from dashboard.pages.economies import source
from dashboard.pages.inside import shared
from dashboard.pages.scripts import script
from dashboard.plots import Axis, Bars, Dots, Plot, style
from dashboard.plots.axes import number
from dashboard.plots.parts import line_with_dots
from dashboard.plots.words import term
from engine.toolkit.papers import TABLE_1

#: For each coefficient of the growth model, its plot's title and hint.
GROWTH_PLOTS = {
    "scale": ("The scale β₁", "Beliefs are ψ = β₁ k₋₁^β₂ θ^β₃. At μ = 0 the exact answer is known."),
    "log(k_lag)": ("The power on capital β₂", "A homotopy: each solve starts from the answer to its left."),
    "log(theta)": (
        "The power on productivity β₃",
        "The paper drew other shocks. Change the seed to see how much that matters.",
    ),
}
PUBLISHED = pd.DataFrame.from_dict(TABLE_1, orient="index", columns=list(GROWTH_PLOTS))
HOMOTOPY = GROWTH_PLOTS["log(k_lag)"][1]


def _sliders(settings: Settings) -> dict[str, Slider]:
    sliders = shared.parameter_sliders(settings)
    return {slider.name: slider for slider in sliders if not slider.retired}


def controls(settings: Settings) -> Iterator[Control]:
    yield economies.model_menu()
    if sliders := _sliders(settings):
        liked = ("mu",) if settings["model"] == "growth" else ("habit", "gamma", "rho")
        yield Menu(
            "walk",
            "Walk along",
            {name: f"{slider.symbol} {slider.label}".strip() for name, slider in sliders.items()},
            next((name for name in liked if name in sliders), None),
            help="From the low end of that parameter's slider to the high end.",
        )
    yield Slider("steps", "steps of the walk", 10, 1, 40, whole=True, help="A step that fails is halved.")
    yield replace(DAMPING, default=0.5)
    yield SAMPLE_LENGTH
    yield replace(SEED, place="side")
    yield Buttons("update", "Update", UPDATES)
    yield INTEGRATION
    for slider in shared.parameter_sliders(settings):
        yield replace(slider, place="hidden" if slider.retired or slider.name == settings["walk"] else "more")


@dataclass(frozen=True)
class Walk:
    """The parameter that moves, and the models at its two ends."""

    along: Slider
    first: engine.Model
    last: engine.Model

    @property
    def published(self) -> bool:
        return (self.first, self.last) == (engine.Growth(mu=0), engine.Growth(mu=1))

    def where(self, model: engine.Model) -> str:
        return f"{self.along.symbol or self.along.label} = {number(model.numbers[self.along.name], 3)}"

    def table(self, done: list[engine.Solution]) -> pd.DataFrame:
        """The coefficients, a row for each solved step."""
        rows = [solution.history.iloc[-1].drop(["distance", "round"]) for solution in done]
        return pd.DataFrame(rows, [solution.model.numbers[self.along.name] for solution in done], dtype=float)

    def plots(self, done: list[engine.Solution]) -> list[Plot]:
        table, low, high = self.table(done), self.along.low, self.along.high
        margin = 0.05 * (high - low)
        x = Axis(f"{self.along.symbol} {self.along.label}".strip(), (low - margin, high + margin))
        plots = []
        # Of several expectations the last is drawn: in the trees it is the one that holds the price.
        prefix = "".join(table.columns[-1].rpartition(": ")[:2])
        for name in [name for name in table if name.startswith(prefix)][:3]:
            marks = line_with_dots(table.index, table[name], "this walk", style("PEA"), 6)
            words, y, hint = term(name.removeprefix(prefix)), "coefficient", HOMOTOPY
            title = f"The {words}" if words in ("scale", "constant") else f"The coefficient on {words}"
            if isinstance(self.first, engine.Growth) and name in GROWTH_PLOTS:
                title, y = GROWTH_PLOTS[name][0], GROWTH_PLOTS[name][0][-2:]
            if self.published:
                hint, look = GROWTH_PLOTS[name][1], style("published")
                marks.append(
                    Dots(PUBLISHED.index, PUBLISHED[name], 10, "x", label="published (1990)", style=look)
                )
            plots.append(Plot(title, x, Axis(y), marks, hint=hint))
        gap = table.index.to_series().diff().min() if len(done) > 1 else margin
        width = min(max(0.7 * gap, 0.08 * margin), 1.4 * margin)
        work = Bars(
            table.index, [step.iterations for step in done], width, name="iterations", style=style("PEA")
        )
        hint = "Where do damped updates slow down? Do Newton's?"
        return [
            *plots,
            Plot("Work at each step", x, Axis("iterations", include=(0, 5), whole=True), [work], hint=hint),
        ]


def compute(settings: Settings) -> Iterator[Picture | Progress]:
    if "walk" not in settings:
        raise ValueError("A walk needs a parameter with a slider, and this model has none.")
    model, along = shared.model_of(settings), _sliders(settings)[settings["walk"]]
    along = replace(along, name=economies.parameter_of(along))
    walk = Walk(along, *(model.with_values({along.name: float(end)}) for end in (along.low, along.high)))
    names = ("damping", "periods", "seed", "update", "integration")
    method = engine.PEA(degree=1, tolerance=1e-6, **{name: settings[name] for name in names})
    done: list[engine.Solution] = []
    for solution in engine.homotopy(walk.first, walk.last, method, settings["steps"], running=True):
        where = walk.where(solution.model)
        share = (solution.model.numbers[along.name] - along.low) / (along.high - along.low)
        progress = Progress(f"Solving at {where}: iteration {solution.iterations:,}", share)
        if solution.converged:
            done.append(solution)
            yield Picture(f"Solved up to {where}.", walk.plots(done), progress=progress)
        else:
            yield progress
    if not done:
        yield failed_picture(f"The walk cannot begin at {where}. {solution.reason}", model=model)
        return
    if solution.converged:
        headline = (
            f"From {'Brock–Mirman' if walk.published else walk.where(walk.first)} to {where} in "
            f"{len(done) - 1:,} step{'s' * (len(done) != 2)} and "
            f"{sum(step.iterations for step in done):,} iterations."
        )
        if walk.published:
            gap = (walk.table(done).reindex(PUBLISHED.index) - PUBLISHED).abs().max(axis=None)
            headline += f" The largest gap from den Haan and Marcet's Table 1 is {number(gap, 2)}."
    else:
        headline = f"The walk stops at {where}, even with halved steps. {solution.reason}"
    yield Picture(
        headline,
        walk.plots(done),
        tone="good" if solution.converged else "failed",
        script=script(
            f"first, last = {source(walk.first)}, {source(walk.last)}",
            f"for solution in engine.homotopy(first, last, {source(method)}, steps={settings['steps']}):",
            f"    print(solution.model.{along.name}, solution.reason, solution.coefficients.tolist())",
        ),
        model=solution.model,
    )


VIEW = View("homotopy", "Homotopy", controls, compute)
