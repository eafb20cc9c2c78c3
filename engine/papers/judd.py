"""Judd (1998, chapter 17, and its lecture notes): quadrature, projection and two markets."""

from __future__ import annotations

import numpy as np

from engine.analysis.accuracy.euler import euler_errors
from engine.analysis.accuracy.sampling_error import standard_errors
from engine.core.solve import solve
from engine.markets.errors import market_errors
from engine.markets.hermite.method import HermiteProjection
from engine.markets.models import GammaGaussianMarket, GrossmanMarket
from engine.markets.pooling import pooled_equilibrium
from engine.methods.closed_form import ClosedForm
from engine.methods.paths.methods import MonteCarlo
from engine.methods.perturbation import Perturbation
from engine.methods.projection.method import Projection
from engine.methods.tauchen import Tauchen
from engine.models.countries import Countries
from engine.models.growth import Growth
from engine.models.lucas import LucasTree
from engine.papers import judd_growth
from engine.papers.findings import Curve, Exhibit, Findings, Paper, claim, figure
from engine.papers.judd_agents import CASES, LARGE, agents_rows

ERRORS = ("published log₁₀ Euler error", "recomputed log₁₀ Euler error")
PLATEAU = (
    "Judd solved this one only by successive approximation, "
    "where all his large tensor bases stop near −4.6. A loose stopping rule would explain that."
)


def lucas() -> Findings:
    model, counts = LucasTree(gamma=1.5, intercept=4, rho=0.5, sigma=1), range(3, 14, 2)
    exact = solve(model, ClosedForm()).policy(d=7.3)["p"]
    gaps = [abs(solve(model, Tauchen(nodes=n)).policy(d=7.3)["p"] / exact - 1) for n in counts]
    yield Curve("quadrature", counts, np.log10(gaps))
    simulated = solve(model, MonteCarlo(draws=2000))
    miss, noise = (
        x / exact for x in (simulated.policy(d=7.3)["p"] - exact, standard_errors(simulated, d=7.3)["p"])
    )
    yield Curve("2,000 simulations", [3, 13], np.log10([noise, noise]))
    yield claim(
        "Simulation finds the price",
        "yes",
        f"off by {miss:.0e}, with a standard error of {noise:.0e}",
        abs(miss) < 4 * noise,
        note="Equation 17.1.6 leaves out the dividend that multiplies marginal utility. We put it back.",
    )
    yield claim(
        "Nyström's extension prices off the grid",
        "yes",
        f"off by {gaps[-1]:.0e} with 13 nodes",
        gaps[-1] < 1e-6,
    )
    yield claim(
        "In one dimension quadrature beats simulation",
        "yes",
        f"{gaps[2]:.0e} with 7 nodes, against {noise:.0e}",
        gaps[2] < noise,
    )


def table_5() -> Findings:
    for row in agents_rows(CASES):
        if row is None:
            yield None
            continue
        agents, degree, basis = case = row["agents"], row["degree"], row["basis"]
        who = f"{agents} agent{'s' * (agents > 1)}"
        item = f"{who}, degree {degree}, {basis}: {row['coefficients']:,} coefficients"
        solved = case in LARGE and row["mean"] < row["published"]
        yield figure(item, row["published"], row["mean"], 0.4, 1, unless=PLATEAU if solved else "")


def table_7() -> Findings:
    model, capital = Growth(sigma=0.01), np.geomspace(0.3, 3, 41)
    k = capital * model.steady_state["k"]
    methods = {
        "Taylor series, order 2": Perturbation(order=2),
        "projection": Projection(degree=6, box={"k_lag": (k[0], k[-1])}),
    }
    local, everywhere = (euler_errors(solve(model, method), k_lag=k) for method in methods.values())
    for name, errors in zip(methods, (local, everywhere), strict=True):
        yield Curve(name, capital, np.log10(np.maximum(errors, 1e-12)))
    found = f"Euler error {local.min():.0e} at best, {local[0]:.0e} at 0.3 of steady capital"
    yield claim(
        "A Taylor series holds only locally", "yes", found, local[0] > 100 * max(local.min(), everywhere[0])
    )
    distances = solve(Growth(), Projection(degree=8)).history["distance"].to_numpy()
    quadratic = (distances[1:] < np.maximum(100 * distances[:-1] ** 2, 1e-13)).all() and len(distances) < 8
    yield claim(
        "Newton's method converges quadratically", "yes", ", ".join(f"{d:.0e}" for d in distances), quadratic
    )
    large = solve(Countries(count=10), Projection(degree=2))
    yield claim(
        "It is infeasible for large problems",
        "yes",
        large.reason.partition(", which")[0],
        not large.converged,
    )
    easy, hard = (solve(Growth(gamma=2, mu=mu), Projection(update="damped")) for mu in (0.9, 0))
    found = f"{easy.status.value} at μ = 0.9; {hard.status.value} at μ = 0"
    yield claim(
        "Successive approximation may not converge", "yes", found, easy.converged and not hard.converged
    )


