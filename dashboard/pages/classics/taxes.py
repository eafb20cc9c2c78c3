"""The view of optimal taxes: a government with risk-free debt, beside one that can insure itself."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np
import pandas as pd

import engine
from dashboard.live.controls import Buttons, Settings
from dashboard.live.page import Picture, Progress
from dashboard.pages.classics.classic import SPLINE, Classic
from dashboard.pages.classics.long_run import settling, statistics_table
from dashboard.plots import classics as plots
from engine.studies import classics

#: The lengths of the spells of peace and war, in turn.
SPELLS = (4, 3, 6, 12, 10)
YEARS = 200  # of random wars
HISTORY = Buttons("wars", "Wars", {"two": "Two wars", "random": "Random wars"}, place=0)


def _scenes(solution: engine.Solution, settings: Settings) -> Iterator[Picture | Progress]:
    model = solution.model
    assert isinstance(model, engine.Ramsey)
    if settings["wars"] == "two":
        war = np.repeat(np.arange(len(SPELLS)) % 2, SPELLS)
    else:
        war = solution.simulate(YEARS, g=model.g_low)["g"].to_numpy() > model.g_low
    paths, insured = classics.through_wars(solution, war), classics.lucas_stokey(model)
    code = [
        f"print(classics.through_wars(solution, {war.astype(int).tolist()}))",
        "print(classics.lucas_stokey(model), classics.tax_statistics(classics.long_run(solution)))",
    ]

    def scene(history: pd.DataFrame) -> Picture:
        found = classics.tax_statistics(history)
        columns = {
            "risk-free debt": {
                "tax: mean, %": 100 * found["mean"],
                "tax: s.d., points": 100 * found["sd"],
                "tax: autocorrelation": found["autocorrelation"],
                "years at a debt limit, %": 100 * found["at_limit"],
            },
            "complete markets": {"tax: mean, %": 100 * insured.tau, "tax: s.d., points": 0},
        }
        hint = f"Spending has an autocorrelation of {round(found['spending_autocorrelation'], 1) + 0:g}."
        return Picture(
            f"With risk-free debt the tax averages {found['mean']:.1%}, with a standard deviation of "
            f"{100 * found['sd']:.1f} points. With complete markets it is always {insured.tau:.1%}.",
            [
                plots.tax_plot(paths),
                plots.public_debt_plot(paths),
                statistics_table(columns, len(history), hint),
            ],
            script="\n".join(code),
        )

    return settling([solution], scene)


TAXES = Classic(
    "taxes",
    "Optimal taxes",
    engine.Ramsey(),
    _scenes,
    pea=SPLINE,
    knots=(40, 120),
    draft=engine.TimeIteration(knots=10, tolerance=1e-5),
    extra=[HISTORY],
)
