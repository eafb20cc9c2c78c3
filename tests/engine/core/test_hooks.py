from dataclasses import dataclass

import numpy as np
import pytest

import engine


@dataclass(frozen=True, kw_only=True)
class Wandering(engine.Growth):
    @property
    def unit_root(self):
        return "capital"

    def box(self):
        return {"k_lag": (2.0, 4.0)}


@pytest.mark.parametrize(
    "model", [engine.Growth(), engine.Growth(gamma=3), engine.MixedUtilityGrowth(gamma=2)]
)
def test_marginal_utility_is_the_slope_of_utility(model):
    c = np.array([0.5, 1.0, 2.0])
    slope = (model.utility({"c": c + 1e-6}) - model.utility({"c": c - 1e-6})) / 2e-6
    np.testing.assert_allclose(slope, model.marginal_utility(c), rtol=1e-7)


def test_a_unit_root_is_named_to_those_who_need_a_long_run():
    engine.Growth().require_stationary("PEA")
    with pytest.raises(
        ValueError, match=r"PEA needs a stationary economy, but in Wandering capital .* Projection"
    ):
        Wandering().require_stationary("PEA")


def test_any_rule_of_a_wandering_economy_reports_leaving_its_box():
    rule = engine.solve(Wandering(), engine.Perturbation()).rule
    path = np.array([[3, 3.9, 4.1, 3, 1.9], [1, 1, 1, 9, 1]])
    assert rule.outside(path).tolist() == [[False, False, True, False, True], [False] * 5]
    assert rule.excursion(path[:, :2]) == ""
    assert rule.excursion(path).startswith(
        "In period 2 k_lag is outside the box of the solution, 2 to 4. In 2 of 5"
    )


def test_with_values_names_an_unknown_parameter():
    assert engine.Growth().with_values({"gamma": 2}) == engine.Growth(gamma=2)
    with pytest.raises(ValueError, match=r"no parameter 'beta'\. It has gamma, delta"):
        engine.Growth().with_values({"beta": 0.9})


@dataclass(frozen=True, kw_only=True)
class GrowthWithWelfare(engine.Growth):
    def period_utility(p, c):
        return engine.log(c) + 0 * p.gamma

    def equations(p, v):
        engine.Growth.equations(p, v)
        v.W = p.period_utility(v.c) + p.delta * engine.E(v.W(+1), positive=False)


@pytest.mark.parametrize(
    "method", [engine.PEA(degree=3), engine.PEA(degree=3, beliefs="rule_of_thumb"), engine.Projection()]
)
def test_a_subclass_may_add_a_value_that_changes_sign_through_its_own_helper(method):
    """In Brock–Mirman the value is linear in log k and log theta."""
    model = GrowthWithWelfare(mu=0)
    a, d, rho = model.alpha, model.delta, model.rho
    constant = (np.log(1 - a * d) + a * d / (1 - a * d) * np.log(a * d)) / (1 - d)
    exact = constant + (a * np.log(0.2) + np.log(1.3) / (1 - rho * d)) / (1 - a * d)
    assert engine.solve(model, method).policy(k_lag=0.2, theta=1.3)["W"] == pytest.approx(exact, abs=1e-7)
    usual = engine.solve(GrowthWithWelfare(), method)
    assert usual.simulate()["W"].min() < 0 < usual.policy()["W"]


TAX = 0.0


@dataclass(frozen=True, kw_only=True)
class TaxedTree(engine.Model):
    def equations(p, v):
        v.d = engine.exp(0.01 * v.shock("e"))
        v.price = 0.5 * engine.E(v.price(+1) + (1 - TAX) * v.d(+1))


def test_equations_that_read_a_global_name_follow_its_value(monkeypatch):
    assert TaxedTree().steady_state["price"] == pytest.approx(1)
    monkeypatch.setitem(globals(), "TAX", 0.3)
    assert TaxedTree().steady_state["price"] == pytest.approx(0.7)
