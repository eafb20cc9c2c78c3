"""Marcet's (1991, section 3) claims about asset prices, each beside the value computed here."""

from __future__ import annotations

import numpy as np
import pandas as pd

from engine.analysis.dynamics.impulse import impulse_response
from engine.analysis.dynamics.states import BOOM, RECESSION, state_after
from engine.analysis.prices.asset_responses import asset_response
from engine.analysis.prices.bonds import yields_at
from engine.analysis.prices.curve_shapes import SHAPES, classify, yield_history
from engine.analysis.prices.stocks import equity_premium, stock_returns, wage_for_volatility
from engine.core.solution import Solution, analysis, one_state

CALIBRATION = {"gamma": 4.0, "delta": 0.99, "mu": 0.98, "rho": 0.95, "sigma": 0.009, "alpha": 0.33}
QUARTERS = np.arange(1, 161)


@analysis
def marcet_table(solution: Solution) -> pd.DataFrame:
    """For each claim: what the `paper` says, what is `computed` in words, and its main `figure`.

    `solution` is of the growth model at the paper's quarterly calibration.

    >>> import engine
    >>> model = engine.Growth(gamma=4, delta=0.99, mu=0.98, sigma=0.009)
    >>> engine.marcet_table(engine.solve(model, engine.PEA(degree=3)))["computed"].iloc[0][:11]
    '15 quarters'
    """
    if solution.model.numbers != CALIBRATION:
        settings = ", ".join(f"{name}={value:g}" for name, value in CALIBRATION.items())
        raise ValueError(f"The paper's figures are for Growth({settings}), not for {solution.model!r}.")
    rows = _rates(solution) | _stocks(solution)
    return pd.DataFrame.from_dict(rows, "index", columns=["paper", "computed", "figure"]).rename_axis("claim")


def _rates(solution: Solution) -> dict[str, tuple[str, str, float]]:
    c = impulse_response(solution, 80)["c"]
    peak, top = int(c.idxmax()), c.index[c >= 0.99 * c.max()]

    impact = 400 * asset_response(solution, QUARTERS, None, periods=1).loc[0].to_numpy()
    turn = int(QUARTERS[np.sign(impact) != np.sign(impact[0])][0])

    in_recessions, after_drops = solution.remember("humps", lambda: humps(solution))
    return {
        "Peak of consumption's response": (
            "4–5 quarters",
            f"{peak} quarters; within 1% of the peak from {top[0]} to {top[-1]}",
            peak,
        ),
        "Short and long rates move in opposite directions": (
            "yes",
            f"{impact[0]:+.1f} basis points a year at 1 quarter and {impact[-1]:+.1f} at 160; "
            f"the sign changes at {turn} quarters",
            turn,
        ),
        "Humped curves come in recessions": (
            "yes, after a sudden drop",
            f"{in_recessions[0]}; {after_drops[0]}",
            in_recessions[1],
        ),
    }


def humps(solution: Solution) -> tuple[tuple[str, float], tuple[str, float]]:
    """In words and as a figure: the share of humped curves in recessions, and the drops that give a hump."""
    history = yield_history(solution, 4, 40_000)
    humped = history[history["shape"] == "humped"]
    steady = solution.model.steady_state
    depleted = ((humped["theta"] < steady["theta"]) & (humped["k_lag"] < steady["k"])).mean()
    drops = [one_state(solution.model, state_after(solution, [1.0] * n + [-1.0] * n)) for n in range(1, 9)]
    sudden = np.sum(classify(yields_at(solution, QUARTERS, np.hstack(drops)), 4) == SHAPES.index("humped"))
    return (
        (f"{depleted:.1%} of humps come with productivity and capital both below the steady state", depleted),
        (f"{sudden} of {len(drops)} sudden drops give one", sudden),
    )


def _stocks(solution: Solution) -> dict[str, tuple[str, str, float]]:
    premium, calm = 100 * equity_premium(solution).premium, equity_premium(solution, "capital").return_sd
    wage = wage_for_volatility(solution, 0.04)
    levered = equity_premium(solution, "fixed_wage", wage)
    bad, good = (
        stock_returns(solution, "fixed_wage", wage, **state_after(solution, shocks))["volatility"].item()
        for shocks in (RECESSION, BOOM)
    )
    return {
        "Equity premium, d = c": (
            "about 0.15%, period not stated",
            f"{premium:.4f}% a quarter, {4 * premium:.3f}% a year",
            premium,
        ),
        "Standard deviation of returns, constant returns": ("0.0019", f"{calm:.4f}", calm),
        "Fixed wage, chosen to make the s.d. 0.04": (
            "premium 0.32%",
            f"at wage {wage:.2f}: s.d. {levered.return_sd:.3f}, premium {400 * levered.premium:.2f}% a year; "
            f"dividends negative {levered.negative_dividends:.0%} of the time",
            400 * levered.premium,
        ),
        "Returns are more volatile in recessions": (
            "yes",
            f"with that wage, s.d. {bad:.3f} in a recession and {good:.3f} in a boom",
            bad / good,
        ),
    }
