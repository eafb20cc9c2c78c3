"""Welfare against closed forms."""

from dataclasses import dataclass

import numpy as np
import pytest

import engine
from engine import PEA, TimeIteration


@pytest.mark.parametrize("method", [engine.ClosedForm(), PEA(), TimeIteration()])
def test_brock_and_mirmans_value_function(method):
    k, theta = np.array([0.1, 0.2, 0.3]), np.array([1.3, 1.0, 0.7])
    saved = 0.33 * 0.95
    constant = (np.log(1 - saved) + saved / (1 - saved) * np.log(saved)) / 0.05
    exact = constant + (0.33 * np.log(k) + np.log(theta) / (1 - 0.95**2)) / (1 - saved)
    solution = engine.solve(engine.Growth(mu=0), method)
    assert engine.welfare(solution, k_lag=k, theta=theta) == pytest.approx(exact, rel=1e-7)


@dataclass(frozen=True, kw_only=True)
class WithGrowthRates(engine.Growth):
    #: The weight in utility of consumption's growth.
    joy: float = engine.parameter(0.0)
    rates: str = "cy"

    def equations(p, v):
        engine.Growth.equations(p, v)
        for name in p.rates:
            v[f"d{name}"] = engine.log(v[name] / v[name](-1))

    def utility(self, frame):
        return np.log(frame["c"]) + self.joy * frame["dc"]


@pytest.mark.parametrize("method", [PEA(), engine.Perturbation()])
def test_lags_that_only_report_are_states_of_welfare_only_if_utility_reads_them(method):
    plain = engine.welfare(engine.solve(engine.Growth(mu=0), method), theta=1.2)
    assert engine.welfare(engine.solve(WithGrowthRates(mu=0), method), theta=1.2) == pytest.approx(plain)
    joyful = engine.solve(WithGrowthRates(mu=0, joy=1, rates="c"), method)
    exact = (2 - 0.95) * plain - np.log(0.3)
    assert engine.welfare(joyful, theta=1.2, c_lag=0.3) == pytest.approx(exact)


def test_the_slope_of_welfare_is_the_marginal_value_of_wealth():
    solution = engine.solve(engine.BufferStock(), TimeIteration())
    low, high = engine.welfare(solution, a_lag=[0.28, 0.32])
    assert (high - low) / 0.04 == pytest.approx(1.02 * solution.policy(a_lag=0.3)["c"] ** -2, rel=1e-3)


def test_independent_shocks_cost_what_the_lognormal_formula_says():
    """Today's dividend is the same in both, and E[d^-3] is exp(4.5 sigma²) in every later year."""
    risky, calm = (engine.solve(engine.LucasTree(gamma=4, rho=0, sigma=x), PEA()) for x in (0.05, 0))
    delta = risky.model.delta
    exact = (1 - delta + delta * np.exp(4.5 * 0.05**2)) ** (1 / 3) - 1
    assert engine.consumption_equivalent(risky, calm, d=1.0) == pytest.approx(exact, rel=1e-3)
    assert engine.consumption_equivalent(calm, risky, d=1.0) == pytest.approx(1 / (1 + exact) - 1, rel=1e-3)
    # With mean consumption held fixed it is Lucas's gamma sigma² / 2, up to the noise of the simulation.
    assert engine.cost_of_cycles(risky) == pytest.approx(np.exp(4 * 0.05**2 / 2) - 1, rel=0.015)


def test_the_planner_beats_the_market_by_a_share_of_composite_consumption():
    market, planner = (
        engine.solve(engine.SuddenStop(planner=flag), TimeIteration()) for flag in (False, True)
    )
    state = {"b_lag": [-0.95, -0.9, -0.8]}
    gains = engine.consumption_equivalent(market, planner, **state)
    assert (gains > 0).all()
    # At gamma = 2, utility is inversely proportional to consumption.
    assert gains == pytest.approx(
        engine.welfare(market, **state) / engine.welfare(planner, **state) - 1, rel=1e-6
    )
    assert 0 < engine.consumption_equivalent(market, planner) < 0.001
    assert engine.consumption_equivalent(market, market) == pytest.approx(0, abs=1e-12)


def test_recursive_utility_is_the_models_own_value():
    timid, bold = (engine.solve(engine.EpsteinZin(gamma=gamma), PEA()) for gamma in (40, 2))
    ours, theirs = timid.policy(k_lag=38)["V"], bold.policy(k_lag=38)["V"]
    assert engine.welfare(timid, k_lag=38) == ours
    assert engine.consumption_equivalent(timid, bold, k_lag=38) == pytest.approx(theirs / ours - 1)


def test_what_cannot_be_compared_is_refused():
    saver, other = (engine.solve(engine.BufferStock(sigma=x), TimeIteration()) for x in (0.1, 0.05))
    with pytest.raises(ValueError, match="y is a Markov chain"):
        engine.consumption_equivalent(saver, other)
    assert engine.consumption_equivalent(saver, other, a_lag=0, y=1) > 0
    with pytest.raises(ValueError, match="with the states"):
        engine.consumption_equivalent(saver, engine.solve(engine.Growth(), PEA()))
    with pytest.raises(ValueError, match="has no utility"):
        engine.welfare(engine.solve(engine.Storage(), TimeIteration()))
