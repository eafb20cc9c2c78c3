"""Marcet and Marshall (1994): why PEA converges. It has no tables, so its claims are put to the test."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from engine.analysis.accuracy.contraction import contraction_rate
from engine.analysis.accuracy.euler import euler_errors
from engine.analysis.accuracy.refinement import path_gap
from engine.analysis.beliefs.stability import stability
from engine.core.model import Model
from engine.core.solve import solve
from engine.equations.notation import E, Variables, exp, log, minimum
from engine.methods.learning.method import Learning
from engine.methods.pea.method import PEA
from engine.methods.projection.method import Projection
from engine.models.growth import Growth
from engine.models.irreversible import IrreversibleGrowth
from engine.models.linear_market import LinearMarket
from engine.papers.den_haan_marcet import THEIRS, walk
from engine.papers.findings import Curve, Exhibit, Findings, Paper, claim

SIMULATED = PEA(degree=3, integration="simulation")


@dataclass(frozen=True, kw_only=True)
class TimesConsumption(IrreversibleGrowth):
    """Equation 22: the same Kuhn-Tucker condition times c, which the paper warns against."""

    def equations(p: Any, v: Variables) -> None:
        v.theta = exp(p.rho * log(v.theta(-1)) + p.sigma * v.shock("eps"))
        v.y = v.theta * v.k(-1) ** p.alpha
        worth = v.c(+1) ** -p.gamma * (p.alpha * v.y(+1) / v.k + p.mu) - p.mu * v.multiplier(+1)
        saving = p.delta * E(v.c * worth)
        v.c = minimum(saving ** (1 / (1 - p.gamma)), v.y)
        v.k = p.mu * v.k(-1) + v.i
        v.i = v.y - v.c
        v.multiplier = v.c**-p.gamma - saving / v.c


def constraint() -> Findings:
    path = solve(IrreversibleGrowth(), PEA(degree=5)).simulate(10_000)
    i, multiplier = path["i"], path["multiplier"]
    yield claim(
        "Steps (a) and (b) meet the Kuhn–Tucker conditions",
        "yes",
        f"in all 10,000 periods; the constraint binds in {(multiplier > 0).mean():.0%}",
        min(i.min(), multiplier.min()) >= 0 and (i * multiplier).max() < 1e-12 < multiplier.max(),
    )
    beliefs, lowest = np.linspace(0.8, 1.2, 81), []
    for name, kind in (("equation 20", IrreversibleGrowth), ("equation 22", TimesConsumption)):
        model: Model = kind(gamma=0.5)
        state = model.states_at_rest
        frames = model.frames_given(state, model.steady_psi * beliefs[None])
        lowest.append(model.named(frames)["multiplier"].min())
        yield Curve(name, beliefs, model.named(frames)["multiplier"])
    yield claim(
        "Times c (equation 22), they can give a negative multiplier",
        "yes",
        f"at γ = 0.5 it falls to {lowest[1]:.2f}; under equation 20, to {lowest[0]:.2f}",
        lowest[1] < -1e-3 < lowest[0],
    )


def learning() -> Findings:
    for slope in (-2.0, 0.5, 1.5):
        model = LinearMarket(b=slope)
        root = stability(solve(model, PEA(degree=1))).eigenvalues.real.max()
        learnt = solve(model, Learning(beliefs="rule_of_thumb", periods=100_000))
        damped = solve(model, PEA(degree=1, update="damped", damping=0.1, beliefs="rule_of_thumb"))
        yield Curve(f"b = {slope:g}", learnt.history.index / 2, np.log10(learnt.history["distance"]))
        for name, solution in (("Learning", learnt), ("A small λ", damped)):
            yield claim(
                f"{name} converges just when the roots of S are below 1: b = {slope:g}",
                "yes",
                f"largest root {root:.2f}; {solution.status.value}",
                solution.converged == (root < 1),
            )


def convergence() -> Findings:
    model, lengths = Growth(), (1000, 10_000, 100_000)
    exact = solve(model, Projection(degree=12, width=4))

    def gap(method: PEA) -> float:
        return float(path_gap(solve(model, method), exact).loc["c", "max"])

    by_degree = [gap(PEA(degree=degree)) for degree in range(1, 6)]
    yield Curve("no sampling noise", range(1, 6), np.log10(by_degree))
    yield claim(
        "The largest gap from the true path falls with the degree",
        "Proposition 1",
        f"from {by_degree[0]:.2g}% of c at degree 1 to {by_degree[-1]:.5f}% at degree 5",
        (np.diff(by_degree) < 0).all(),
    )
    by_length = []
    for periods in lengths:
        gaps = []
        for degree in (1, 2, 3):
            gaps.append(
                np.mean([gap(replace(SIMULATED, degree=degree, periods=periods, seed=n)) for n in range(3)])
            )
            yield None
        yield Curve(f"{periods:,} periods", (1, 2, 3), np.log10(gaps))
        by_length.append(gaps[-1])
    yield claim(
        "It falls with the length of the simulation",
        "Proposition 1",
        ", ".join(f"{size:.2g}% at {periods:,}" for size, periods in zip(by_length, lengths, strict=True)),
        (np.diff(by_length) < 0).all(),
    )
    rate = contraction_rate(exact)
    yield claim(
        "The economy forgets where it began",
        "Assumption 4",
        f"a gap shrinks {-np.expm1(rate):.0%} a period",
        rate < 0,
    )


def practice() -> Findings:
    model, far = Growth(sigma=0.01), 0.1 * Growth().steady_state["k"]
    capital, errors = np.geomspace(far, 12 * far, 40), []
    for name, origin in (("one long simulation", {}), ("short ones from a poor start", {"k_lag": far})):
        errors.append(euler_errors(solve(model, PEA(degree=3, origin=origin)), k_lag=capital))
        yield Curve(name, capital / far / 10, np.log10(errors[-1]))
    yield claim(
        "Short simulations reach beyond the usual states",
        "yes",
        f"Euler error at a tenth of steady capital: {errors[1][0]:.0e}, against {errors[0][0]:.0e}",
        errors[1][0] < errors[0][0] / 3,
    )
    long = replace(SIMULATED, degree=2, periods=100_000)
    gap = path_gap(solve(Growth(), replace(long, weights="heaton")), solve(Growth(), long)).loc["c", "mean"]
    yield claim(
        "Heaton's method is PEA with weights", "yes", f"their paths of c differ by {gap:.2f}%", gap < 0.1
    )
    walked = sum(solution.iterations for solution in walk(seed=0))
    direct = solve(Growth(mu=1), THEIRS)
    yield claim(
        "The times of 1990 reflect a poor start, not the method",
        "yes",
        f"{walked:,} iterations along the homotopy, {direct.iterations:,} from the linear solution",
        direct.converged and direct.iterations < walked,
    )


PAPER = Paper(
    "marcet-marshall",
    "Marcet and Marshall (1994)",
    "Solving Nonlinear Rational Expectations Models by Parameterized Expectations: Convergence to Stationary "
    "Solutions",
    (
        Exhibit(
            "Section 2: a constraint",
            "Try a multiplier of zero; if investment is then negative, set it to zero. That works only for "
            "the right way of writing the condition. The calibrations in this paper's exhibits are ours.",
            constraint,
            ("expectation, as a multiple of its steady state", "multiplier"),
        ),
        Exhibit(
            "Sections 3.1 and 5.1: learning",
            "In the market p = a + b E[p′] + z, agents who learn by least squares find the equilibrium "
            "just when damped iteration does.",
            learning,
            ("thousands of periods", "log₁₀ distance from the fixed point"),
        ),
        Exhibit(
            "Section 4: convergence",
            "The largest gap in consumption from a very accurate solution, over 1,500 periods of the "
            "annual growth model. Simulations are averaged over three samples. This illustrates the proof; "
            "it is not one.",
            convergence,
            ("degree", "log₁₀ of the largest gap in %"),
        ),
        Exhibit(
            "Section 5.2: in practice",
            "The paper's answers to three objections: unusual states, other weights, and speed.",
            practice,
            ("capital, as a multiple of its steady state", "log₁₀ Euler error"),
        ),
    ),
    "the proofs; finite elements as a basis; backsolving; Townsend's method for private "
    "information; and the comparison by Christiano and Fisher, which the paper only cites.",
)
