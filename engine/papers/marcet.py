"""Marcet (1991): the method, and asset prices in an economy with production."""

from __future__ import annotations

import numpy as np

from engine.analysis.accuracy.refinement import path_gap
from engine.analysis.beliefs.stability import stability
from engine.analysis.dynamics.impulse import impulse_response
from engine.analysis.dynamics.moments import moments
from engine.analysis.prices.asset_responses import asset_response
from engine.analysis.prices.stocks import (
    EquityPremium,
    equity_premium,
    stock_price,
    stock_returns,
    wage_for_volatility,
)
from engine.core.solution import Solution
from engine.core.solve import solve
from engine.methods.closed_form import ClosedForm
from engine.methods.homotopy import homotopy
from engine.methods.learning.method import Learning
from engine.methods.pea.method import PEA
from engine.models.blend import Blend
from engine.models.growth import Growth
from engine.models.habit import HabitTree
from engine.models.lucas import LucasTree
from engine.models.mixed_utility import MixedUtilityGrowth
from engine.papers.den_haan_marcet import TABLE_1
from engine.papers.findings import Curve, Exhibit, Findings, Paper, Result, claim, figure
from engine.papers.marcet_table import CALIBRATION, humps, marcet_table


def quarterly() -> Solution:
    return solve(Growth(**CALIBRATION), PEA(degree=3))


def method() -> Findings:
    for degree in (1, 3):
        roots = stability(solve(LucasTree(), PEA(degree=degree, polynomial="plain"))).eigenvalues.real
        yield figure(f"Lucas tree, degree {degree}: the largest root of S is δ", 0.95, roots[0], 1e-6, 4)
    habit = solve(HabitTree(), PEA(degree=4))
    terms = set(habit.coefficients.index.get_level_values("term"))
    alone = habit.converged and not any("d_lag" in term for term in terms)
    yield claim("With habit, expectations need only today's dividend", "yes", habit.reason, alone)

    walks = {
        "parameters": (Growth(mu=0), Growth(mu=1)),
        "utility": (MixedUtilityGrowth(weight=0, sigma=0.02), MixedUtilityGrowth(weight=1, sigma=0.02)),
        "a linear process": (Blend(model=Growth(), weight=0), Blend(model=Growth(), weight=1)),
    }
    for name, (first, last) in walks.items():
        *steps, end = homotopy(first, last, PEA())
        gap = path_gap(end, solve(last, PEA())).loc["c", "mean"]
        found = f"in {len(steps)} steps, at a relative gap of {gap / 100:.0e} from a direct solve"
        yield claim(
            f"A homotopy in {name} reaches the solution", "yes", found, end.model == last and gap < 0.01
        )

    learnt = solve(Growth(mu=0), ClosedForm())
    for mu in TABLE_1:  # a constant gain tracks the moving parameter, and a falling one then converges
        last_step = Learning() if mu == 1 else Learning(periods=20_000, tracking=1, tolerance=0.5)
        learnt = solve(Growth(mu=mu), last_step, learnt)
        yield None
    for name, theirs, column in zip(("β₁", "β₂", "β₃"), TABLE_1[1.0], learnt.coefficients.index, strict=True):
        yield Curve(name, learnt.history.index * 2, learnt.history[column])
        yield Curve(name, [400], [theirs], published=True)
        yield figure(
            f"The stochastic algorithm finds {name} at μ = 1",
            theirs,
            learnt.coefficients[column],
            0.1 * abs(theirs),
            2,
        )


def _judged(solution: Solution, name: str, low: float, high: float, unless: str = "") -> Result:
    """A row of the table that the page on asset prices shows. It matches if its figure is in this range."""
    published, computed, value = solution.remember("marcet", lambda: marcet_table(solution)).loc[name]
    return claim(name, published, computed, low <= value <= high, unless=unless)


def figure_1() -> Findings:
    solution = quarterly()
    response = impulse_response(solution, 81, units="sd")
    c, k, y = response["c"], response["k"], response["y"]
    for name, series in (("consumption", c), ("capital", k), ("output", y)):
        yield Curve(name, series.index, series)
    yield claim("Capital rises for a long time", "yes", f"for {k.idxmax()} quarters", k.idxmax() > 20)
    yield claim(
        "Output decays from the start",
        "yes",
        f"it halves in {(y > y[0] / 2).sum()} quarters",
        (y.diff() < 0)[1:].all(),
    )
    yield claim(
        "Consumption's response is a hump",
        "yes",
        f"{c[0]:.3f}, {c.max():.3f}, then {c[80]:.3f}",
        0 < c.idxmax() < 80,
    )
    noisy = [impulse_response(solution, 60, kind="projection", seed=n)["c"].idxmax() for n in range(20)]
    yield _judged(
        solution,
        "Peak of consumption's response",
        4,
        5,
        "The top is very flat, but noise is not the cause: in 20 samples of 20,000 periods the paper's own "
        f"estimator peaks at {min(noisy)} to {max(noisy)}. We have not found the cause.",
    )
    impact = impulse_response(solution, 1, units="level").loc[0]
    share = impact["i"] / impact["y"]
    yield claim("Investment absorbs most of the shock", "yes", f"{share:.0%} on impact", share > 0.5)
    b = impulse_response(solution, 600, units="level")["c"]
    ratio = (b @ b) / solution.simulate(400_000)["c"].var()
    yield claim(
        "Responses add up to the variance (equation 3.7)",
        "nearly",
        f"{ratio:.0%} of it, for c",
        abs(ratio - 1) < 0.1,
    )


