import pickle
from dataclasses import dataclass
from functools import cache, partial

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import engine
from engine import Projection, Status, solve
from engine.core.shocks import Quadrature
from engine.methods.projection.conditions import Conditions
from engine.methods.projection.residual import Problem, Residual
from engine.methods.projection.unknowns import Unknowns
from engine.methods.search.box import Box

GROWTH = engine.Growth(gamma=2, sigma=0.03)
STATES = {"k_lag": [2.6, 3.2, 3.9], "theta": [0.9, 1.0, 1.15]}


@cache
def consumption(method):
    return solve(GROWTH, method).policy(**STATES)["c"]


def parts(model, method):
    """The problem on the method's grid, and the coordinates of its solution."""
    rule = solve(model, method).rule
    unknowns, space = (
        Unknowns.of(model, method.approximate, method.logs),
        method.layout(model).on(Box.around(rule, rule.box, 3, method.logs)),
    )
    problem = Problem(unknowns, space, Quadrature.of(model, method.nodes).at(space.states))
    return problem, space.fit(unknowns.index(unknowns.under(rule, space.states)))


def gap(problem, coordinates):
    return Residual(problem, coordinates @ problem.space.orthonormal, coordinates @ problem.space.span).gap


@pytest.mark.parametrize("update", ["newton", "damped", "anderson", "time"])
@pytest.mark.parametrize("weighting", ["galerkin", "collocation", "least_squares"])
@pytest.mark.parametrize(
    "basis",
    [
        {"basis": "tensor", "logs": False, "degree": 5},
        {"basis": "complete", "grid": "uniform", "approximate": "expectation"},
        {"basis": "complete", "grid": "smolyak", "polynomials": "ordinary"},
        {"basis": "smolyak", "degree": 3},
        {"basis": "spline", "degree": 5, "points": 8},
    ],
    ids=str,
)
def test_the_options_combine(basis, weighting, update):
    found = consumption(Projection(weighting=weighting, update=update, **basis))
    np.testing.assert_allclose(found, consumption(Projection(degree=8)), rtol=1e-4)


@pytest.mark.parametrize(
    "change", [{"update": "damped"}, {"update": "anderson"}, {"update": "time"}, {"polynomials": "ordinary"}]
)
def test_under_collocation_updates_and_polynomials_do_not_change_the_answer(change):
    np.testing.assert_allclose(consumption(Projection(**change)), consumption(Projection()), rtol=1e-9)


def test_each_weighting_meets_its_own_definition():
    gaps = {}
    for weighting in ("collocation", "galerkin", "least_squares"):
        problem, point = parts(GROWTH, Projection(degree=2, points=6, weighting=weighting, nodes=5))
        gaps[weighting] = gap(problem, point)
    assert gaps["collocation"].shape == (1, 9)
    assert np.abs(gaps["collocation"]).max() < 1e-10 < 1e-6 < np.abs(gaps["galerkin"]).max()
    assert np.abs(problem.space.fit(gaps["galerkin"])).max() < 1e-10
    least = (gaps["least_squares"] ** 2).sum()
    assert least < (gaps["galerkin"] ** 2).sum()
    assert all(
        least < (gap(problem, point + step) ** 2).sum() for step in 1e-7 * np.r_[np.eye(9), -np.eye(9)]
    )


@pytest.mark.parametrize(
    "model", [GROWTH, engine.HabitTree(), engine.Countries(count=2)], ids=lambda m: m.title
)
@pytest.mark.parametrize(
    "options",
    [
        {"logs": False},
        {"approximate": "expectation"},
        {"basis": "spline", "degree": 3},
        {"extrapolate": "tangent"},
    ],
    ids=str,
)
def test_the_jacobian_matches_differences(model, options):
    problem, point = parts(model, Projection(**{"degree": 2, "nodes": 3, **options}))
    conditions, direction = (
        Conditions(problem, False, False),
        np.random.default_rng(0).normal(size=point.size),
    )
    up, down = (conditions(point.ravel() + step * direction).residual for step in (1e-8, -1e-8))
    exact = conditions(point.ravel()).jacobian() @ direction
    np.testing.assert_allclose(exact, (up - down) / 2e-8, atol=1e-5 * np.abs(exact).max())


