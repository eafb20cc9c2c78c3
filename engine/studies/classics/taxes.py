"""Optimal taxes in `Ramsey`, beside those of Lucas and Stokey (1983), whose government can insure itself."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy import optimize

from engine.arrays import Array
from engine.core.solution import Solution, analysis, one_state, require_feasible
from engine.models.ramsey import Ramsey
from engine.studies.checks import require_model
from engine.studies.classics.limits import ROUNDING


class CompleteMarkets(NamedTuple):
    """The plan of a government whose debt may depend on spending. Arrays hold peace, then war."""

    #: The tax rate and the multiplier on the budget, which never change.
    tau: float
    lam: float
    c: Array
    #: The debt that falls due.
    owed: Array


def lucas_stokey(model: Ramsey) -> CompleteMarkets:
    """The optimal plan with complete markets, for a government that starts in peace and without debt.

    >>> round(lucas_stokey(Ramsey()).tau, 3)
    0.183
    """
    require_model(model, Ramsey, "lucas_stokey")
    chain, gamma, m = model.chains["g"], model.gamma, 1 + 1 / model.nu

    def consumption(tau: float, g: float) -> float:
        return float(optimize.brentq(lambda c: (c + g) ** (m - 1) * c**gamma - (1 - tau), 0, 1, xtol=1e-15))

    def plan(tau: float) -> CompleteMarkets:
        c = np.array([consumption(tau, g) for g in chain.values])
        u = c**-gamma
        surpluses = np.linalg.solve(
            np.eye(2) - model.delta * chain.transition, u * c - (c + chain.values) ** m
        )
        return CompleteMarkets(tau, tau / (gamma + m - 1 - m * tau), c, surpluses / u)

    highest = min((gamma + m - 1) / m, 1) - 1e-6  # the top of the Laffer curve, where lam is infinite
    if plan(highest).owed[0] < 0:
        raise ValueError("No tax rate can pay for this spending. Lower g_low or g_high.")
    return plan(optimize.brentq(lambda tau: plan(tau).owed[0], 0, highest, xtol=1e-14))


@analysis
def through_wars(solution: Solution, war: ArrayLike) -> pd.DataFrame:
    """Both governments, starting without debt, through years that are at `war` (true) or at peace.

    The columns are `war`, then the `tax` rate and the `debt` due with risk-free debt, and then
    `insured_tax` and `insured_debt`, from `lucas_stokey`.

    >>> import engine
    >>> solution = engine.solve(engine.Ramsey(), engine.TimeIteration())
    >>> through_wars(solution, [0, 1, 0])["insured_debt"].round(2).abs().tolist()
    [0.0, 0.2, 0.0]
    """
    model = require_model(solution.model, Ramsey, "through_wars")
    years = np.asarray(war)
    if years.ndim != 1 or not years.size or not np.isin(years, (0, 1)).all() or years[0]:
        raise ValueError("war must be a list with 0 for each year of peace and 1 for war, starting with 0.")
    years, chain, insured = years.astype(int), model.chains["g"], lucas_stokey(model)
    shocks = chain.innovations[years, np.roll(years, -1)]
    start = one_state(model, {"b_lag": 0.0, "lam_lag": insured.lam, "g": model.g_low})
    with np.errstate(all="ignore"):
        frames = solution.rule.path(start, shocks[None, :, None])
    require_feasible(model, frames)
    path = model.named(frames[:, :, 0])
    columns = {"war": years == 1, "tax": path["tau"], "debt": path["b_lag"]}
    columns |= {"insured_tax": np.full(len(years), insured.tau), "insured_debt": insured.owed[years]}
    return pd.DataFrame(columns, pd.RangeIndex(len(years), name="year"))


def tax_statistics(history: pd.DataFrame) -> dict[str, float]:
    """The `mean`, `sd` and `autocorrelation` of the tax rate in a simulation of `Ramsey`.

    Then that of spending (`spending_autocorrelation`), `mean_debt`, and the share of years `at_limit`.
    """
    tax = history["tau"]
    return {
        "mean": float(tax.mean()),
        "sd": float(tax.std()),
        "autocorrelation": float(tax.autocorr()),
        "spending_autocorrelation": float(history["g"].autocorr()),
        "mean_debt": float(history["b"].mean()),
        "at_limit": float(np.mean(history["at_max"] + history["at_min"] > ROUNDING)),
    }