def figure_2() -> Findings:
    solution = quarterly()
    response = asset_response(solution, [1, 20, 80], periods=81)
    for maturity in (1, 20, 80):
        yield Curve(f"{maturity}-quarter yield", response.index, 400 * response[f"yield_{maturity}"])
    short = response["yield_1"]
    yield claim(
        "The short rate rises after a good shock, and later falls",
        "yes",
        f"it is above normal for {(short > 0).sum()} quarters",
        short[0] > 0 > short[80],
    )
    yield _judged(solution, "Short and long rates move in opposite directions", 2, 160)
    (recessions, share), (drops, count) = solution.remember("humps", lambda: humps(solution))
    yield claim("Humped curves come in recessions", "yes", recessions, share > 0.9)
    yield claim(
        "A sudden drop from good times gives a hump",
        "yes",
        drops,
        count > 0,
        unless="A hump needs low productivity and depleted capital together, as late in a recession. "
        "After good times capital is high.",
    )
    likeness = response["stock"].corr(impulse_response(solution, 81)["c"])
    yield claim(
        "With d = c the stock responds much as consumption does",
        "yes",
        f"correlation {likeness:.2f}",
        likeness > 0.8,
    )


def _impossible(stock: EquityPremium) -> str:
    return (
        f"No asset this volatile can earn more than {400 * stock.bound * stock.return_sd:.2f}% a year here "
        "(the Hansen–Jagannathan bound). The paper warns that numerical error moves its premia."
    )


def stocks() -> Findings:
    solution = quarterly()
    wage = wage_for_volatility(solution, 0.04)
    levered = [
        equity_premium(solution, "fixed_wage", share * wage) for share in np.linspace(0, 1, 13) ** 0.25
    ]
    yield Curve("fixed wage", [each.return_sd for each in levered], [400 * each.premium for each in levered])
    yield Curve("fixed wage", [0.04], [0.32], published=True)
    ratio = 100 * equity_premium(solution).return_sd / moments(solution, "growth").loc["c", "sd"]
    yield claim(
        "With d = c, returns are as volatile as consumption growth",
        "almost the same",
        f"{ratio:.1f} times as volatile",
        abs(ratio - 1) < 0.25,
        unless="That is so with log utility. At γ = 4 a good shock also lowers long rates, which lifts the "
        "price.",
    )
    yield _judged(solution, "Equity premium, d = c", 0.13, 0.16, _impossible(levered[0]))
    yield claim(
        "The premium is far below the 5% of the data",
        "yes",
        f"at most {400 * levered[-1].premium:.2f}% a year",
        4 * levered[-1].premium < 0.01,
    )
    gap = abs(stock_price(solution, "capital") / solution.policy()["k"] - 1)
    yield claim("With constant returns the price is the capital stock", "yes", f"to {gap:.0e}", gap < 1e-4)
    yield _judged(
        solution,
        "Standard deviation of returns, constant returns",
        0.0018,
        0.002,
        "This return is capital's marginal product, so no error in pricing enters ours. We have not found "
        "the cause.",
    )
    yield _judged(solution, "Fixed wage, chosen to make the s.d. 0.04", 0.29, 0.35, _impossible(levered[-1]))
    path = solution.simulate(20_000)
    price = stock_price(solution, "fixed_wage", wage, k_lag=path["k_lag"], theta=path["theta"])
    returns = (price + path["c"] - wage) / np.roll(price, 1)
    shocks = np.log(path["theta"]) - CALIBRATION["rho"] * np.log(path["theta"].shift())
    yield figure("Correlation of those returns with the shock", 0.97, returns.corr(shocks), 0.03, 2)
    yield _judged(solution, "Returns are more volatile in recessions", 1.01, np.inf)
    tree = solve(LucasTree(gamma=1, intercept=0.8, sigma=0.5), PEA(degree=4))
    low, high = stock_returns(tree, "tree", d=[7, 9])["volatility"]
    yield claim(
        "So they are without production",
        "yes",
        f"s.d. {low:.3f} at d = 7 and {high:.3f} at d = 9",
        low > high,
    )


PAPER = Paper(
    "marcet",
    "Marcet (1991)",
    "Solving Non-Linear Stochastic Models by Parameterizing Expectations: An Application to Asset Pricing "
    "with Production",
    (
        Exhibit(
            "Sections 1 and 2: the method",
            "The worked examples, the three homotopies, and learning. The paper's one table is Table 1 of "
            "den Haan and Marcet; learning must come within 10% of its last row, which is itself one noisy "
            "sample.",
            method,
            ("thousands of periods of learning at μ = 1", "coefficient"),
        ),
        Exhibit(
            "Figure 1: the real economy",
            "One good shock at the quarterly calibration, free of sampling noise. Our copy of the paper "
            "has lost its figures, so the comparison is with what the text says about them.",
            figure_1,
            ("quarters after the shock", "standard deviations of the variable"),
        ),
        Exhibit(
            "Figure 2: interest rates",
            "The same shock raises short rates and lowers long ones. The comparison is with the text.",
            figure_2,
            ("quarters after the shock", "basis points a year"),
        ),
        Exhibit(
            "Section 3: stock returns",
            "Three kinds of dividend: all of consumption, capital's income, and consumption less a fixed "
            "wage. Our moments come by quadrature.",
            stocks,
            ("standard deviation of the quarterly return", "equity premium, % a year"),
        ),
    ),
    "the computing times; backsolving; and the applications that the paper only cites.",
)
