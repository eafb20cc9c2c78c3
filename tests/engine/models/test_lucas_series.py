import numpy as np
import pytest

from engine import ClosedForm, LucasTree, solve


@pytest.mark.parametrize(
    ("floor", "price"), [(0.01, 157.4579), (0.1, 157.028), (0.5, 156.8748), (1, 156.7955)]
)
def test_the_floor_moves_the_price_as_computed_independently(floor, price):
    model = LucasTree(intercept=0.8, rho=0.9, gamma=1.5, sigma=1, floor=floor)
    assert solve(model, ClosedForm()).policy(d=8)["p"] == pytest.approx(price, abs=1e-3)


@pytest.mark.parametrize("intercept", [None, 2])
@pytest.mark.parametrize("sigma", [0, 0.5])
def test_log_utility_prices_any_tree_at_nineteen_dividends(intercept, sigma):
    model = LucasTree(gamma=1, rho=0.5, longer_lags=(0.2,), intercept=intercept, sigma=sigma)
    assert solve(model, ClosedForm()).policy(d=[1, 7], d_lag=3)["p"] == pytest.approx([19, 133], rel=1e-12)


@pytest.mark.parametrize(("gamma", "sigma"), [(0.5, 1), (1.5, 1), (10, 0.5), (60, 1), (2, 0.01)])
def test_a_price_is_the_same_among_many_states_as_among_few(gamma, sigma):
    model = LucasTree(intercept=4, rho=0.5, gamma=gamma, sigma=sigma)
    d = 8 + sigma * np.linspace(-9, 9, 1000)
    many, few = (model.closed_form({"d": x})["p"] for x in (d, d[::37]))
    assert many[::37] == pytest.approx(few, rel=1e-13)
