import pickle
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import optimize

import engine
from engine.markets.hermite.conditions import Conditions
from engine.markets.hermite.method import HermiteProjection
from engine.markets.hermite.start import first_rule
from engine.markets.models import GammaGaussianMarket, GrossmanMarket
from engine.markets.trading import Scenarios

NEWS = np.array([[0, 0, 0], [1, 1, 1], [-1, -1, -1], [1, 0, -1], [-1, 0, 1], [1, 0, 0]]).T / 4
UNEQUAL = GrossmanMarket(signal_noise=(0.1, 0.2, 0.3))


def outcome(market, degree, news=NEWS, start=None, **supply):
    solution = engine.solve(market, HermiteProjection(degree=degree), start=start)
    assert solution.converged, solution.reason
    frame = solution.policy(**dict(zip(market.states, market.prior_mean + news, strict=False)), **supply)
    return frame["p"], np.array([frame[name] for name in market.variables[1:]])


# From Grossman's formula, worked separately.
GROSSMAN = [1.0236770508, 1.0932629977, 0.9540911038, 1.0449856661, 1.0023684354, 1.0583035507]


@pytest.mark.parametrize("degree", [1, 2, 3, 4])
def test_grossmans_closed_form(degree):
    price, holdings = outcome(UNEQUAL, degree)
    np.testing.assert_allclose(price, GROSSMAN, atol=1e-9)
    np.testing.assert_allclose(holdings.T, np.tile([15 / 31, 10 / 31, 6 / 31], (6, 1)), atol=1e-9)


@pytest.mark.parametrize("degree", [1, 2])
def test_grossmans_closed_form_is_found_from_a_wrong_start(degree):
    wrong = engine.solve(UNEQUAL, HermiteProjection(degree=1)).coefficients
    wrong["p", "constant"] += 0.1
    wrong["p", "y2"] *= 1.1
    wrong["holding1", "constant"] *= 0.9
    np.testing.assert_allclose(outcome(UNEQUAL, degree, start=wrong)[0], GROSSMAN, atol=1e-8)


# From a separate program with the same conditions: the six prices, and holdings at the fourth signals.
@pytest.mark.parametrize(
    ("gammas", "degree", "prices", "holdings"),
    [
        (
            (2, 3, 5),
            1,
            [1.049361, 1.143078, 0.955644, 1.049361, 1.049361, 1.0806],
            [0.485595, 0.322197, 0.192207],
        ),
        (
            (2, 3, 5),
            2,
            [1.050491, 1.146269, 0.958832, 1.047988, 1.047984, 1.08113],
            [0.485624, 0.322189, 0.192187],
        ),
        (
            (2, 3, 5),
            3,
            [1.050454, 1.151593, 0.953612, 1.047955, 1.047975, 1.083286],
            [0.485449, 0.322171, 0.192328],
        ),
        (
            (3, 3, 3),
            1,
            [1.047752, 1.141192, 0.954313, 1.047752, 1.047752, 1.078899],
            [0.333333, 0.333333, 0.333333],
        ),
        (
            (3, 3, 3),
            2,
            [1.04903, 1.144443, 0.957554, 1.046391, 1.046391, 1.079517],
            [0.333363, 0.333335, 0.333302],
        ),
        (
            (3, 3, 3),
            3,
            [1.049003, 1.149757, 0.952313, 1.046382, 1.046381, 1.081686],
            [0.333191, 0.333306, 0.333447],
        ),
    ],
)
def test_the_gamma_gaussian_reference_values(gammas, degree, prices, holdings):
    price, held = outcome(GammaGaussianMarket(gammas=gammas), degree)
    np.testing.assert_allclose(price, prices, atol=2e-6)
    np.testing.assert_allclose(held[:, 3], holdings, atol=2e-6)


def linear_equilibrium(market, news, supply):
    """Hellwig's: guess that the price tells q = a . news - (supply - 1), and apply Bayes's rule."""
    gammas, count = np.array(market.gammas), market.traders
    cov = market.prior_sd**2 + np.diag(market.variance + np.square(market.signal_noise))

    def beliefs(a, noise):
        """For each trader: the weights on their signal and on q, and the variance of Z that is left."""
        for j in range(count):
            seen = np.array([np.eye(count)[j], a])
            with_z = market.prior_sd**2 * seen.sum(axis=1)
            weights = np.linalg.solve(seen @ cov @ seen.T + np.diag([0, noise**2]), with_z)
            yield *weights, market.prior_sd**2 + market.variance - weights @ with_z

    def mismatch(log_a, noise):
        own, _, risk = np.array(list(beliefs(np.exp(log_a), noise))).T
        return own / (gammas * risk * np.exp(log_a)) - 1

    own, _, risk = np.array(list(beliefs(np.zeros(count), 1))).T
    log_a = np.log(own / (gammas * risk))  # of traders who learn nothing from the price
    for noise in np.geomspace(10, market.supply_noise, 20):  # each root is the start for the next
        log_a = optimize.root(mismatch, log_a, args=(noise,), tol=1e-13).x
    assert np.abs(mismatch(log_a, noise)).max() < 1e-9
    a = np.exp(log_a)
    own, public, risk = np.array(list(beliefs(a, noise))).T
    means = market.prior_mean + own[:, None] * news + np.outer(public, a @ news - (supply - 1))
    appetite = 1 / (gammas * risk)
    cost = (appetite @ means - supply) / appetite.sum()
    return cost / market.safe_return, appetite[:, None] * (means - cost)


