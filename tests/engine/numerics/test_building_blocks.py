from itertools import islice
from math import prod

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from engine.approximation.polynomial import Polynomial
from engine.numerics.cloud import Cloud
from engine.numerics.kernels import recur
from engine.numerics.least_squares import least_squares, orthonormaliser, solve_normal
from engine.numerics.polynomials import complete
from engine.numerics.quadrature import gauss_hermite, monomial, normal_rule
from engine.numerics.updates import UPDATES, Guess, OutOfDomain, Stalled, spectrum

generators = st.integers(0, 10_000).map(np.random.default_rng)


@pytest.mark.parametrize(
    ("rule", "degree"),
    [
        (gauss_hermite(1, 5), 9),
        (gauss_hermite(2, 3), 5),
        (monomial(6, 3), 3),
        (monomial(2, 5), 5),
        (monomial(5, 5), 5),
        (normal_rule(0, 5), 0),
        (normal_rule(4, 5), 5),
        (normal_rule(10, 5), 3),
    ],
)
def test_a_rule_integrates_normal_moments_exactly(rule, degree):
    points, weights = rule
    moments = [stats.norm.moment(n) for n in range(degree + 1)]
    for power in complete(len(points), degree):
        mean = (points ** np.array(power)[:, None]).prod(axis=0) @ weights
        assert mean == pytest.approx(prod(moments[n] for n in power), abs=1e-10)


@pytest.mark.parametrize("shocks", range(1, 11))
def test_a_check_uses_more_nodes_than_a_solver(shocks):
    assert len(normal_rule(shocks, 10, fine=True)[1]) > len(normal_rule(shocks, 5)[1])


@pytest.mark.parametrize("shocks", [11, 20, 50])
def test_with_many_shocks_a_check_has_as_few_nodes_but_far_truer_fourth_moments(shocks):
    rules = normal_rule(shocks, 10, fine=True), normal_rule(shocks, 5)
    check, solver = (np.abs(points**4 @ weights - 3).max() for points, weights in rules)
    assert check < solver / 4


def test_hermite_terms_are_orthonormal():
    points, weights = gauss_hermite(2, 6)
    terms = Polynomial(np.zeros(2, bool), np.zeros(2), np.eye(2), complete(2, 5))(points)
    assert (terms * weights) @ terms.T == pytest.approx(np.eye(21), abs=1e-12)


@given(generators)
def test_a_basis_agrees_with_its_plain_powers_and_its_derivative(rng):
    basis = Polynomial(np.array([True, False]), rng.normal(size=2), rng.normal(size=(2, 2)), complete(2, 3))
    x, h = rng.uniform(0.5, 2, (2, 7)), np.array([[1e-6], [0]])
    powers = np.array([np.log(x[0]) ** i * x[1] ** j for i, j in basis.powers])
    assert basis.expansion @ powers == pytest.approx(basis(x), abs=1e-9)
    differences = (basis(x + h) - basis(x - h)) / 2e-6
    assert basis.derivative(x, basis(x), 0) == pytest.approx(differences, abs=1e-5)


@given(generators)
def test_least_squares_copes_with_a_repeated_regressor(rng):
    x = rng.normal(size=(3, 50))
    x, y = np.vstack([x, x[0]]), 2 * x[0] - x[2]
    assert least_squares(x, y) == pytest.approx([1, 0, -1, 1], abs=1e-9)
    assert solve_normal(x @ x.T, x @ y) @ x == pytest.approx(y, abs=1e-7)
    z = orthonormaliser(x) @ x
    assert z @ z.T / 50 == pytest.approx(np.eye(3), abs=1e-9)


def test_a_cloud_is_whitened_measured_and_thinned():
    points = np.array([[1, 0], [0.9, 0.1]]) @ np.random.default_rng(0).normal(size=(2, 2000)) + 5
    cloud = Cloud(points)
    z = cloud.whitener @ (points - cloud.center[:, None])
    assert np.cov(z, bias=True) == pytest.approx(np.eye(2))
    assert cloud.drift(cloud) < 1e-9
    assert cloud.drift(Cloud(points + np.linalg.inv(cloud.whitener)[:, :1])) == pytest.approx(1)
    chosen = cloud.representatives(128)
    assert len(chosen) == 128 and np.linalg.norm(z, axis=0).argmax() in chosen
    flat = Cloud(np.vstack([points[0], 2 * points[0]])).flat_axes
    assert flat.shape == (2, 1) and flat[:, 0] @ [1, 2] == pytest.approx(0)


@given(generators, st.integers(1, 3), st.sampled_from([2, 20]))
def test_the_recursion_is_its_loop(rng, paths, states):
    a, pushes = rng.normal(size=(states, states)), rng.normal(size=(states, 6, paths))
    x = pushes.copy()
    for t in range(1, 6):
        x[:, t] += a @ x[:, t - 1]
    assert recur(a, pushes) == pytest.approx(x)


def map_of(residual, jacobian):
    return lambda b: Guess(b, residual(b), float(np.linalg.norm(residual(b))), lambda: jacobian(b))


@pytest.mark.parametrize(("update", "steps"), [("newton", 1), ("anderson", 4), ("damped", 200)])
def test_each_update_solves_a_linear_map_in_the_steps_that_theory_gives(update, steps):
    gap = np.array([[0.5, 0.3, 0], [-0.3, 0.5, 0], [0.1, 0, 0.8]]) - np.eye(3)
    s = map_of(lambda b: gap @ b + 1, lambda b: gap)
    *_, last = islice(UPDATES[update](s, s(np.zeros(3)), 1.0), steps + 1)
    assert last.point == pytest.approx(np.linalg.solve(gap, -np.ones(3)), abs=1e-9)
    eigenvalues, bound = spectrum(last)
    assert eigenvalues == pytest.approx([0.8, 0.5 + 0.3j, 0.5 - 0.3j]) and bound == pytest.approx(1 / 0.34)


def test_newton_backs_away_from_an_overshoot_and_from_the_edge_of_the_domain():
    def residual(b):
        if b[0] < -5:
            raise OutOfDomain("too far")
        return -np.arctan(b)

    s = map_of(residual, lambda b: np.diag(-1 / (1 + b**2)))
    assert any(guess.distance < 1e-10 for guess in islice(UPDATES["newton"](s, s(np.array([4.0])), 1.0), 9))


def test_newton_gives_up_where_there_is_no_fixed_point():
    s = map_of(lambda b: b**2 + 1, lambda b: np.diag(2 * b))
    with pytest.raises(Stalled):
        list(islice(UPDATES["newton"](s, s(np.array([0.7])), 1.0), 100))
