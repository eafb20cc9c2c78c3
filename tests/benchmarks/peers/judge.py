"""The one measure of accuracy and of time for every solver. It needs NumPy alone, so peers can import it."""

import time

import numpy as np

NODES = 10


def mean_error(log_c, p, states):
    """log10 of the mean of |1 - ĉ/c|, for a rule log_c(log k, log θ) at states (log k, log θ)."""
    lk, z = states
    c = np.exp(log_c(lk, z))
    k = np.exp(z + p["alpha"] * lk) + p["mu"] * np.exp(lk) - c
    shocks, weights = np.polynomial.hermite_e.hermegauss(NODES)
    expectation = 0.0
    for shock, weight in zip(shocks, weights / weights.sum(), strict=True):
        later = p["rho"] * z + p["sigma"] * shock
        payoff = p["alpha"] * np.exp(later) * k ** (p["alpha"] - 1) + p["mu"]
        expectation += weight * np.exp(-p["gamma"] * log_c(np.log(k), later)) * payoff
    return float(np.log10(np.abs(1 - (p["delta"] * expectation) ** (-1 / p["gamma"]) / c).mean()))


def timed(work, runs=20, seconds=0.5):
    """The result and the least processor time of several runs, after one that loads and compiles."""
    result, times = work(), []
    while len(times) < runs and (sum(times) < seconds or len(times) < 3):
        began = time.process_time()
        work()
        times.append(time.process_time() - began)
    return result, min(times)
