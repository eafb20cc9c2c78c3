"""Stocks in economies that grow, and in which a rare event drives another state."""

from dataclasses import dataclass

import numpy as np
import pytest

import engine
from engine import E, exp, parameter
from tests.engine.written.assets import Disaster, GrowingTree

METHODS = [engine.TimeIteration(), engine.PEA(degree=3), engine.Projection()]


@dataclass(frozen=True, kw_only=True)
class PricedDisaster(Disaster):
    def discount_factor(self, today, tomorrow):
        return 0.97 * tomorrow["g"] ** -self.gamma

    def dividends(self, frame, wage):
        return {"growth": frame["g"], "consumption": 1, "levered": 1, "explosive": 1}

    def dividend_growth(self, today, tomorrow):
        return {"consumption": tomorrow["g"], "levered": tomorrow["g"] ** 1.5, "explosive": 1.1}


@pytest.mark.parametrize("method", METHODS, ids=lambda method: type(method).__name__)
@pytest.mark.parametrize("prob", [0.017, 0.0005])
def test_claims_in_a_disaster_economy(method, prob):
    model = PricedDisaster(prob=prob)
    solution, moment = engine.solve(model, method), model.mean_of_growth
    exact = {
        "growth": 0.97 * moment(-3) / (1 - 0.97 * moment(-4)),
        "consumption": 0.97 * moment(-3) / (1 - 0.97 * moment(-3)),
        "levered": 0.97 * moment(-2.5) / (1 - 0.97 * moment(-2.5)),
    }
    for name, price in exact.items():
        assert engine.stock_price(solution, name, d=[1, 0.6], g=[1.03, 0.6]) == pytest.approx(price, rel=1e-6)
    truth = model.truth({"d": 1, "g": 1})
    assert engine.equity_premium(solution).premium == pytest.approx(truth["re"] - truth["rf"], rel=1e-6)
    assert engine.yield_curve(solution, [1, 30]).tolist() == pytest.approx([np.log(truth["rf"][0])] * 2)


def test_a_dividend_that_outgrows_the_interest_rate_has_no_price():
    with pytest.raises(ValueError, match="Either they are infinite"):
        engine.stock_price(engine.solve(PricedDisaster(), engine.TimeIteration()), "explosive")


def test_a_tree_whose_growth_is_autocorrelated():
    @dataclass(frozen=True, kw_only=True)
    class Priced(GrowingTree):
        signed = ("x",)

        def discount_factor(self, today, tomorrow):
            return 0.95 * np.exp(-self.gamma * tomorrow["x"])

        def dividends(self, frame, wage):
            return {"consumption": 1}

        def dividend_growth(self, today, tomorrow):
            return {"consumption": np.exp(tomorrow["x"])}

    x = np.array([-0.05, 0.018, 0.09])
    found = engine.stock_price(engine.solve(Priced(), engine.Projection()), x=x)
    assert found == pytest.approx(Priced().truth({"x": x})["pd"], rel=1e-6)


@pytest.mark.parametrize("rho", [0.5, 0.9])
def test_a_disaster_from_which_dividends_recover_slowly(rho):
    @dataclass(frozen=True, kw_only=True)
    class Recovery(engine.Model):
        rho: float = parameter(0.9)

        def equations(p, v):
            v.drop = v.chain([0, 0.3], [[0.98, 0.02], [0.98, 0.02]])
            v.z = p.rho * v.z(-1) + 0.02 * v.shock("e") - v.drop
            v.bill = 0.95 * E(exp(-3 * (v.z(+1) - v.z)))

        def discount_factor(self, today, tomorrow):
            return 0.95 * np.exp(-3 * (tomorrow["z"] - today["z"]))

        def dividends(self, frame, wage):
            return {"consumption": np.exp(frame["z"])}

    z, powers = np.array([[0.02], [-0.3]]), rho ** np.arange(1000)
    risks = np.cumprod(0.95 * np.exp((2 * 0.02 * powers) ** 2 / 2) * (0.98 + 0.02 * np.exp(0.6 * powers)))
    exact = (risks * np.exp(3 * z - 2 * rho * powers * z)).sum(axis=1)
    solution = engine.solve(Recovery(rho=rho), engine.TimeIteration())
    assert engine.stock_price(solution, z=z[:, 0], drop=[0, 0.3]) == pytest.approx(exact, rel=1e-4)
