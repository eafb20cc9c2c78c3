import numpy as np
import pytest

import engine
from engine.methods.projection.method import Projection
from engine.models.many_agents import ManyAgents
from engine.studies.wealth import aggregation_gap, tilted, type_responses, wealth_shares


@pytest.fixture(scope="module")
def unequal():
    return engine.solve(ManyAgents(gammas=(0.5, 4)), Projection(degree=6, logs=False))


def test_the_distribution_matters_only_if_tastes_differ(unequal):
    equal = aggregation_gap(engine.solve(ManyAgents(gammas=(2, 2)), Projection(degree=8, logs=False)))
    assert np.abs(equal.to_numpy()).max() < 1e-3
    gap = aggregation_gap(unequal)
    # Where capital is scarce everyone saves, and the more so the richer the bold type is.
    assert (gap[0.8].diff().dropna() < 0).all() and (gap[1.2].diff().dropna() > 0).all()
    assert np.ptp(gap[0.8]) > 0.3 > 0.01 > gap[1.0].abs().max()


def test_responses_add_up_and_follow_the_euler_equations(unequal):
    response = type_responses(unequal)
    np.testing.assert_allclose((response["k1"] + response["k2"]) / 2, response["k"], rtol=1e-9)
    np.testing.assert_allclose(response["c"], response["c_one"], atol=2e-3)
    # Both face one interest rate, so the growth of consumption is in proportion to 1 / gamma.
    growth = response.diff().iloc[1:4]
    np.testing.assert_allclose(growth["c1"] / growth["c2"], 8, rtol=0.02)


def test_wealth_shares(unequal):
    shares = wealth_shares(unequal, tilt=-0.2)
    np.testing.assert_allclose(shares.iloc[0], [40, 60])
    np.testing.assert_allclose(shares.sum(axis=1), 100)
    assert shares["k1"].std() > 0.01 and not shares.attrs["excursion"]
    assert "outside the box" in wealth_shares(unequal, tilt=0.55, periods=5).attrs["excursion"]


def test_a_history_that_breaks_down_blames_the_box():
    model = ManyAgents(gammas=(8, 5.657, 4), mu=0.9, sigma=0.03, alpha=0.2)
    with pytest.raises(ValueError, match="after it leaves the box"):
        wealth_shares(engine.solve(model, Projection(logs=False)), tilt=0.4, periods=5000)


def test_bad_input_is_named():
    for study in aggregation_gap, type_responses, wealth_shares:
        with pytest.raises(ValueError, match="is for the model ManyAgents"):
            study(engine.solve(engine.Growth(), engine.Perturbation()))
    with pytest.raises(ValueError, match="tilt"):
        tilted(ManyAgents(), 2)