def information() -> Findings:
    def digits(market: GrossmanMarket | GammaGaussianMarket, degree: int) -> float:
        signals = market.prior_mean + 0.25 * np.array([[0, 1, -1, 1, 1], [0, 1, -1, 0, 0], [0, 1, -1, -1, 0]])
        states = dict(zip(market.states, signals, strict=True))
        price = solve(market, HermiteProjection(degree=degree)).policy(**states)["p"]
        return float(
            -np.log10(max(np.abs(price / pooled_equilibrium(market, **states)["p"] - 1).max(), 1e-16))
        )

    exact = digits(GrossmanMarket(), 1)
    yield claim("Digits of the price in Grossman's case", "4 to 5", f"{exact:.0f}", exact >= 4)
    equal = digits(GammaGaussianMarket(gammas=(3, 3, 3)), 3)
    yield claim(
        "Digits with a random variance and equal traders",
        "4 to 5, where known",
        f"{equal:.1f} at degree 3",
        equal >= 4,
        unless="The notes give no calibration, no degree, and no list of the known cases.",
    )
    errors = []
    for degree in (1, 2, 3):
        errors.append(
            market_errors(solve(GammaGaussianMarket(), HermiteProjection(degree=degree)))["optimality"].mean()
        )
        yield None
    yield Curve("mean error", (1, 2, 3), np.log10(errors))
    yield Curve("mean error", [3], [-3], published=True)
    yield claim(
        "Euler errors",
        "$1 in $1,000",
        f"$1 in ${round(1 / errors[-1], -2):,.0f} at degree 3",
        errors[-1] <= 1e-3,
    )


PAPER = Paper(
    "judd",
    "Judd (1998)",
    "Numerical Methods in Economics, chapter 17, with the lecture notes of 2002",
    (
        Exhibit(
            "The Lucas tree: two methods",
            "The notes give the two methods but no figures. We set both against the exact price, for the "
            "dividends of Gagnon and Taylor's Table 2.",
            lucas,
            ("quadrature nodes", "log₁₀ relative error of the price"),
        ),
        Exhibit(
            "Table 17.1: Euler errors",
            "log₁₀ errors over the box, by (terms in k, terms in θ, points in k, points in θ). The notes "
            "give only the range of k; the rest of the setting was recovered from these tables. A match is "
            "within 0.05.",
            judd_growth.table_1,
            ERRORS,
        ),
        Exhibit(
            "Table 17.2: bases and grids",
            "log₁₀ of the largest error, by (terms in k, terms in θ, points in k, points in θ). We read the "
            "printed γ of 9 and 1 as 0.9 and 0.1, which fit. A match is within 0.15 on Chebyshev zeros, and "
            "0.25 on a uniform grid, whose ends the notes do not state.",
            judd_growth.table_2,
            ERRORS,
        ),
        Exhibit(
            "Table 17.3: complete bases",
            "log₁₀ of the largest error with n terms a side. We read the second row's σ of 0.10 as 0.01, "
            "which fits. A match is within 0.1.",
            judd_growth.table_3,
            ERRORS,
        ),
        Exhibit(
            "Table 5: one to five agents",
            "The notes give no calibration and no norm, so only the pattern can be compared: a match is "
            "our log₁₀ mean error, at our calibration, within 0.4 of theirs.",
            table_5,
            ERRORS,
        ),
        Exhibit(
            "Table 7: methods compared",
            "The table is in words. Each claim is tried on a growth model.",
            table_7,
            ("capital, as a multiple of its steady state", "log₁₀ Euler error"),
        ),
        Exhibit(
            "Asymmetric information",
            "Three traders learn from the price. The calibration is ours; the notes report only two "
            "accuracies.",
            information,
            ("degree", "log₁₀ error of the first-order conditions"),
        ),
    ),
    "the computing times; the row of Table 5 that Judd could not solve; and from the menu of Table 17.4, "
    "rational functions, finite elements, subdomain and moment conditions, and Powell's method.",
)