def test_time_iteration_converges_where_successive_approximation_diverges():
    model = engine.Growth(gamma=2, mu=0)
    assert solve(model, Projection(update="time")).converged
    failed = solve(model, Projection(update="damped"))
    assert failed.status is Status.DIVERGED
    assert "Newton" in failed.reason


def test_the_box_is_three_deviations_unless_it_is_given():
    reach = 3 * 0.03 / (1 - 0.95**2) ** 0.5
    box = solve(GROWTH, Projection(box={"k_lag": [2, 5]})).rule.box
    np.testing.assert_allclose([box["k_lag"], box["theta"]], [(2, 5), np.exp([-reach, reach])])


def test_a_path_that_leaves_the_box_is_reported():
    narrow, wide = (solve(GROWTH, Projection(width=width)).simulate(300) for width in (1, 6))
    assert "outside the box" in narrow.attrs["excursion"]
    assert not wide.attrs["excursion"]


def test_an_infeasible_box_shrinks_and_says_so_unless_it_was_asked_for():
    model = engine.HabitTree(habit=0.6)
    rescued = solve(model, Projection())
    assert rescued.converged
    assert "standard deviations" in rescued.notes[-1]
    assert solve(model, Projection(width=3)).status is Status.INFEASIBLE


def test_a_high_degree_survives_a_kink_only_along_tangents():
    model = engine.IrreversibleGrowth(gamma=0.5, mu=0.85, rho=0.4)
    assert solve(model, Projection(degree=12, width=3)).converged
    assert not solve(model, Projection(degree=12, width=3, extrapolate="polynomial")).converged


@pytest.mark.parametrize(
    "method", [Projection(), Projection(logs=False), Projection(basis="spline")], ids=str
)
def test_a_solution_or_its_coefficients_can_be_the_start(method):
    solution = solve(GROWTH, method)
    for start in (solution, solution.coefficients, solution.coefficients.to_numpy()):
        assert solve(GROWTH, method, start).history["distance"].iloc[0] < 1e-9
    with pytest.raises(ValueError, match="must hold 25 coefficients"):
        solve(GROWTH, method, [1, 2])


@pytest.mark.parametrize("kind", [engine.PEA, partial(Projection, approximate="expectation")])
@pytest.mark.parametrize("degree", [1, 5])
def test_named_coefficients_of_any_degree_can_be_the_start(kind, degree):
    model, method = engine.Growth(mu=0), kind(degree=3)
    exact = solve(model, engine.PEA(degree=degree)).coefficients
    assert next(engine.iterate(model, method, exact)).convergence["distance"][0] < 1e-9


def test_coefficients_are_plain_powers():
    found = solve(engine.Growth(mu=0), Projection(degree=1, basis="complete")).coefficients
    assert found.to_dict() == pytest.approx({"scale": 1 - 0.33 * 0.95, "log(k_lag)": 0.33, "log(theta)": 1})


@pytest.mark.parametrize("basis", ["tensor", "spline"])
def test_the_analyses_and_pickling_work(basis):
    solution = pickle.loads(pickle.dumps(solve(GROWTH, Projection(degree=6, basis=basis))))
    pea = solve(GROWTH, engine.PEA(degree=4))
    np.testing.assert_allclose(engine.impulse_response(solution), engine.impulse_response(pea), atol=2e-3)
    np.testing.assert_allclose(
        engine.yield_curve(solution, [1, 5]), engine.yield_curve(pea, [1, 5]), atol=1e-5
    )
    assert solve(GROWTH, engine.PEA(), start=solution).converged


