"""The notation, as the author of a model meets it."""

import math
from dataclasses import dataclass

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import engine
from engine import PEA, E, exp, log, maximum, minimum, solve


def model_of(lines, **guess):
    """A model with a driving process z, and whatever `lines(v)` adds."""

    @dataclass(frozen=True, kw_only=True)
    class Written(engine.Model):
        rho: float = engine.parameter(0.5, above=-1, below=1)

        def equations(p, v):
            v.z = p.rho * v.z(-1) + 0.1 * v.shock("eps")
            lines(v)

        def steady_guess(self):
            return {"z": 0, **guess}

    return Written()


def x_is(right):
    return lambda v: setattr(v, "x", right(v))


@pytest.mark.parametrize(
    ("lines", "message"),
    [
        (x_is(lambda v: 1 if v.z > 0 else 0), "engine.maximum or engine.minimum"),
        (x_is(lambda v: max(v.z, 0)), "engine.maximum or engine.minimum"),
        (x_is(lambda v: math.exp(v.z)), "engine.exp"),
        (x_is(lambda v: v.z(+1)), r"z\(\+1\) in the line for x is not known today. Put it inside E"),
        (x_is(lambda v: E(v.z(+2))), "more than one period ahead"),
        (x_is(lambda v: E(E(v.z(+1)) * v.z(+1))), "more than one period ahead"),
        (x_is(lambda v: v.zz), "No equation defines zz"),
        (x_is(lambda v: (v.z + 1)(-1)), "Only a variable takes a date"),
        (x_is(lambda v: v.z(0.5)), "whole number"),
        (x_is(lambda v: "z"), "can hold numbers, parameters and variables"),
        (x_is(lambda v: E(v.x(+1), on=[v.x])), "lists x, but the states are"),
        (lambda v: setattr(v, "z", 0), "v.z is assigned twice"),
        (lambda v: v.equation(v.z, 0), "2 equations for 1 variables"),
        (lambda v: v["two words"], "cannot name a variable"),
    ],
)
def test_a_mistake_is_explained(lines, message):
    with pytest.raises(ValueError, match=message):
        solve(model_of(lines), PEA())


def test_a_model_is_traced_once_whatever_its_parameters():
    assert engine.Growth(gamma=3, mu=0).system is engine.Growth().system
    assert engine.LucasTree(longer_lags=(0.05,)).system is not engine.LucasTree().system


def test_the_states_are_the_lags_that_are_needed_and_a_repeated_expectation_is_one():
    def lines(v):
        v.x = 0.3 * v.x(-2) + v.z(-1) + 0.1 * E(v.z(+1))
        v.y = E(v.z(+1)) + v.x

    model = model_of(lines)
    assert model.states == ("x_lag", "x_lag2", "z", "z_lag") and len(model.system.psi) == 1
    assert solve(model, PEA(degree=1)).policy(x_lag2=1, z=2, z_lag=3)["y"] == pytest.approx(4.4)


def test_a_model_without_a_steady_state_fails_with_the_equation_at_fault():
    solution = solve(model_of(x_is(lambda v: v.x(-1) + 1 + v.z)), PEA())
    assert solution.status is engine.Status.NO_STEADY_STATE and "the line for x" in solution.reason


@dataclass(frozen=True, kw_only=True)
class ImplicitGrowth(engine.Growth):
    """No line is solved for its variable, and c and k must be found together."""

    def equations(p, v):
        v.theta = exp(p.rho * log(v.theta(-1)) + p.sigma * v.shock("eps"))
        v.equation(v.c + v.k, v.y + p.mu * v.k(-1))
        v.equation(
            v.k * exp(-p.gamma * log(v.c)),
            p.delta * v.k * E(v.c(+1) ** -p.gamma * (p.alpha * v.y(+1) / v.k + p.mu)),
        )
        v.equation(log(v.y), log(v.theta) + p.alpha * log(v.k(-1)))
        v.equation(v.i + v.c, v.y)


@pytest.mark.parametrize("integration", ["quadrature", "simulation"])
def test_implicit_equations_give_the_explicit_answer(integration):
    method = PEA(degree=3, integration=integration, periods=2500)
    implicit, explicit = (
        solve(kind(gamma=2, sigma=0.03), method) for kind in (ImplicitGrowth, engine.Growth)
    )
    assert implicit.coefficients.tolist() == pytest.approx(explicit.coefficients.tolist(), abs=1e-6)
    assert implicit.iterations == explicit.iterations  # so the derivatives through the block are exact
    # An error in marginal utility is gamma times one in consumption.
    assert engine.accuracy(implicit).mean == pytest.approx(
        engine.accuracy(explicit).mean + np.log10(2), abs=0.01
    )


def test_an_implicit_equation_without_a_root_gives_no_number():
    solution = solve(model_of(lambda v: v.equation(exp(v.x), 1 + v.z), x=0), PEA())
    x = solution.policy(z=[0.5, -2])["x"]
    assert x[0] == pytest.approx(np.log(1.5)) and np.isnan(x[1])


@pytest.fixture(scope="module")
def calculator():
    def lines(v):
        v.a = (2 + v.z) ** 2.5 / (3 - v.z) - (2 + v.z) ** -3 + 2**v.z
        v.b = maximum(v.z, 0.2) * minimum(v.a, 3) - log(2 + v.z) * exp(-v.z)
        v.equation(v.r**3 + v.r + v.s, v.a)
        v.equation(v.s, v.r / 2)

    return model_of(lines)


@given(st.floats(-1, 1).filter(lambda z: abs(z - 0.2) > 1e-4))
def test_the_kernel_computes_what_is_written_and_its_derivative(calculator, z):
    today, constants = calculator.system.closure("expectations").today, calculator.constants
    points, no_psi = np.array([[z - 1e-6, z, z + 1e-6]]), np.empty((0, 3))
    frames = today(constants, points, no_psi)
    got = calculator.named(frames[:, 1])
    a = (2 + z) ** 2.5 / (3 - z) - (2 + z) ** -3 + 2**z
    assert got["a"] == pytest.approx(a)
    assert got["b"] == pytest.approx(max(z, 0.2) * min(a, 3) - math.log(2 + z) * math.exp(-z))
    assert got["r"] ** 3 + 1.5 * got["r"] == pytest.approx(a)
    slopes = today.jacobian(constants, points, no_psi)[0][:, 0, 1]
    assert slopes == pytest.approx((frames[:, 2] - frames[:, 0]) / 2e-6, abs=1e-6)