SUPPLY = np.array([1, 0.8, 1.3, 1, 1.1, 0.5])


@pytest.mark.parametrize("degree", [1, 3])
@pytest.mark.parametrize("noise", [0.001, 0.05, 0.3, 1])
def test_random_supply_gives_the_linear_equilibrium(noise, degree):
    market, supply = replace(UNEQUAL, supply_noise=noise), 1 + (SUPPLY - 1) * noise
    for ours, exact in zip(
        outcome(market, degree, supply=supply), linear_equilibrium(market, NEWS, supply), strict=True
    ):
        np.testing.assert_allclose(ours, exact, atol=1e-6)


@given(
    traders=st.lists(st.tuples(st.floats(0.5, 6), st.floats(0, 0.5)), min_size=2, max_size=4),
    noise=st.floats(0.01, 0.5),
)
def test_any_grossman_market_with_random_supply_is_linear(traders, noise):
    gammas, signal_noise = zip(*traders, strict=True)
    market = GrossmanMarket(gammas=gammas, signal_noise=signal_noise, supply_noise=noise)
    news = np.vstack([NEWS, -NEWS[:1]])[: len(traders)]
    for ours, exact in zip(
        outcome(market, 1, news, supply=SUPPLY), linear_equilibrium(market, news, SUPPLY), strict=True
    ):
        np.testing.assert_allclose(ours, exact, atol=1e-5)


def test_the_jacobian_is_the_derivative_of_the_conditions():
    market = GammaGaussianMarket(supply_noise=0.02, signal_noise=(0.1, 0.2, 0.3))
    scenarios = Scenarios.grid(market, 4)
    rule = first_rule(market, scenarios, 2)
    conditions = Conditions(rule, scenarios, 2)
    point = conditions.point(rule)
    point += 1e-3 * np.random.default_rng(0).standard_normal(len(point))
    nudges = 1e-6 * np.eye(len(point))
    slopes = [(conditions(point + d).residual - conditions(point - d).residual) / 2e-6 for d in nudges]
    np.testing.assert_allclose(conditions(point).jacobian(), np.transpose(slopes), atol=1e-6)


def test_a_market_has_the_same_kind_of_solution_as_any_model():
    market, method = pickle.loads(pickle.dumps((GammaGaussianMarket(), HermiteProjection(degree=3))))
    *steps, solution = engine.iterate(market, method)
    assert {step.status for step in steps} == {engine.Status.RUNNING}
    assert solution.reason.startswith("Converged")
    assert solution.history["round"].unique().tolist() == [1, 2, 3]
    assert solution.history["distance"].iloc[-1] < 1e-10
    assert len(solution.coefficients) == 50
    assert solution.at(0).policy()["p"] != solution.policy()["p"]
    assert solution.coefficients["p", "constant"] == pytest.approx(solution.policy(y1=0, y2=0, y3=0)["p"])
    assert engine.solve(market, method, start=solution.coefficients.to_numpy()).iterations <= 1


def test_a_solution_of_any_degree_is_a_start():
    market = GammaGaussianMarket()
    start = engine.solve(replace(market, gammas=(2.2, 3, 5)), HermiteProjection(degree=2))
    for degree in 1, 3:
        np.testing.assert_allclose(
            outcome(market, degree, start=start)[0], outcome(market, degree)[0], atol=1e-8
        )


def test_ruin_is_a_failure_with_a_reason():
    solution = engine.solve(GammaGaussianMarket(wealth=0.2), HermiteProjection())
    assert solution.status is engine.Status.INFEASIBLE
    assert "trader 1" in solution.reason and "richer" in solution.reason
    with pytest.raises(ValueError, match="The solve failed"):
        solution.policy()


def test_static_and_dynamic_do_not_mix():
    for method in engine.PEA(), engine.Perturbation(), engine.Learning(), engine.ClosedForm():
        refused = engine.solve(UNEQUAL, method)
        assert refused.status is engine.Status.UNSUPPORTED and "HermiteProjection" in refused.reason
    refused = engine.solve(engine.Growth(), HermiteProjection())
    assert refused.status is engine.Status.UNSUPPORTED and "Use PEA" in refused.reason
    solution = engine.solve(UNEQUAL, HermiteProjection())
    for analysis in engine.accuracy, engine.impulse_response, engine.Solution.simulate:
        with pytest.raises(ValueError, match="meets only once"):
            analysis(solution)


def test_too_many_points_are_refused():
    market = GammaGaussianMarket(gammas=(2, 3, 4, 5), supply_noise=0.01)
    solution = engine.solve(market, HermiteProjection(degree=4, nodes=15))
    assert solution.status is engine.Status.UNSUPPORTED and "fewer nodes" in solution.reason


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: GrossmanMarket(gammas=[2]), "gammas must hold 2 to 4"),
        (lambda: GrossmanMarket(gammas=[2, -1]), "each of gammas"),
        (lambda: GrossmanMarket(signal_noise=[0.1, 0.2]), "signal_noise must hold 3"),
        (lambda: GammaGaussianMarket(supply_noise=-1), "supply_noise"),
        (lambda: HermiteProjection(degree=3, nodes=3), "nodes must be above the degree"),
        (lambda: engine.solve(UNEQUAL, HermiteProjection(degree=1), start=[1, 2]), "13 coefficients"),
        (lambda: engine.solve(UNEQUAL, HermiteProjection()).policy(supply=1), "supply is not a state"),
    ],
)
def test_bad_input_is_named(make, message):
    with pytest.raises(ValueError, match=message):
        make()
