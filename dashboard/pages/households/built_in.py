"""The six economies of the page."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import pandas as pd

import engine
from dashboard.live.controls import Buttons, Settings, Slider
from dashboard.pages.households.study import Study
from dashboard.plots import programs as plots
from dashboard.plots.cards import Card

Drawn = tuple[str, Sequence[Card]]
JACOBIANS = {"transfer": "the transfer", "r": "the real return"}


def named(**names: str) -> Any:
    """Some of a solution's statistics, under names for a reader."""
    return lambda solution: {words: solution.statistics[name] for name, words in names.items()}


def search(worker: engine.Solution, settings: Settings) -> Drawn:
    found = worker.statistics
    headline = (
        f"The worker holds out for a wage of {found['reservation_wage']:.2f}, and takes "
        f"{found['acceptance']:.0%} of offers. Unemployment is {found['unemployment']:.1%}."
    )
    return headline, [plots.offer_value_plot(worker), plots.wages_plot(worker)]


def default(country: engine.Solution, settings: Settings) -> Drawn:
    found = country.statistics
    headline = (
        f"The country defaults {found['defaults_per_100_years']:.1f} times a century, and owes "
        f"{found['debt_to_output']:.1f}% of a quarter's income."
    )
    return headline, [plots.bond_price_plot(country), plots.default_set_plot(country)]


def profiles(cohort: Any) -> pd.DataFrame:
    return cohort.model.profiles(cohort.distribution)


def life(cohort: engine.Solution, settings: Settings) -> Drawn:
    table = profiles(cohort)
    assets = table["assets"]
    headline = (
        f"Assets peak at {assets.idxmax():.0f}, at {assets.max():.1f} times the starting wage. "
        f"At 25, {table['share_at_limit'].iloc[0]:.0%} are at their borrowing limit."
    )
    draw = (plots.profiles_plot, plots.assets_plot, plots.inequality_plot, plots.at_limit_plot)
    return headline, [plot(table) for plot in draw]


def firms(industry: engine.Solution, settings: Settings) -> Drawn:
    found = industry.statistics
    headline = (
        f"The price is {found['price']:.2f}. Each period {found['exit_rate']:.1%} of firms exit, and the "
        f"mean firm has {found['mean_employment']:.0f} workers."
    )
    return headline, [plots.staying_plot(industry), plots.sizes_plot(industry)]


def crunch_path(economy: Any) -> pd.DataFrame:
    return economy.remember("crunch", lambda: economy.model.own_transition(economy, economy.method.horizon))


def crunch(before: Any, settings: Settings) -> Drawn:
    path, model = crunch_path(before), before.model
    after = engine.solve(model.with_values({"limit": model.new_limit}), before.method, start=before)
    first, last = (100 * path.attrs[end]["annual_rate"] for end in ("before", "after"))
    farthest = max(100 * path["annual_rate"], key=lambda rate: abs(rate - first))
    headline = f"The interest rate goes from {first:.2f}% a year to {last:.2f}%"
    headline += f", by way of {farthest:.2f}%." if abs(farthest - last) > 0.01 else "."
    if model.new_limit == model.limit:
        headline = f"The limit does not change, so the interest rate stays at {first:.2f}% a year."
    cards = [plots.crunch_plot(path, model.periods_per_year), plots.bonds_plot(before, after)]
    return headline.replace("-", "−"), cards


def channels(economy: Any) -> pd.DataFrame:
    return economy.remember("channels", lambda: economy.model.channels(economy))


def hank(economy: engine.Solution, settings: Settings) -> Drawn:
    table, spending = channels(economy), engine.jacobian(economy, "c", "transfer", 25)
    first, of = table.iloc[0], settings["jacobian"]
    headline = (
        f"A cut of 1 point a year lifts consumption by {first['total']:.2%}, and the indirect "
        f"part is {first['indirect']:.2%}. One agent's rises by {first['one_agent']:.2%}."
    )
    cards = [
        plots.channels_plot(table),
        plots.rates_plot(engine.impulse_response(economy, units="level")),
        plots.windfall_plot(spending),
        plots.jacobian_plot(
            spending if of == "transfer" else engine.jacobian(economy, "c", of, 25), JACOBIANS[of]
        ),
    ]
    return headline, cards


STUDIES = (
    Study(
        "search",
        "Job search",
        engine.McCall(points=801),
        search,
        named(
            reservation_wage="the reservation wage",
            acceptance="the share of offers taken",
            unemployment="unemployment",
        ),
    ),
    Study(
        "default",
        "Default",
        engine.Arellano(low=-0.45, high=0.05, split=True),
        default,
        named(
            defaults_per_100_years="the number of defaults",
            debt_to_output="the debt",
        ),
        more=[
            Slider("income_points", "points of income", 51, 11, 61, 10, whole=True),
            Slider("bond_points", "points of debt", 251, 51, 301, 50, whole=True),
        ],
        quick={"grid_fineness": 0.4, "process_fineness": 0.4},
    ),
    Study(
        "life",
        "Life cycle",
        engine.LifeCycle(top=400),
        life,
        lambda cohort: {
            f"the profile of {name}": profiles(cohort)[name] for name in ("consumption", "assets")
        },
    ),
    Study(
        "firms",
        "Entry and exit",
        engine.Hopenhayn(points=601),
        firms,
        named(price="the price", exit_rate="the rate of exit", mean_employment="the size of firms"),
        quick={"process_fineness": 1 / 3},
    ),
    Study(
        "crunch",
        "Credit crunch",
        engine.Huggett(points=400),
        crunch,
        lambda economy: {"the interest rate": crunch_path(economy)["annual_rate"][:60]},
        more=[Slider("periods", "length of the crunch, in two-month periods", 24, 1, 48, whole=True)],
        sharp={"horizon": 150},
        quick={"grid_fineness": 0.08, "horizon": 60},
    ),
    Study(
        "hank",
        "HANK",
        engine.Hank(),
        hank,
        lambda economy: {
            f"the {name} response": channels(economy)[name][:13] for name in ("total", "indirect")
        },
        more=[Buttons("jacobian", "Jacobian in", {"transfer": "Transfer", "r": "Real return"}, place=3)],
        sharp={"horizon": 200},
        quick={"grid_fineness": 0.25, "horizon": 80},
    ),
)
