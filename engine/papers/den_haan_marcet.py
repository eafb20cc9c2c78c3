"""den Haan and Marcet (1990): the growth model by parameterized expectations."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from engine.analysis.accuracy.euler import accuracy
from engine.analysis.accuracy.refinement import path_gap
from engine.analysis.beliefs.stability import stability
from engine.core.solution import Solution
from engine.core.solve import solve
from engine.methods.closed_form import ClosedForm
from engine.methods.pea.method import PEA
from engine.models.growth import Growth
from engine.papers.findings import Curve, Exhibit, Findings, Paper, claim, figure

SAMPLES = 20
THEIRS = PEA(degree=1, integration="simulation", update="damped", periods=2500, tolerance=1e-5)
#: Their second degree adds only the square of log theta.
DROPPED = ("log(k_lag)^2", "log(k_lag)*log(theta)")

TABLE_1 = {
    0.0: (1.53, -0.33, -1.00),
    0.1: (1.49, -0.35, -0.97),
    0.2: (1.45, -0.37, -0.94),
    0.3: (1.42, -0.39, -0.91),
    0.4: (1.40, -0.41, -0.87),
    0.5: (1.39, -0.43, -0.83),
    0.6: (1.40, -0.46, -0.78),
    0.7: (1.44, -0.49, -0.72),
    0.8: (1.53, -0.52, -0.65),
    0.9: (1.74, -0.56, -0.55),
    1.0: (2.47, -0.65, -0.36),
}
BETAS = ("β₁", "β₂", "β₃")

#: (case, sigma) -> by lower degree, the largest and the mean gap in k, then in c, in percent.
TABLE_2 = {
    (1, 0.1): {1: (2.62, 0.38, 2.27, 0.29), 2: (0.63, 0.07, 0.86, 0.05)},
    (5, 0.02): {1: (0.17, 0.04, 0.12, 0.02), 2: (0.11, 0.01, 0.17, 0.01)},
}
GAPS = ("largest gap in k", "mean gap in k", "largest gap in c", "mean gap in c")


def walk(seed: int) -> Iterator[Solution]:
    """The paper's homotopy: from Brock and Mirman's solution, mu rises in tenths."""
    solution: Solution = solve(Growth(mu=0), ClosedForm())
    for mu in TABLE_1:
        method = replace(THEIRS, seed=seed, damping=0.5 if mu <= 0.5 else 1)
        solution = _solved(Growth(mu=mu), method, solution)
        yield solution


def resampled(solution: Solution, seed: int) -> Solution:
    """The fixed point in another sample. It lies close by, so a few of Anderson's steps reach it."""
    assert isinstance(solution.model, Growth) and isinstance(solution.method, PEA)
    return _solved(solution.model, replace(solution.method, seed=seed, update="anderson"), solution)


def _solved(model: Growth, method: PEA, start: Solution) -> Solution:
    solution = solve(model, method, start)
    if not solution.converged:
        raise ValueError(f"At μ = {model.mu} with seed {method.seed}: {solution.reason}")
    return solution


def table_1() -> Findings:
    for j, name in enumerate(BETAS):
        yield Curve(name, list(TABLE_1), [row[j] for row in TABLE_1.values()], published=True)
    first, runs = [], np.empty((SAMPLES, len(TABLE_1), len(BETAS)))
    for solution in walk(0):
        first.append(solution)
        yield None
    for seed in range(SAMPLES):
        for n, solution in enumerate(first):
            runs[seed, n] = (resampled(solution, seed) if seed else solution).coefficients.to_numpy()
            yield None
    means, spreads = runs.mean(axis=0), runs.std(axis=0, ddof=1)
    for j, name in enumerate(BETAS):
        yield Curve(name, list(TABLE_1), means[:, j])
    for (mu, row), mean, spread in zip(TABLE_1.items(), means, spreads, strict=True):
        for name, published, ours, sd in zip(BETAS, row, mean, spread, strict=True):
            note = f"One sample's standard deviation is {sd:.3f}." if sd >= 0.005 else ""
            yield figure(f"{name} at μ = {mu:.1f}", published, ours, 3 * sd + 0.005, 2, note=note)


