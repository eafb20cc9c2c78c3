"""How often the intervals of `estimate` cover the truth, how often its J test rejects, and its speed."""

import time

import numpy as np
import pytest

import engine

pytestmark = [pytest.mark.slow, pytest.mark.benchmark]

SAMPLES = 200
TRUTH = {"sigma": 0.009, "rho": 0.9, "gamma": 2.0}
QUARTERLY = engine.Growth(delta=0.99, mu=0.975, **TRUTH)


@pytest.mark.parametrize("weights", ["diagonal", "efficient"])
@pytest.mark.parametrize("quarters", [200, 2000])
def test_coverage_and_size(quarters, weights):
    """Each fit has shocks of its own, and starts away from the truth. No standard error is a miss."""
    truth = engine.solve(QUARTERLY, engine.PEA())
    guess = QUARTERLY.with_values({"sigma": 0.012, "rho": 0.85, "gamma": 1.5})
    covered, p_values = [], []
    for n in range(SAMPLES):
        data = truth.simulate(quarters, seed=n)[["y", "c", "i"]]
        fit = engine.estimate(
            guess, data, list(TRUTH), method=truth.method, weights=weights, starts=1, seed=n
        )
        table = fit.parameters
        errors = (table["estimate"] - list(TRUTH.values())).abs()
        covered.append([errors < 1.645 * table[column] for column in ("se", "se_data", "se_model")])
        p_values.append(fit.j_test.p_value if fit.j_test else np.nan)
    print(f"\n{quarters} quarters, {weights} weights; 90% intervals of {', '.join(TRUTH)} cover:")
    for column, shares in zip(("se", "se_data", "se_model"), np.mean(covered, axis=0), strict=True):
        print(f"  by {column}: {shares.round(3)}")
    tested = np.array(p_values)[np.isfinite(p_values)]
    rates = [f"{np.mean(tested < level):.1%} at {level:.0%}" for level in (0.1, 0.05)]
    print(f"  J rejects {' and '.join(rates)}, in {len(tested)} fits that converged")


@pytest.mark.parametrize("third", ["gamma", "nu", "mu", "alpha"])
def test_time_to_fit_three_parameters(third):
    model, method = engine.read_mod(engine.example_mod("labour")), engine.PEA(degree=3)
    data, observed = engine.us_data(), {"y": "gdp", "c": "consumption", "i": "investment"}
    engine.solve(model, method).simulate()
    began = time.process_time()
    fit = engine.estimate(model, data, ["stderr_eps", "rho", third], observed, method=method)
    print(f"\nstderr_eps, rho and {third}: {time.process_time() - began:.2f} s. {fit.reason}")
