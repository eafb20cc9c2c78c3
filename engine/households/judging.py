"""How far to trust a believed law: den Haan's (2010) test, and the evidence for the verdict."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import Any, cast

import numpy as np

from engine.analysis.accuracy.doubts import percent
from engine.analysis.accuracy.grades import GOOD
from engine.core.evidence import Doubt, Estimate
from engine.core.solution import Solution, analysis
from engine.core.solve import solve
from engine.core.status import Advice
from engine.households.distribution import wealth_on_top
from engine.households.histories import TEST_PERIODS, history
from engine.households.rule import BelievedLaw, believed_law, regression

NONE_ON_TOP, MUCH_ON_TOP = 1e-4, 1e-2  # shares of all wealth


@dataclass(frozen=True)
class LawAccuracy:
    """Errors are relative gaps in capital: 0.001 is 0.1%."""

    #: Of the regression of log K' on log K, in whichever of bad and good times fits worse.
    r_squared: float
    #: The mean error of the law's forecast one quarter ahead, from the true capital.
    one_step: float
    #: Den Haan's dynamic error: the law runs alone, and is never reset to the true capital.
    mean: float
    max: float


@analysis
def law_accuracy(solution: Solution, fresh: bool = True) -> LawAccuracy:
    """How well the believed law describes what households do when they believe it.

    The test takes 2,000 `fresh` quarters, or else those on which the law was fitted.

    >>> import engine
    >>> test = engine.law_accuracy(engine.solve(engine.KrusellSmith(), engine.LawOfMotion()))
    >>> test.r_squared > 0.99999, f"{test.mean:.2%}"
    (True, '0.06%')
    """
    rule = believed_law(solution)
    times, capital = history(solution, fresh)
    one_step = np.abs(np.log(rule.forecast(capital[:-1], times) / capital[1:]))
    dynamic = np.abs(np.log(rule.alone(capital[0], times) / capital))[1:]
    _, r_squared = regression(capital, times)
    return LawAccuracy(*map(float, (r_squared.min(), one_step.mean(), dynamic.mean(), dynamic.max())))


def errors(solution: Solution) -> dict[str, float]:
    test = law_accuracy(solution)
    return {"one_step_forecast": test.one_step, "dynamic_forecast": test.mean}


def estimate(solution: Solution) -> Estimate:
    """The larger of den Haan's mean error and the gap from a solve on finer grids and other shocks."""
    rule, method = believed_law(solution), cast(Any, solution.method)  # a LawOfMotion
    doubts, dynamic = _doubts(rule, method), law_accuracy(solution).mean
    changes = {
        "points": min(2 * method.points, 20_000),
        "bins": min(2 * method.bins, 50_000),
        "nodes": min(method.nodes + 1, 9),
        "periods": max(method.periods, TEST_PERIODS),
    }
    search = {
        "update": "anderson",
        "damping": 0.4,
        "tolerance": min(method.tolerance, 1e-6),
        "max_iterations": 100,
    }
    finer_method = replace(method, **changes, **search, width=None, seed=method.seed ^ 1)
    finer = solve(solution.model, finer_method, start=solution)
    if not finer.converged:
        basis = f"The law alone misses capital by {dynamic:.2%}, but finer grids failed. {finer.cause}"
        return Estimate({}, basis, doubts)
    gap = float(np.abs(np.log(history(finer, True)[1] / history(solution, True)[1])).mean())
    basis = (
        f"Run alone on fresh shocks, the law misses capital by {dynamic:.3%} on average. "
        f"Finer grids move capital by {gap:.3%}."
    )
    advice = [Advice("Use finer grids.", changes)] if gap >= GOOD else []
    if min(dynamic, law_accuracy(finer).mean) >= GOOD:
        basis += " Finer grids cannot remove the law's own error: it forecasts from mean capital alone."
    return Estimate({"K": max(dynamic, gap)}, basis, doubts, advice, [finer])


def top_doubts(share: float, top: float) -> list[Doubt]:
    """A doubt, if more than a trace of all wealth is on the last point of a grid that reaches to `top`."""
    if share <= NONE_ON_TOP:
        return []
    higher = min(float(f"{100 * top:.3g}"), 1e6)
    reason = f"Households on the last grid point hold {percent(share)} of all wealth, and want more."
    advice = Advice(f"Raise the top of the grid to {higher:,.0f}.", {"top": higher})
    ceiling = "unreliable" if share > MUCH_ON_TOP else "rough"
    return [Doubt(reason, ceiling, [advice] if higher > 1.01 * top else [])]


def _doubts(rule: BelievedLaw, method: Any) -> list[Doubt]:
    doubts = top_doubts(wealth_on_top(rule.seen, rule.households.grids.histogram), method.top)
    if rule.quarters_outside:
        low, high = rule.box["K_lag"]
        doubts.append(
            Doubt(
                f"In {rule.quarters_outside:,} of {len(rule.times):,} quarters capital is outside its nodes, "
                f"{low:.4g} to {high:.4g}, where households' rule is an extrapolation.",
                advice=[Advice("Let the nodes move.", {"width": None})] * (method.width is not None),
            )
        )
    return doubts
