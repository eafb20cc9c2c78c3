"""Krusell–Smith: the same households in bad and good times, and the law of motion that they believe."""

from __future__ import annotations

from collections.abc import Generator, Iterator
from dataclasses import replace
from math import ceil, log10

import engine
from dashboard.live.controls import Buttons, Control, Player, Presets, Settings, Slider
from dashboard.live.page import SHARPENING, Picture, Progress, failed_picture
from dashboard.live.solves import is_solved, timed_solving
from dashboard.live.verdicts import convergence_in_words, iteration_in_words, iteration_tag, why_failed
from dashboard.pages.common_controls import (
    SEED,
)
from dashboard.pages.markets import households
from dashboard.pages.markets.households import METHOD
from dashboard.pages.scripts import solve_script
from dashboard.plots import households as plots
from dashboard.plots.cards import Card, attempt
from engine.toolkit.accuracy import percent
from engine.toolkit.solving import repeating

SHOCK = {"shock": households.BASE.shock}
PRESETS: dict[str, Settings] = {
    **{name: {**values, **SHOCK, "update": "anderson"} for name, values in households.PRESETS.items()},
    "Overshooting": {**households.PRESETS["Benchmark"], **SHOCK, "update": "damped", "damping": 0.6},
}
#: The first picture's grids, which place capital within about 0.1% at the benchmark.
QUICK = {"points": 60, "bins": 130, "nodes": 3, "periods": 500}
TITLES = (plots.LAW, plots.ALONE, plots.RECESSION, plots.ONE_AGENT)
CODE = (
    "print(solution.coefficients)",
    "print(engine.law_accuracy(solution))",
    "print(engine.wealth_distribution(solution))",
    "print(engine.capital_paths(solution, fresh=True))",
)


def controls(settings: Settings) -> Iterator[Control | Presets]:
    yield Presets(PRESETS)
    yield from households.controls(settings)
    about = "Productivity is 1 less this in bad times, and 1 plus this in good. Unemployment is 10% and 4%."
    yield households.parameter("shock", "size of the shock", 0.001, about)
    about = "The share of the step from the believed law to its refit that each iteration takes."
    yield Slider("damping", "damping", METHOD.damping, 0.1, 1, 0.01, symbol="λ", help=about)
    about = "Anderson's update learns from past steps, and so hardly depends on λ."
    yield Buttons("update", "Update", {"anderson": "Anderson", "damped": "Damped"}, help=about)
    for name, label, most in (
        ("points", "points in the saving rule", 600),
        ("bins", "points in the histogram", 1600),
        ("nodes", "nodes of mean capital", 6),
        ("periods", "quarters simulated", 10_000),
    ):
        least = QUICK[name]
        yield Slider(name, label, getattr(METHOD, name), least, most, log=most > 10, whole=True, place="more")
    yield households.top_slider()
    yield SEED
    yield Buttons("law", "First plot", {"law": "Law", "distance": "Distance"}, place=0)
    yield Player("iteration", "iteration", place=0)
    yield Buttons("alone", "Second plot", {"capital": "Capital", "errors": "Errors"}, place=1)
    yield Buttons("loss", "Loss of", {"wealth": "Wealth", "consumption": "Consumption"}, place=2)


def compute(settings: Settings) -> Iterator[Picture | Progress]:
    """A picture on coarse grids at once, and then the same on the grids that the settings ask for."""
    model = households.model_of(settings)
    chosen = {name: settings[name] for name in ("damping", "update", "top", "seed", *QUICK)}
    sharp = engine.LawOfMotion(**chosen, beliefs="rule_of_thumb", max_iterations=200)
    run = yield from _solving(model, replace(sharp, **QUICK, tolerance=1e-5))  # type: ignore[arg-type]
    if run.converged or not run.iterations:  # beliefs that do not settle need no finer grid to show it
        if run.converged and not is_solved(model, sharp):
            yield replace(_picture(settings, run), progress=SHARPENING)
        run = yield from repeating(SHARPENING, _solving(model, sharp))
    yield _picture(settings, run)


def _solving(
    model: engine.KrusellSmith, method: engine.LawOfMotion
) -> Generator[Progress, None, engine.Solution]:
    """An iterate keeps the households' rule, two histograms and a path of capital."""
    numbers = 4 * len(model.discount_factors) * (method.nodes * method.points + method.bins) + method.periods
    return timed_solving(model, method, kilobytes=8 * numbers / 1000)


def _picture(settings: Settings, run: engine.Solution) -> Picture:
    if run.convergence.empty:
        return failed_picture(why_failed(run), TITLES, script=solve_script(run), failed=run)
    at = Player.position(settings["iteration"], run.iterations)
    shown = run.at(at)
    if shown.converged:
        gini = f"Gini {engine.wealth_distribution(shown).gini:.2f}."
        sentences = [_law(shown), _fit(shown), gini, convergence_in_words(run)]
    else:
        sentences = [iteration_in_words(run, at), *[_law(shown)] * run.converged, _fit(shown)]
    cards = _cards(settings, run, shown)
    if not shown.converged:  # the first card's player names the iteration already
        cards[1:] = [replace(card, tag=iteration_tag(run, at)) for card in cards[1:]]
    return Picture(
        " ".join(sentences),
        cards,
        tone="good" if shown.converged else "neutral" if run.converged else "failed",
        lengths={"iteration": run.iterations},
        script=solve_script(shown, *CODE),
        solution=run if shown.converged else None,
        failed=None if run.converged else run,
    )


def _fit(shown: engine.Solution) -> str:
    test = engine.law_accuracy(shown)
    digits = 1 + ceil(-log10(max(1 - test.r_squared, 1e-8)))  # enough to show that it is not 1
    return f"R² is {test.r_squared:.{digits}f}, and the law alone strays by up to {percent(test.max)}."


def _law(shown: engine.Solution) -> str:
    bad, good = (
        f"{a:.4f} + {b:.4f} log K".replace("-", "−") for a, b in shown.coefficients.to_numpy().reshape(2, 2)
    )
    return f"Households forecast log K′ = {bad} in bad times, and {good} in good."


def _cards(settings: Settings, run: engine.Solution, shown: engine.Solution) -> list[Card]:
    paths = shown.remember("paths", lambda: engine.capital_paths(shown, fresh=True))

    def recession() -> Card:
        return plots.recession_plot(
            shown.remember("recession", lambda: engine.recession(shown)), settings["loss"]
        )

    return [
        plots.law_plot(paths)
        if settings["law"] == "law"
        else plots.law_distance_plot(run.convergence, run.method.limits[0], shown.iterations),
        plots.law_alone_plot(paths) if settings["alone"] == "capital" else plots.forecast_error_plot(paths),
        attempt(plots.RECESSION, recession),
        plots.one_agent_plot(paths),
    ]
