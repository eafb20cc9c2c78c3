from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import engine
from engine.markets.errors import market_errors
from engine.markets.hermite.method import HermiteProjection
from engine.markets.models import GammaGaussianMarket, GrossmanMarket
from engine.markets.pooling import pooled_equilibrium
from engine.markets.revelation import revelation, trades

SIGNALS = {"y1": [0.1, 0.35, -0.15, 0.35], "y2": [0.1, 0.35, -0.15, 0.1], "y3": [0.1, 0.35, -0.15, -0.15]}


def solved(market, degree=1):
    return engine.solve(market, HermiteProjection(degree=degree))


# From a separate program, by bracketed root finding with 40 x 20 nodes.
@pytest.mark.parametrize(
    ("gammas", "prices", "first"),
    [
        ((2, 3, 5), [1.0504331, 1.1531676, 0.9534496, 1.0477075], [0.485416, 0.485011, 0.485948, 0.485611]),
        ((3, 3, 3), [1.0490063, 1.1513478, 0.9521657, 1.04611], [1 / 3] * 4),
    ],
)
def test_the_pooled_equilibrium_and_the_approach_to_it(gammas, prices, first):
    market = GammaGaussianMarket(gammas=gammas)
    pooled = pooled_equilibrium(market, **SIGNALS)
    np.testing.assert_allclose(pooled["p"], prices, atol=1e-6)
    np.testing.assert_allclose(pooled["holding1"], first, atol=1e-6)
    for degree, gap in (1, 0.012), (2, 0.008), (3, 0.002):
        np.testing.assert_allclose(solved(market, degree).policy(**SIGNALS)["p"], prices, atol=gap)


def test_grossmans_price_is_the_pooled_one_and_nobody_trades():
    solution = solved(GrossmanMarket(signal_noise=(0, 0.2, 0.5)))
    meetings = trades(solution)
    pooled = pooled_equilibrium(solution.model, **meetings[["y1", "y2", "y3"]])
    np.testing.assert_allclose(meetings["p"], pooled["p"], atol=1e-10)
    assert meetings["volume"].max() < 1e-9
    assert revelation(solution)["p"] == pytest.approx(1, abs=1e-10)


@pytest.mark.parametrize("noise", [0, 0.03])
def test_errors_at_fresh_signals_fall_with_the_degree(noise):
    market = GammaGaussianMarket(supply_noise=noise)
    means = [market_errors(solved(market, degree)).mean() for degree in (1, 2, 3, 4)]
    for name, last in ("optimality", 5e-4), ("desired_clearing", 4e-3):
        errors = [mean[name] for mean in means]
        assert errors == sorted(errors, reverse=True) and errors[-1] < last < errors[0] / 5
    assert max(mean["clearing"] for mean in means) < 5e-4


@pytest.mark.parametrize("gammas", [(2, 3), (2, 3, 5), (1, 2, 3, 5)])
@pytest.mark.parametrize("noise", [0, 0.3])
def test_a_linear_equilibrium_has_no_error(gammas, noise):
    errors = market_errors(solved(GrossmanMarket(gammas=gammas, supply_noise=noise)), draws=30)
    assert errors.to_numpy().max() < 1e-6


def test_a_price_that_is_a_cent_too_high_has_that_error():
    market = GrossmanMarket()
    wrong = solved(market).coefficients
    wrong["p", "constant"] += 0.01
    start = next(engine.iterate(market, HermiteProjection(degree=1), start=wrong))
    errors = market_errors(start)
    np.testing.assert_allclose(errors["optimality"], 0.01 / trades(start, 200)["p"].mean(), rtol=1e-6)
    assert errors["clearing"].max() < 1e-10 < 0.1 < errors["desired_clearing"].min()


def test_the_price_reveals_less_and_volume_grows_as_the_supply_gets_noisier():
    solutions = [solved(GrossmanMarket(supply_noise=noise)) for noise in (0, 0.01, 0.05, 0.2, 0.5, 1)]
    assert (np.diff([revelation(solution)["p"] for solution in solutions]) < -0.02).all()
    assert (np.diff([trades(solution)["volume"].mean() for solution in solutions]) > 0.01).all()


def test_revelation_agrees_with_a_regression_on_simulated_meetings():
    solution = solved(GrossmanMarket(signal_noise=(0.05, 0.2, 0.4), supply_noise=0.2))
    fits = trades(solution, 100_000).corr()["forecast"] ** 2
    shares = revelation(solution)
    np.testing.assert_allclose(shares[["p", "y1", "y3"]], fits[["p", "y1", "y3"]], atol=0.01)
    assert max(shares["p"], shares["y1"]) < shares["p, y1"] < 1


def test_analyses_refuse_what_is_not_a_solved_market():
    for analysis in market_errors, revelation, trades:
        with pytest.raises(ValueError, match="solution of a market"):
            analysis(engine.solve(engine.Growth(), engine.Perturbation()))
        with pytest.raises(ValueError, match="The solve failed"):
            analysis(solved(GammaGaussianMarket(wealth=0.1)))
    with pytest.raises(ValueError, match="draws"):
        trades(solved(GrossmanMarket()), draws=0)
    with pytest.raises(ValueError, match="must be a market"):
        pooled_equilibrium(engine.Growth())


@settings(max_examples=150)
@given(st.data())
def solve_any_market(outcomes, data):
    market = data.draw(st.sampled_from([GrossmanMarket(), GammaGaussianMarket()]))
    for name in data.draw(st.sets(st.sampled_from(sorted(market.ranges())), max_size=3)):
        allowed = market.ranges()[name]
        number = st.floats(allowed.low or 1e-6, allowed.high)
        several = isinstance(getattr(market, name), tuple)
        market = replace(
            market, **{name: data.draw(st.tuples(number, number, number) if several else number)}
        )
    solution = solved(market, data.draw(st.integers(1, 3)))
    if solution.converged:
        for table in market_errors(solution, 20), revelation(solution), trades(solution, 20):
            assert np.isfinite(table.to_numpy()).all()
    else:
        assert "Try" in solution.reason
    outcomes.append(solution.converged)


@pytest.mark.slow
@pytest.mark.fuzz
def test_any_market_is_solved_or_fails_with_a_reason():
    solve_any_market(outcomes := [])
    assert np.mean(outcomes) > 0.5