@pytest.mark.parametrize(
    ("method", "words"),
    [
        (Projection(basis="tensor", degree=2), ["20 states", "3,486,784,401 terms", "GB", "smolyak"]),
        (Projection(basis="complete", degree=2), ["231 terms", "3,486,784,401 points", "smolyak"]),
        (Projection(basis="spline", degree=400), ["1.2e+52 terms"]),
        (Projection(basis="smolyak", degree=6), ["a lower degree"]),
        (Projection(basis="smolyak", degree=2), ["841 terms", "anderson"]),
    ],
    ids=str,
)
def test_a_request_that_is_too_large_is_refused_with_its_size_and_a_way_out(method, words):
    refused = solve(engine.Countries(count=10), method)
    assert refused.status is Status.UNSUPPORTED
    assert [word for word in words if word not in refused.reason] == []


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"degree": 0}, "degree of a polynomial basis must be"),
        ({"degree": (3, 2.5)}, "each degree"),
        ({"degree": [[1], [2, 3]]}, "degree"),
        ({"degree": 2, "basis": "spline"}, "at least 3"),
        ({"basis": "fourier"}, "basis must be one of"),
        ({"basis": "tensor", "grid": "smolyak"}, "cannot determine"),
        ({"basis": "smolyak", "points": 9}, "from the degree"),
        ({"basis": "spline", "polynomials": "ordinary"}, "no meaning"),
        ({"polynomials": "ordinary", "extrapolate": "tangent"}, "needs"),
        ({"box": {"k_lag": 3}}, "box must be ranges"),
        ({"box": {"k_lag": (3, 1)}}, "high end of k_lag"),
    ],
)
def test_bad_settings_are_refused_when_made(options, words):
    with pytest.raises(ValueError, match=words):
        Projection(**options)


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"degree": (2, 2, 2)}, "one number for each of k_lag, theta"),
        ({"degree": 4, "points": 3}, "needs (5, 5) or more"),
        ({"box": {"k": (1, 2)}}, "the states are k_lag, theta"),
        ({"box": {"theta": (-0.1, 0.1)}}, "in levels"),
        ({"degree": 30, "polynomials": "ordinary", "logs": False}, "cannot be told apart"),
    ],
)
def test_settings_that_do_not_suit_the_model_say_why(options, words):
    refused = solve(GROWTH, Projection(**options))
    assert refused.status is Status.UNSUPPORTED
    assert words in refused.reason


@dataclass(frozen=True, kw_only=True)
class NoStates(engine.Model):
    def equations(p, v):
        v.x = 1 + 0.5 * engine.E(v.x(+1))


@dataclass(frozen=True, kw_only=True)
class NoExpectations(engine.Model):
    def equations(p, v):
        v.x = 1 + 0.5 * v.x(-1) + 0.1 * v.shock("eps")


@pytest.mark.parametrize("model", [NoStates(), NoExpectations()], ids=lambda m: m.title)
@pytest.mark.parametrize(
    "options", [{}, {"basis": "spline"}, {"basis": "smolyak"}, {"update": "time"}], ids=str
)
def test_degenerate_models_solve(model, options):
    assert solve(model, Projection(**options)).policy()["x"] == pytest.approx(2)


@given(
    gamma=st.floats(0.25, 5),
    mu=st.floats(0, 1),
    rho=st.floats(0, 0.95),
    sigma=st.floats(0, 0.1),
)
def test_any_moderate_growth_model_is_solved_accurately(gamma, mu, rho, sigma):
    solution = solve(engine.Growth(gamma=gamma, mu=mu, rho=rho, sigma=sigma), Projection(degree=6))
    assert engine.accuracy(solution).mean < -4


@settings(max_examples=150)
@given(
    model=st.builds(
        lambda kind, **values: kind(**values),
        st.sampled_from([engine.Growth, engine.IrreversibleGrowth]),
        gamma=st.floats(0.05, 50),
        mu=st.floats(0, 0.999),
        rho=st.floats(-0.99, 0.999),
        sigma=st.floats(0, 0.5),
    ),
    method=st.builds(
        Projection,
        degree=st.integers(3, 5),
        basis=st.sampled_from(["tensor", "complete", "spline"]),
        weighting=st.sampled_from(["galerkin", "collocation", "least_squares"]),
        update=st.sampled_from(["newton", "damped", "anderson", "time"]),
        approximate=st.sampled_from(["policy", "expectation"]),
        logs=st.booleans(),
        max_iterations=st.just(30),
    )
    | st.builds(engine.ValueIteration, degree=st.integers(3, 8), basis=st.sampled_from(["spline", "tensor"])),
)
def solve_any(outcomes, model, method):
    solution = solve(model, method)
    assert solution.reason.endswith(".")
    if solution.converged:
        assert np.isfinite(solution.rule.weights).all()
    outcomes.append(solution.converged)


@pytest.mark.slow
@pytest.mark.fuzz
def test_no_setting_raises_or_calls_an_undefined_rule_a_success():
    solve_any(outcomes := [])
    assert np.mean(outcomes) > 0.5
