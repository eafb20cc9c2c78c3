"""A long-run result is right, or it is refused."""

from dataclasses import dataclass

import numpy as np
import pytest
from scipy.stats import binom, norm

import engine
from engine.equations.chains import MarkovChain
from tests.engine.modfile.files import small
from tests.engine.written.assets import AbsorbedTree, StuckTree
from tests.engine.written.savers import TwoAgents


def chain(transition):
    return MarkovChain("z", np.arange(len(transition), dtype=float), np.array(transition, float))


def test_the_stationary_distribution_of_a_chain_that_hardly_moves():
    edge = 1.5 / np.sqrt(1 - 0.99**2)
    ratio = norm.sf(edge) / norm.sf(2 * 0.99 * edge - edge)  # by detailed balance
    stuck = StuckTree().chains["d"]
    assert stuck.stationary == pytest.approx(np.array([ratio, 1, ratio]) / (1 + 2 * ratio), rel=1e-9)
    assert stuck.usual == 1 and stuck.has_single_long_run


def test_the_stationary_distribution_is_exact_far_into_its_tails():
    found = MarkovChain("z", *engine.rouwenhorst(101, 0.999, 0.01)).stationary
    assert found == pytest.approx(binom.pmf(np.arange(101), 100, 0.5), rel=1e-9, abs=0)


def test_on_random_chains_every_inflow_matches_its_outflow():
    random = np.random.default_rng(0)
    for count in random.integers(2, 9, 30):
        moves = 10 ** random.uniform(-40, -1, (count, count)) * (1 - np.eye(count))
        found = chain(moves + np.diag(1 - moves.sum(axis=1))).stationary
        assert found @ moves == pytest.approx(found * moves.sum(axis=1), rel=1e-12, abs=0)


@pytest.mark.parametrize(
    ("transition", "shown"),
    [
        ([[1]], True),
        ([[0, 1], [1, 0]], True),
        ([[1, 0], [0.3, 0.7]], True),
        ([[0.983, 0.017], [0.983, 0.017]], True),
        (engine.rouwenhorst(51, 0.99, 0.01)[1], True),
        ([[1 - 1e-6, 1e-6], [1, 0]], False),
        (np.kron([[1 - 1e-7, 1e-7], [1e-7, 1 - 1e-7]], np.full((2, 2), 0.5)), False),
        (np.eye(2), False),
    ],
)
def test_whether_a_simulation_shows_the_long_run(transition, shown):
    assert (not chain(transition).long_run_doubt()) == shown


@pytest.mark.parametrize(("tree", "words"), [(AbsorbedTree, "no single long run"), (StuckTree, "so rarely")])
def test_every_long_run_result_is_refused_but_prices_at_a_state_are_given(tree, words):
    @dataclass(frozen=True, kw_only=True)
    class Priced(tree):
        def discount_factor(self, today, tomorrow):
            return 0.95 * (tomorrow["d"] / today["d"]) ** -2

        def dividends(self, frame, wage):
            return {"consumption": frame["d"]}

    solution = engine.solve(Priced(), engine.TimeIteration())
    for result in (
        engine.moments,
        engine.equity_premium,
        engine.stock_cycle,
        engine.cost_of_cycles,
        lambda s: engine.moments(s, "hp"),
        lambda s: engine.consumption_equivalent(s, s),
        lambda s: engine.impulse_response(s, units="sd"),
    ):
        with pytest.raises(ValueError, match=words):
            result(solution)
    values = solution.model.chains["d"].values
    assert engine.stock_price(solution, d=values) == pytest.approx(tree().truth({"d": values})["q"])


def test_several_closed_classes_have_no_stationary_distribution():
    with pytest.raises(ValueError, match=r"2 separate groups of values, those that hold 0\.8 or 1\.2"):
        _ = AbsorbedTree().chains["d"].stationary


@pytest.mark.parametrize("method", [engine.Perturbation(), engine.Perturbation(order=2), engine.PEA()])
def test_a_price_level_has_no_mean_and_only_filtered_moments(method):
    text = small("x = 0.5*x(-1) + e; v = 0.5*v(+1) + x; level = level(-1) + x;", var="x v level")
    solution = engine.solve(engine.parse_mod(text), method)
    raw, growth = engine.moments(solution), engine.moments(solution, "growth")
    assert raw.loc["level"].drop("unit").isna().all() and np.isnan(growth.loc["level", "mean"])
    assert [raw.loc["x", "sd"], growth.loc["level", "sd"]] == pytest.approx([0.75**-0.5] * 2, rel=0.02)
    assert engine.impulse_response(solution, units="sd").isna().all().tolist() == [False, False, True]


def test_a_sum_of_a_chains_values_wanders():
    @dataclass(frozen=True, kw_only=True)
    class Walk(engine.Model):
        def equations(p, v):
            v.step = v.chain([0, -1, 1], [[0.5, 0.25, 0.25]] * 3)
            v.q = 1 + 0.5 * engine.E(v.q(+1) + v.step(+1))
            v.equation(v.total, v.total(-1) + v.step)

        def steady_guess(self):
            return {"total": 0}

    table = engine.moments(engine.solve(Walk(), engine.TimeIteration()))
    assert table["sd"].isna().to_dict() == {"step": False, "q": False, "total": True}


def test_a_bond_between_two_limits_does_not_wander():
    table = engine.moments(engine.solve(TwoAgents(), engine.TimeIteration()))
    assert table.loc["b", "mean"] == pytest.approx(0, abs=0.02) and 0.1 < table.loc["b", "sd"] < 0.3
