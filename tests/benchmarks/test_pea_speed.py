"""Marcet's algorithm in plain NumPy against the engine: same shocks, same start, same fixed point."""

import math
import time

import numpy as np
import pytest

import engine
from engine import PEA, Growth
from engine.core.shocks import Stream, draw_shocks
from engine.core.simulation import BURN_IN

pytestmark = [pytest.mark.slow, pytest.mark.benchmark]

PERIODS, TOLERANCE = 10_000, 1e-8
CALIBRATIONS = {"Annual": Growth(), "Quarterly": Growth(gamma=4, delta=0.99, mu=0.98, rho=0.95, sigma=0.009)}


def numpy_pea(model, shocks, start):
    """Degree 2, λ = 1. Only capital needs a loop, which runs on Python floats as those are fastest.

    Like the engine, it takes one Gauss-Newton step for each simulation.
    """
    gamma, delta, mu, alpha = model.gamma, model.delta, model.mu, model.alpha
    z = [0.0]
    for shock in shocks[:-1].tolist():
        z.append(model.rho * z[-1] + model.sigma * shock)
    z = np.array(z)
    theta, kept, exp, log = np.exp(z), slice(BURN_IN, -1), math.exp, math.log
    b, steady = np.array([math.log(start[0]), *start[1:]]), model.steady_state["k"]
    for iteration in range(5000):
        # log c is a quadratic in log k, and its first two coefficients are known in advance.
        a0 = -(math.log(delta) + b[0] + b[2] * z + b[5] * z**2) / gamma
        a1, a2 = -(b[1] + b[4] * z) / gamma, float(-b[3] / gamma)
        k, capital = steady, [steady]
        for a0_t, a1_t, theta_t in zip(a0.tolist(), a1.tolist(), theta.tolist(), strict=True):
            x = log(k)
            k = theta_t * k**alpha + mu * k - exp(a0_t + x * (a1_t + a2 * x))
            capital.append(k)
        x = np.log(capital[:-1])
        terms = np.array([np.ones_like(x), x, z, x * x, x * z, z * z])
        psi = np.exp(b @ terms)
        phi = (delta * psi * (alpha * theta * np.exp((alpha - 1) * x) + mu))[BURN_IN + 1 :]
        gradient = terms[:, kept] * psi[kept]
        step = np.linalg.solve(gradient @ gradient.T, gradient @ (phi - psi[kept]))
        if np.sqrt(np.mean((step @ terms[:, kept]) ** 2)) <= TOLERANCE:
            return iteration, np.array([math.exp(b[0]), *b[1:]])
        b += step
    raise AssertionError("The NumPy PEA did not converge.")


def timed(work, *arguments):
    """The best of up to five runs, within about two seconds."""
    times = []
    while len(times) < 5 and sum(times) < 2:
        began = time.process_time()
        result = work(*arguments)
        times.append(time.process_time() - began)
    return result, min(times)


def test_the_engine_against_plain_numpy(capsys):
    engine.warm()
    rows = ["| Calibration | Solver | Iterations | ms | Times faster |", "|---|---|--:|--:|--:|"]
    for name, model in CALIBRATIONS.items():
        start = next(engine.iterate(model, PEA(beliefs="rule_of_thumb"))).coefficients.tolist()
        shocks = draw_shocks(model, BURN_IN + PERIODS + 1, 0, Stream.SOLVER)[0, :, 0]
        (iterations, fixed_point), plain = timed(numpy_pea, model, shocks, start)
        rows.append(f"| {name} | NumPy, damped | {iterations} | {1e3 * plain:,.0f} | 1 |")
        for update in ("damped", "anderson", "newton"):
            method = PEA(integration="simulation", update=update, periods=PERIODS, tolerance=TOLERANCE)
            solution, seconds = timed(engine.solve, model, method, start)
            assert solution.coefficients.to_numpy() == pytest.approx(fixed_point, rel=1e-3, abs=1e-4)
            figures = f"{solution.iterations} | {1e3 * seconds:,.0f} | {plain / seconds:.1f}"
            rows.append(f"| {name} | engine, {update} | {figures} |")
        solution, seconds = timed(engine.solve, model, PEA(), start)
        rows.append(
            f"| {name} | engine, by quadrature (another fixed point) | {solution.iterations} "
            f"| {1e3 * seconds:,.1f} | {plain / seconds:.0f} |"
        )
    with capsys.disabled():
        print("\n" + "\n".join(rows))
