"""Gagnon and Taylor (1990): the Lucas tree by the stochastic extended path."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from typing import cast

import numpy as np

from engine.arrays import Array
from engine.core.method import Method
from engine.core.solve import solve
from engine.methods.closed_form import ClosedForm
from engine.methods.paths.methods import ExtendedPath
from engine.methods.paths.sampled import SampledRule
from engine.models.lucas import LucasTree
from engine.papers.findings import Curve, Exhibit, Findings, Paper, claim, figure

RUNS = 200
DRAWS = 50
THEIRS = ExtendedPath(draws=DRAWS, horizon=200, terminal="zero")
DIVIDENDS = np.array([7.0, 8.0, 9.0])

#: Table -> (a0, a1) of the dividends.
PROCESSES = {1: (8.0, 0.0), 2: (4.0, 0.5), 3: (0.8, 0.9)}
#: (table, gamma) -> three prices, three ratios of price to dividend, and the elasticity.
TABLES = {
    (1, 1.5): (124.8, 152.5, 182.0, 17.83, 19.06, 20.22, 1.501),
    (1, 0.5): (142.4, 152.2, 161.4, 20.35, 19.03, 17.94, 0.499),
    (2, 1.5): (125.0, 152.3, 181.3, 17.85, 19.04, 20.14, 1.479),
    (2, 0.5): (142.4, 152.6, 162.3, 20.34, 19.07, 18.03, 0.521),
    (3, 1.5): (127.1, 152.2, 178.4, 18.16, 19.03, 19.82, 1.347),
    (3, 0.5): (141.8, 154.4, 166.6, 20.26, 19.30, 18.51, 0.641),
}
#: Each entry's name, decimals, and what rounding can do to it. The elasticity comes from rounded prices.
ENTRIES = (
    *((f"price at d = {d:g}", 1, 0.05) for d in DIVIDENDS),
    *((f"p/d at d = {d:g}", 2, 0.005) for d in DIVIDENDS),
    ("elasticity", 3, 0.003),
)
UNEXPLAINED = (
    "That is more than chance. We have not found the cause; the paper does not say what it does when a "
    "dividend is negative."
)


def tree(table: int, gamma: float, mean_shock: float = 0) -> LucasTree:
    intercept, rho = PROCESSES[table]
    return LucasTree(gamma=gamma, intercept=intercept + mean_shock, rho=rho, sigma=1)


def entries(model: LucasTree, method: Method) -> Array:
    return _entries(solve(model, method).policy(d=DIVIDENDS)["p"])


def runs_of(model: LucasTree) -> Iterator[Array]:
    """The entries from many runs of the paper's method. One solve holds the draws of ten runs."""
    for seed in range(RUNS // 10):
        rule = cast(SampledRule, solve(model, replace(THEIRS, draws=10 * DRAWS, seed=seed)).rule)
        for draws in np.split(rule.outcomes(DIVIDENDS[None]), 10, axis=-1):
            yield _entries(model.named(model.frames_given(DIVIDENDS[None], draws.mean(axis=-1)))["p"])


def _entries(p: Array) -> Array:
    return np.r_[p, p / DIVIDENDS, np.log(p[2] / p[0]) / np.log(DIVIDENDS[2] / DIVIDENDS[0])]


def table(number: int) -> Findings:
    for gamma in (1.5, 0.5):
        model, published, runs = tree(number, gamma), TABLES[number, gamma], []
        for run in runs_of(model):
            runs.append(run)
            yield None
        exact, mean, spread = (
            entries(model, ClosedForm()),
            np.mean(runs, axis=0),
            np.std(runs, axis=0, ddof=1),
        )
        d = np.linspace(6.8, 9.2, 25)
        yield Curve(f"γ = {gamma}", d, solve(model, ClosedForm()).policy(d=d)["p"] / d)
        yield Curve(f"γ = {gamma}", DIVIDENDS, published[3:6], published=True)
        for (name, digits, rounding), theirs, ours, sd in zip(ENTRIES, published, exact, spread, strict=True):
            note = (
                f"The paper's one run is {(theirs - ours) / sd:+.1f} s.d. from this."
                if sd > rounding / 2
                else ""
            )
            unless = f"{note} {UNEXPLAINED}" if (number, gamma, name) == (3, 0.5, "elasticity") else ""
            yield figure(
                f"γ = {gamma}: {name}", theirs, ours, 4 * sd + rounding, digits, unless=unless, note=note
            )
        yield claim(
            f"γ = {gamma}: more draws lead to the true price",
            "proved",
            f"{mean[1]:.2f} over {RUNS} runs, against {exact[1]:.2f}",
            abs(mean[1] - exact[1]) < 4 * spread[1] / RUNS**0.5,
        )


def claims() -> Findings:
    def error(horizon: int, delta: float = 0.95) -> float:
        """An error, in percent of the exact ratio of price to dividend under log utility."""
        ratio = entries(replace(tree(2, 1), delta=delta), replace(THEIRS, horizon=horizon))[4]
        return float(100 * abs(1 - ratio * (1 - delta) / delta))

    horizons = range(25, 226, 25)
    yield Curve("log utility", horizons, np.log10([error(k) for k in horizons]))
    yield Curve("log utility", [50, 100, 200], np.log10([50, 1, 0.01]), published=True)
    yield claim(
        "Log utility: error at horizon 50",
        "about 50%",
        f"{error(50):.1f}%",
        25 < error(50) < 100,
        unless="From any fixed terminal guess the error falls by 0.95⁵⁰ = 0.077 between horizons 50 and 100, "
        "so 50% and 1% cannot both be right.",
    )
    yield claim("Log utility: error at horizon 100", "about 1%", f"{error(100):.2f}%", 0.5 < error(100) < 1.5)
    yield claim("Log utility: error at horizon 200", "below 0.01%", f"{error(200):.4f}%", error(200) < 0.01)
    yield claim(
        "Error at horizon 200 when δ = 0.99",
        "1%",
        f"{error(200, 0.99):.0f}%",
        error(200, 0.99) < 2,
        unless="A terminal guess of zero loses δ²⁰⁰ of the price. The paper does not give its guess; "
        "a closer one loses less.",
    )
    exact, shifted = (
        np.ravel([entries(tree(*case, shift), ClosedForm())[:3] for case in TABLES]) for shift in (0, 0.06)
    )
    published = np.ravel([row[:3] for row in TABLES.values()])
    gap, response = np.log(published / exact), np.log(shifted / exact) / 0.06
    mean = gap @ response / (response @ response)
    left = np.abs(gap - mean * response).max()
    yield claim(
        "One set of draws with a high mean explains Tables 1 to 3",
        "not said; our inference",
        f"a mean shock of {mean:.3f} cuts the largest gap from {np.abs(gap).max():.1%} to {left:.1%}",
        left < np.abs(gap).max() / 5,
    )
    for gamma, verb in ((0.5, "raises"), (1.5, "lowers")):
        found = np.array([entries(tree(number, gamma), THEIRS)[-1] for number in PROCESSES])
        yield claim(
            f"γ = {gamma}: persistence {verb} the elasticity from γ",
            "yes",
            ", ".join(f"{elasticity:.3f}" for elasticity in found),
            abs(found[0] - gamma) < 1e-9 and (np.diff(found) * (1 - gamma) > 0).all(),
        )


def _exhibit(number: int) -> Exhibit:
    intercept, rho = PROCESSES[number]
    lag = f" + {rho:g} d₋₁" if rho else ""
    floor = " Dividends can turn negative here, which the paper passes over: we pay at least 0.5." * (
        number == 3
    )
    return Exhibit(
        f"Table {number}: persistence {rho:g}",
        f"Exact prices when d = {intercept:g}{lag} + e. The paper's are one run of 50 draws, so "
        f"a match is within four standard deviations (s.d.) of such a run, measured over {RUNS} of "
        f"them.{floor}",
        partial(table, number),
        ("dividend", "price over dividend"),
    )


PAPER = Paper(
    "gagnon-taylor",
    "Gagnon and Taylor (1990)",
    "Solving Stochastic Equilibrium Models with the Extended Path Method",
    (
        *map(_exhibit, PROCESSES),
        Exhibit(
            "The text: finite horizons",
            "With log utility the price is 19 dividends exactly, so any gap is the cost of a finite horizon.",
            claims,
            ("horizon, periods", "log₁₀ of the error in %"),
        ),
    ),
    "the computing times, and the errors with fewer draws or half the horizon, for which no measure is "
    "given.",
)
