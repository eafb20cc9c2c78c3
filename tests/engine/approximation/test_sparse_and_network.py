from functools import cache

import numpy as np
import pytest

import engine
from engine import PEA, solve, verdict
from engine.approximation.network import Network
from engine.approximation.sparse import Sparse
from engine.approximation.standardised import Standardised
from engine.numerics.quadrature import normal_rule
from tests.engine.models.many_states import IrreversibleCountries, PlainCountries

SPARSE, NETWORK = PEA(basis="sparse"), PEA(basis="network")


def standard(count):
    return Standardised(np.zeros(count, bool), np.zeros((count, 1)), np.ones((count, 1)))


def gap(solution, better, name="c"):
    path = better.simulate(5000, seed=1)
    return np.abs(solution.policy(**path[list(better.model.states)])[name] / path[name] - 1).mean()


def test_the_size_grows_in_proportion_to_the_states():
    assert [Sparse(degree=2).size(n) for n in (2, 8, 50, 100, 200)] == [6, 45, 181, 331, 631]


@pytest.mark.parametrize("seed", range(3))
def test_it_finds_the_few_products_and_the_aggregate_that_matter(seed):
    rng = np.random.default_rng(seed)
    z, weights, partners = rng.standard_normal((40, 600)), rng.uniform(0.5, 1.5, 40), rng.permutation(40)

    def function(z):
        return ((weights @ z) ** 2 / 40 + weights @ (z * z[partners]))[None]

    basis = Sparse(degree=2).suited_to(function, standard(40), z)
    assert len(basis) == Sparse(degree=2).size(40) == len(set(basis.labels([f"x{i}" for i in range(40)])))
    misses = np.linalg.lstsq(basis(z).T, function(z)[0], rcond=None)[0] @ basis(z) - function(z)
    assert misses.std() < 1e-3 * function(z).std()


def test_slopes_are_those_of_the_terms():
    x = np.exp(0.1 * np.random.default_rng(0).standard_normal((12, 50)))
    states = Standardised.over(np.log(x), np.ones(12, bool))
    sparse = Sparse(degree=3).suited_to(lambda z: np.exp(z.mean(axis=0))[None], states, states(x))
    for basis in sparse, Network(units=3).untrained(states):
        step = 1e-6 * np.eye(12)[:, [4]]
        differences = (basis(x + step) - basis(x - step)) / 2e-6
        np.testing.assert_allclose(basis.derivative(x, basis(x), 4), differences, atol=1e-5)


def test_in_few_states_it_is_the_complete_polynomial():
    ours, complete = (solve(engine.Growth(), PEA(degree=4, basis=basis)) for basis in ("sparse", None))
    assert len(ours.coefficients) == len(complete.coefficients) and gap(ours, complete) < 1e-6


def test_states_that_never_move_do_no_harm():
    model = engine.Countries(count=7, sigma=0)
    assert solve(model, SPARSE).policy()["c"] == pytest.approx(model.steady_state["c"], rel=1e-4)


def test_the_fine_rule_for_many_shocks_is_small_and_right_to_third_degree():
    points, weights = normal_rule(50, 10, fine=True)
    assert len(weights) == 100
    np.testing.assert_allclose(points * weights @ points.T, np.eye(50), atol=1e-12)
    assert (points**4 @ weights).mean() == pytest.approx(3, rel=0.15)


@pytest.mark.parametrize("method", [SPARSE, PEA(basis="sparse", degree=1), engine.Perturbation()])
def test_the_verdict_on_many_states_needs_no_second_solve(method):
    solution = solve(engine.Generations(ages=22), method)
    hidden, exact = verdict(solution, use_exact=False), verdict(solution)
    assert "added up" in hidden.basis and "exact solution" in exact.basis
    assert exact.error / 3 < hidden.error < 3 * exact.error
    assert (exact.error < 1e-4) == (method == SPARSE)


def test_a_plainly_written_model_has_a_verdict_that_is_right():
    solution, better = solve(PlainCountries(count=11), SPARSE), solve(engine.Countries(count=11))
    assert better.method == SPARSE and verdict(better).grade == "good"
    found, true = verdict(solution), gap(solution, better)
    assert found.variable == "c" and true / 3 < found.error < 3 * true


def test_derived_numbers_of_a_large_model_are_still_compared():
    solution = solve(engine.Generations(ages=21, gamma=2), PEA(basis="sparse", degree=1))
    assert verdict(solution, of=lambda each: each.policy()["c1"]).basis.startswith("Against")


@cache
def on_a_fine_grid():
    return solve(engine.IrreversibleGrowth(), engine.TimeIteration(knots=100, nodes=91, width=5))


def test_a_network_follows_a_kink_that_no_polynomial_can():
    model, truth = engine.IrreversibleGrowth(), on_a_fine_grid()
    best = min(gap(solve(model, PEA(degree=n, nodes=45)), truth) for n in range(2, 7))
    network = solve(model, NETWORK)
    assert gap(network, truth) < best / 8
    assert solve(model, NETWORK).coefficients.equals(network.coefficients)


@pytest.mark.parametrize("basis", ["sparse", "network"])
def test_both_work_by_simulation_and_with_chains(basis):
    exact = solve(engine.Growth(), PEA(degree=5))
    noisy = PEA(basis=basis, units=2, integration="simulation", periods=60_000)
    assert gap(solve(engine.Growth(), noisy), exact) < 5e-3
    stock = solve(engine.BufferStock(), PEA(basis=basis, degree=4, units=4))
    assert gap(stock, solve(engine.BufferStock(), engine.TimeIteration())) < 5e-3
    assert solve(engine.MehraPrescott(), PEA(basis=basis)).converged


def test_four_countries_that_cannot_disinvest():
    model = IrreversibleCountries()
    solutions = [
        solve(model, method)
        for method in (PEA(), PEA(basis="sparse", degree=3), PEA(basis="network", units=4))
    ]
    for solution in solutions:
        path = solution.simulate(2000)
        assert (path["g1"] >= 0.98).all() and 0.05 < (path["m1"] > 0).mean() < 0.5
        assert gap(solution, solutions[1]) < 1e-3
        assert engine.euler_errors(solution, **path[list(model.states)][::100]).mean() < 1e-3


def test_settings():
    assert SPARSE.finer(engine.Countries()).label == "PEA on a sparse polynomial of degree 3"
    assert NETWORK.finer(engine.Growth()).label == "PEA on a network of 32 units"
    for settings, words in [
        ({"basis": "neural"}, "'sparse', 'network'"),
        ({"basis": "network", "units": 0}, "units.*at least 1"),
        ({"basis": "sparse", "knots": 3}, "cannot go with"),
    ]:
        with pytest.raises(ValueError, match=words):
            PEA(**settings)
