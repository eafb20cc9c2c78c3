"""Further functions, and chains whose values repeat or whose probabilities vary."""

from dataclasses import dataclass

import numpy as np
import pytest
from scipy.special import ndtr

import engine
from engine import E, normcdf, parameter, sqrt
from tests.engine.equations.test_chains import model_of
from tests.engine.written.numerics import Autoregression

METHODS = [engine.TimeIteration(), engine.PEA(degree=6), engine.Projection(degree=8)]
by_each_method = pytest.mark.parametrize("method", METHODS, ids=lambda method: type(method).__name__)


@dataclass(frozen=True, kw_only=True)
class Functions(engine.Model):
    def equations(p, v):
        v.z = 0.5 * v.z(-1) + 0.2 * v.shock("e")
        v.chance = E(normcdf(v.z(+1), 0.1, 0.5))
        v.root = sqrt(4 + v.z)
        v.size = abs(v.z - 0.1)
        v.signs = (v.z > 0.1) + 2 * (v.z >= 0.1) + 4 * (v.z < 0.1) + 8 * (np.float64(0.1) >= v.z)


def test_roots_sizes_probabilities_and_comparisons():
    z = np.array([-0.3, 0.1, 0.4])
    found = engine.solve(Functions(), engine.Projection(degree=8)).policy(z=z)
    assert found["chance"] == pytest.approx(ndtr((0.5 * z - 0.1) / np.hypot(0.2, 0.5)), rel=1e-6)
    assert found["root"] == pytest.approx(np.sqrt(4 + z)) and found["size"] == pytest.approx([0.4, 0, 0.3])
    assert found["signs"].tolist() == [12, 10, 3]


def test_a_comparison_inside_an_expectation_is_a_probability():
    def write(v):
        v.z = 0.5 * v.z(-1) + 0.2 * v.shock("e")
        v.chance = E(v.z(+1) > -0.1)

    z = np.array([-0.3, 0.0, 0.4])
    found = engine.solve(model_of(write), engine.TimeIteration(nodes=1001)).policy(z=z)["chance"]
    assert found == pytest.approx(ndtr((0.5 * z + 0.1) / 0.2), abs=3e-3)


def test_an_if_still_cannot_test_a_comparison():
    def write(v):
        v.x = 1 if v.x(-1) > 0 else 2

    with pytest.raises(ValueError, match=r"a switch as a product"):
        _ = model_of(write).states


WARNED = [[0.9, 0.09, 0.01], [0.3, 0.5, 0.2], [0.8, 0.1, 0.1]]


@dataclass(frozen=True, kw_only=True)
class Warned(engine.Model):
    """Growth is the same in calm times and in those in which a disaster is likely."""

    usual: float = parameter(1.02)

    def equations(p, v):
        v.g = v.chain([p.usual, p.usual, 0.8], WARNED)
        v.pd = 0.95 * E(v.g(+1) ** -2 * (1 + v.pd(+1)))


@by_each_method
def test_a_chain_whose_values_repeat(method):
    solution, growth = engine.solve(Warned(), method), np.array([1.02, 1.02, 0.8])
    prices = 0.95 * np.array(WARNED) * growth**-2
    found = solution.policy(g_state=[0, 1, 2])
    assert found["pd"] == pytest.approx(np.linalg.solve(np.eye(3) - prices, prices.sum(axis=1)), rel=1e-6)
    history = solution.simulate(500)
    assert history["g"].tolist() == growth[history["g_state"].astype(int)].tolist()
    assert Warned().steady_state["g"] == 1.02


@dataclass(frozen=True, kw_only=True)
class VaryingRisk(engine.Model):
    def equations(p, v):
        v.x = 0.8 * v.x(-1) + 0.15 * v.shock("e")
        risk = normcdf(v.x(-1) - 2)
        v.g = v.chain([0.75, 1.02], [[0.2 + risk, 0.8 - risk], [risk, 1 - risk]])
        v.pd = 0.95 * E(v.g(+1) ** -2 * (1 + v.pd(+1)))

    def discount_factor(self, today, tomorrow):
        return 0.95 * tomorrow["g"] ** -3

    def dividends(self, frame, wage):
        return {"consumption": 1}

    def dividend_growth(self, today, tomorrow):
        return {"consumption": tomorrow["g"]}


@by_each_method
def test_a_risk_of_disaster_that_varies(method):
    shock = Autoregression(0.8, 0.15)
    x = shock.grid(101, 10)
    moves, risks = shock.probabilities(x, x), [0.2 + ndtr(x - 2), ndtr(x - 2)]
    prices = 0.95 * np.block(
        [[r[:, None] * moves / 0.75**2, (1 - r[:, None]) * moves / 1.02**2] for r in risks]
    )
    exact = np.linalg.solve(np.eye(202) - prices, prices.sum(axis=1)).reshape(2, -1)[:, 40:61:5]
    solution, states = engine.solve(VaryingRisk(), method), {"x": x[40:61:5], "g": [[0.75], [1.02]]}
    assert solution.policy(**states)["pd"] == pytest.approx(exact, rel=1e-4)
    assert engine.stock_price(solution, **states) == pytest.approx(exact, rel=1e-4)
    assert engine.verdict(solution).grade == "good"


def test_simulated_disasters_come_as_often_as_their_risk_says():
    model = VaryingRisk()
    history = engine.solve(model, engine.PEA(degree=3)).simulate(200_000)
    x, bad = history["x"].to_numpy(), history["g"].to_numpy() < 1
    risk = ndtr(x[:-1] - 2) + 0.2 * bad[:-1]
    for when in (x[:-1] < 0, x[:-1] > 0.3, bad[:-1]):
        assert abs((bad[1:] - risk)[when].sum()) < 4 * np.sqrt(risk[when].sum())
    assert model.chains["g"].usual == 1.02 and model.chains["g"].transition[1, 0] == pytest.approx(ndtr(-2))
    with pytest.raises(ValueError, match="probabilities of g vary"):
        _ = model.chains["g"].stationary


def test_a_probability_is_cut_off_at_zero_and_one():
    def write(v):
        v.x = v.chain([0.3, -0.5, 1.5], [[0.6, 0.2, 0.2]] * 3)
        v.hit = v.chain([0, 1], [[1 - v.x(-1), v.x(-1)]] * 2)
        v.chance = E(v.hit(+1))

    solution = engine.solve(model_of(write), engine.TimeIteration())
    assert solution.policy(x=[0.3, -0.5, 1.5])["chance"] == pytest.approx([0.3, 0, 1])
    history = solution.simulate(500)
    assert history["hit"].groupby(history["x"].shift()).mean()[[-0.5, 1.5]].tolist() == [0, 1]


def test_probabilities_cannot_depend_on_a_choice():
    def write(v):
        v.job = v.chain([0, 1], [[1 - v.effort(-1), v.effort(-1)]] * 2)
        v.effort = 0.5 * E(v.job(+1))

    with pytest.raises(ValueError, match="chain job may depend only on exogenous variables"):
        _ = model_of(write).states
