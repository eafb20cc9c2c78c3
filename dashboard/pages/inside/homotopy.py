"""Den Haan and Marcet's walk from Brock–Mirman, drawn as it goes, over their table."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace

import pandas as pd

import engine
from dashboard.live.controls import Buttons, Control, Settings, Slider
from dashboard.live.page import Picture, Progress, View
from dashboard.pages.economies import source
from dashboard.pages.inside import shared
from dashboard.pages.inside.portrait import UPDATES
from dashboard.plots import Axis, Bars, Dots, Line, Plot, style
from dashboard.plots.axes import number
from engine.papers.den_haan_marcet import TABLE_1

FIRST, LAST = engine.Growth(mu=0), engine.Growth(mu=1)
MU = Axis("μ, the share of capital kept", (-0.05, 1.05))
PLOTS = {
    "scale": ("The scale β₁", "Beliefs are ψ = β₁ k₋₁^β₂ θ^β₃. At μ = 0 the exact answer is known."),
    "log(k_lag)": ("The power on capital β₂", "A homotopy: each solve starts from the answer to its left."),
    "log(theta)": (
        "The power on productivity β₃",
        "The paper drew other shocks. Change the seed to see how much that matters.",
    ),
}
PUBLISHED = pd.DataFrame.from_dict(TABLE_1, orient="index", columns=list(PLOTS))


def controls(settings: Settings) -> Iterator[Control]:
    yield Slider("steps", "steps from μ = 0 to 1", 10, 1, 40, whole=True, help="A step that fails is halved.")
    yield shared.damping(0.5)
    yield shared.PERIODS
    yield replace(shared.SEED, place="side")
    yield Buttons("update", "Update", UPDATES)
    yield Buttons("integration", "Expectations by", {"simulation": "Simulation", "quadrature": "Quadrature"})


def compute(settings: Settings) -> Iterator[Picture | Progress]:
    names = ("damping", "periods", "seed", "update", "integration")
    method = engine.PEA(degree=1, tolerance=1e-6, **{name: settings[name] for name in names})
    done: list[engine.Solution] = []
    for solution in engine.homotopy(FIRST, LAST, method, settings["steps"], running=True):
        mu = solution.model.numbers["mu"]
        progress = Progress(f"Solving at μ = {number(mu, 3)}: iteration {solution.iterations:,}", mu)
        if solution.converged:
            done.append(solution)
            yield Picture(f"Solved up to μ = {number(mu, 3)}.", _plots(done), progress=progress)
        else:
            yield progress
    if solution.converged:
        gap = (_table(done).reindex(PUBLISHED.index) - PUBLISHED).abs().max(axis=None)
        headline = (
            f"From Brock–Mirman to μ = 1 in {len(done) - 1:,} step{'s' * (len(done) != 2)} and "
            f"{sum(step.iterations for step in done):,} iterations. The largest gap from den Haan and "
            f"Marcet's Table 1 is {number(gap, 2)}."
        )
    else:
        headline = f"The walk stops at μ = {number(mu, 3)}, even with halved steps. {solution.reason}"
    yield Picture(
        headline,
        _plots(done),
        tone="good" if solution.converged else "failed",
        script=f"import engine\n\nfirst, last, method = {source(FIRST)}, {source(LAST)}, {source(method)}\n"
        f"for solution in engine.homotopy(first, last, method, steps={settings['steps']}):\n"
        "    print(solution.model.mu, solution.reason, solution.coefficients.round(3).tolist())\n",
        model=solution.model,
    )


def _table(done: list[engine.Solution]) -> pd.DataFrame:
    rows = [solution.coefficients.to_numpy() for solution in done]
    return pd.DataFrame(rows, [solution.model.numbers["mu"] for solution in done], PUBLISHED.columns, float)


def _plots(done: list[engine.Solution]) -> list[Plot]:
    table, plots = _table(done), []
    for name, (title, hint) in PLOTS.items():
        marks = [
            Line(table.index, table[name], label="this walk", style=style("PEA")),
            Dots(table.index, table[name], 6, style=style("PEA")),
            Dots(
                PUBLISHED.index, PUBLISHED[name], 10, "x", label="published (1990)", style=style("published")
            ),
        ]
        plots.append(Plot(title, MU, Axis(title[-2:]), marks, hint=hint))
    width = 0.7 * table.index.to_series().diff().min() if len(done) > 1 else 0.05
    work = Bars(
        table.index, [step.iterations for step in done], min(max(width, 0.004), 0.07), style=style("PEA")
    )
    hint = "Long-lived capital slows damped updates. Does it slow Newton's?"
    return [
        *plots,
        Plot("Work at each step", MU, Axis("iterations", include=(0, 5), whole=True), [work], hint=hint),
    ]


VIEW = View("homotopy", "Homotopy", controls, compute)