def table_2() -> Findings:
    for (case, sigma), rows in TABLE_2.items():
        model, runs = Growth(gamma=0.5, mu=1, sigma=sigma), []
        for seed in range(SAMPLES):
            method = replace(THEIRS, seed=seed, update="newton", tolerance=None)
            ladder = [
                solve(model, replace(method, degree=n, omit=DROPPED if n > 1 else ())) for n in (1, 2, 3)
            ]
            gaps = [path_gap(ladder[n - 1], ladder[n], 1500, seed) for n in rows]
            runs.append([gap.loc[["k", "c"], ["max", "mean"]].to_numpy().ravel() for gap in gaps])
            yield None
        for (degree, row), found in zip(rows.items(), np.swapaxes(runs, 0, 1), strict=True):
            for name, published, ours in zip(GAPS, row, found.T, strict=True):
                yield figure(
                    f"Case {case}, degree {degree} to {degree + 1}: {name}, %",
                    published,
                    ours.mean(),
                    3 * ours.std(ddof=1) + 0.005,
                    2,
                    note=f"Our samples run from {ours.min():.2f} to {ours.max():.2f}.",
                )


def claims() -> Findings:
    limits = [stability(solve(Growth(mu=mu), PEA(degree=1))).max_damping for mu in TABLE_1]
    yield Curve("largest stable λ", list(TABLE_1)[:-1], limits[:-1])
    yield Curve("λ", list(TABLE_1)[:-1], [0.5 if mu <= 0.5 else 1 for mu in TABLE_1][:-1], True)
    undamped = solve(Growth(mu=1), THEIRS)
    yield claim("λ = 1 converges without depreciation", "yes", undamped.reason, undamped.converged)
    yield claim(
        "λ = 1 converges all along the homotopy",
        "yes in the text; Table 1 uses 0.5",
        f"at μ = 0 it needs λ below {limits[0]:.2f}",
        min(limits) > 1,
        unless="With fast depreciation λ = 1 overshoots. The λ that the paper gives for its table is stable.",
    )
    first, some, full = (
        accuracy(solve(Growth(gamma=0.5, mu=1), method)).mean
        for method in (PEA(degree=1), PEA(omit=DROPPED), PEA())
    )
    yield claim(
        "Two of the three second-degree terms are redundant",
        "yes",
        f"log₁₀ Euler error {full:.1f} with them, {some:.1f} without, {first:.1f} at degree 1",
        some < full + 0.3,
        unless="The paper judges from one noisy sample, in which they are nearly collinear with the others. "
        "By quadrature they bring most of the gain.",
    )


PAPER = Paper(
    "den-haan-marcet",
    "den Haan and Marcet (1990)",
    "Solving the Stochastic Growth Model by Parameterizing Expectations",
    (
        Exhibit(
            "Table 1: fixed points",
            f"The coefficients of ψ = β₁ k^β₂ θ^β₃, averaged over {SAMPLES} samples of 2,500 periods. "
            "The first is solved by the paper's own procedure, and the others start from its answers. "
            "The paper has one sample, so a match is within three standard deviations.",
            table_1,
            ("μ, capital kept", "coefficient"),
        ),
        Exhibit(
            "Table 2: gaps between degrees",
            "How far k and c move over 1,500 periods when the degree rises. The paper does not list its "
            "cases: we read them as γ = 0.5, μ = 1 and σ = 0.1 or 0.02. The gaps are mostly sampling "
            f"noise, so a match, within three standard deviations over {SAMPLES} samples, is a weak test.",
            table_2,
            ("published gap, %", "recomputed gap, %"),
        ),
        Exhibit(
            "Sections 4 and 5: λ and terms",
            "What the text says about λ and about second-degree terms, tested with expectations by "
            "quadrature.",
            claims,
            ("μ, capital kept", "λ"),
        ),
    ),
    "the computing times, which belong to a machine of 1988.",
)
