"""The three views with one stock and a limit to it: saving, storage and sudden stops."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from dataclasses import replace
from functools import partial

import numpy as np
import pandas as pd

import engine
from dashboard.live.controls import Settings
from dashboard.live.page import Picture, Progress
from dashboard.live.solves import solving
from dashboard.live.verdicts import TONES, in_words, why_failed
from dashboard.pages.classics.classic import SPLINE, Classic
from dashboard.pages.classics.long_run import settling, statistics_table
from dashboard.plots import classics as plots
from dashboard.plots.axes import number
from dashboard.plots.words import share
from engine.studies import classics
from engine.toolkit.accuracy import judging, percent
from engine.toolkit.classics import PERIODS
from engine.toolkit.solving import repeating

YEARS = 100  # of a plotted history
CROWDED = np.linspace(0, 1, 60) ** 2  # towards the limit, where a policy bends


def _saving(solution: engine.Solution, settings: Settings) -> Iterator[Picture | Progress]:
    def scene(history: pd.DataFrame) -> Picture:
        top = max(history["a"][:PERIODS].quantile(0.95), 0.5)
        found = classics.saving_statistics(history)
        return Picture(
            f"The limit binds in {share(found['at_limit'])} of years, assets average "
            f"{number(found['mean_assets'], 2)} years of income, and consumption is "
            f"{found['relative_sd']:.0%} as volatile as income.",
            [
                plots.consumption_plot(classics.policy_table(solution, top * CROWDED)),
                plots.life_plot(history[:YEARS]),
                plots.assets_plot(history),
            ],
            script="print(classics.saving_statistics(classics.long_run(solution)))",
        )

    return settling([solution], scene)


def _storage(solution: engine.Solution, settings: Settings) -> Iterator[Picture | Progress]:
    def scene(history: pd.DataFrame) -> Picture:
        top = max(history["s"][:PERIODS].quantile(0.95), settings["sigma"])
        found = classics.storage_statistics(history)
        rows = {
            "years without stocks, %": 100 * found["stock_outs"],
            "mean stocks, in usual harvests": found["mean_stocks"],
            "price: s.d. over mean": found["variation"],
            "price: autocorrelation": found["autocorrelation"],
            "price: skewness": found["skewness"],
        }
        hint = f"The log of the harvest has an autocorrelation of {settings['rho']:g}, and no skewness."
        return Picture(
            f"Stocks run out in {share(found['stock_outs'])} of years. The price has an autocorrelation of "
            f"{number(round(found['autocorrelation'], 2))} and a skewness of {found['skewness']:.1f}.",
            [
                plots.price_plot(classics.policy_table(solution, top * CROWDED), settings["elasticity"]),
                plots.price_history_plot(history[:YEARS]),
                statistics_table({"value": rows}, len(history), hint),
            ],
            script="print(classics.storage_statistics(classics.long_run(solution)))",
        )

    return settling([solution], scene)


def _sudden_stop(market: engine.Solution, settings: Settings) -> Iterator[Picture | Progress]:
    solutions = {"market": market}
    planner = yield from solving(market.model.with_values({"planner": True}), market.method, "The planner")
    if planner.converged:
        same_step = min(market.iterations, planner.iterations)
        solutions["planner"] = planner if market.converged else planner.at(same_step)
    for scene in settling(list(solutions.values()), partial(_borrowing, solutions)):
        if isinstance(scene, Progress) or scene.progress or not market.converged:
            yield scene
        elif not planner.converged:
            headline = f"{scene.headline} The planner's solve failed. {why_failed(planner)}"
            yield replace(scene, headline=headline, tone="warning")
        else:
            checking = Progress("Checking the planner's answer", optional=True)
            yield replace(scene, progress=checking)
            verdict = yield from repeating(checking, judging(planner))
            yield _with_planners_gain(scene, market, planner, verdict)


def _borrowing(solutions: Mapping[str, engine.Solution], *samples: pd.DataFrame) -> Picture:
    histories = dict(zip(solutions, samples, strict=True))
    low, high = np.quantile([history["b"][:PERIODS] for history in samples], [0, 0.98]).tolist()
    ends = low - (margin := 0.1 * (high - low) + 0.005), high + margin
    policies = {name: classics.policy_table(s, np.linspace(*ends, 150)) for name, s in solutions.items()}
    found = {name: classics.debt_statistics(history) for name, history in histories.items()}
    columns = {
        name: {
            "years at the limit, %": 100 * each["at_limit"],
            "mean debt": each["mean_debt"],
            "s.d. of tradable consumption": each["sd"],
            "its lowest value": each["lowest"],
        }
        for name, each in found.items()
    }
    shares = [f"{share(each['at_limit'])} of years for the {name}" for name, each in found.items()]
    hint = "Debt and consumption are in years of usual tradable income."
    table = statistics_table(columns, len(samples[0]), hint)
    return Picture(
        f"The limit binds in {', and '.join(shares)}.",
        [plots.bond_plot(policies), plots.debt_plot(histories, ends), table],
        script="print(classics.debt_statistics(classics.long_run(solution)))",
    )


def _with_planners_gain(
    scene: Picture, market: engine.Solution, planner: engine.Solution, verdict: engine.Verdict
) -> Picture:
    """The gain is so small that it is given only if the planner's `verdict` is good."""
    code = [
        scene.script,
        'planner = engine.solve(model.with_values({"planner": True}), method)',
        "print(classics.debt_statistics(classics.long_run(planner)))",
    ]
    if verdict.grade != "good":
        headline = f"{scene.headline} The planner's solve: {in_words(verdict, model=planner.model)}"
        return replace(scene, headline=headline, script="\n".join(code), tone=TONES[verdict.grade])
    gain = percent(float(engine.consumption_equivalent(market, planner)))
    headline = f"{scene.headline} The planner's gain is worth {gain} of consumption."
    code.append("print(engine.consumption_equivalent(solution, planner))")
    return replace(scene, headline=headline, script="\n".join(code))


_limited = partial(
    Classic, pea=SPLINE, knots=(200, 2000), draft=engine.TimeIteration(knots=25, tolerance=1e-4)
)
SAVING = _limited("saving", "Buffer stock", engine.BufferStock(), _saving, draft=None)
STORAGE = _limited("storage", "Storage", engine.Storage(), _storage)
SUDDEN_STOP = _limited("stops", "Sudden stops", engine.SuddenStop(), _sudden_stop)
