"""A steady state is true in any units, on or off a constraint, or else it is refused with the reason."""

from dataclasses import dataclass

import numpy as np
import pytest

import engine
from engine import E, maximum, parameter


@dataclass(frozen=True, kw_only=True)
class Saver(engine.Model):
    beta: float = parameter(0.94)
    gamma: float = parameter(2.0)
    income: float = parameter(1.0)
    limit: float = parameter(1.0)
    guess: tuple = parameter((0.0, 1.0, 0.0))

    def equations(p, v):
        v.a = 1.04 * v.a(-1) + p.income - v.c
        v.equation(v.c**-p.gamma, p.beta * 1.04 * E(v.c(+1) ** -p.gamma) + v.mu)
        v.complementary(v.mu, v.a + p.limit * p.income)

    def steady_guess(self):
        a, c, mu = self.guess
        return {"a": a * self.income, "c": c * self.income, "mu": mu}


@dataclass(frozen=True, kw_only=True)
class Planner(engine.Model):
    """Capital is `scale` in the steady state."""

    scale: float = parameter(1.0)
    guess: tuple = parameter((1.0, 1.0))

    def equations(p, v):
        v.z = 0.9 * v.z(-1) + 0.01 * v.shock("e")
        v.y = engine.exp(v.z) * (1 / 0.95 - 0.9) / 0.3 * p.scale**0.7 * v.k(-1) ** 0.3
        v.marginal = v.c**-4
        v.equation(v.marginal, 0.95 * E(v.marginal(+1) * (0.3 * v.y(+1) / v.k + 0.9)))
        v.k = v.y + 0.9 * v.k(-1) - v.c

    def steady_guess(self):
        return {"k": self.guess[0] * self.scale, "c": 0.4 * self.guess[1] * self.scale}


@pytest.mark.parametrize("income", [1e-6, 1, 4e5, 1e15])
def test_an_impatient_saver_rests_on_the_limit_from_any_guess_and_in_any_units(income):
    random = np.random.default_rng(0)
    for _ in range(6):
        gamma, limit = random.uniform(1, 5), random.uniform(0, 20)
        guess = (random.uniform(-5, 5), random.uniform(0.5, 2), random.choice([0, 0.1]))
        c = income * (1 - 0.04 * limit)
        exact = {"a": -limit * income, "c": c, "mu": (1 - 0.94 * 1.04) * c**-gamma}
        found = Saver(gamma=gamma, income=income, limit=limit, guess=guess).steady_state
        assert found == pytest.approx(exact, rel=1e-8, abs=0)


@pytest.mark.parametrize("scale", [1e-9, 1e-3, 1, 1e5, 1e16])
def test_the_growth_model_has_the_same_steady_state_in_any_units(scale):
    for guess in np.exp(np.random.default_rng(0).normal(0, 0.5, (4, 2))):
        found = Planner(scale=scale, guess=tuple(guess)).steady_state
        y = scale * (1 / 0.95 - 0.9) / 0.3
        exact = {"z": 0, "y": y, "k": scale, "c": y - 0.1 * scale, "marginal": (y - 0.1 * scale) ** -4}
        assert found == pytest.approx(exact, rel=1e-8, abs=0)


def test_a_guess_whose_residuals_are_small_only_because_its_terms_are_is_not_taken():
    rich = Saver(guess=((4e5 - 1) / 0.04, 4e5, 0))
    assert rich.steady_state["a"] == pytest.approx(-1)


def test_a_patient_saver_has_none_and_each_regime_says_why():
    reason = engine.solve(Saver(beta=0.97, limit=0), engine.Perturbation()).reason
    assert "If mu = 0, then at the closest point" in reason and "equation 2 misses by" in reason
    assert "a = 0, c = 1, mu = -0.0088, which breaks equation 3" in reason


@pytest.mark.parametrize("guess", [0.05, 0.0])
def test_a_point_where_a_term_is_undefined_is_none(guess):
    @dataclass(frozen=True, kw_only=True)
    class Cake(engine.Model):
        def equations(p, v):
            v.c = 1 / (0.95 * E(1 / v.c(+1)))
            v.w = v.w(-1) - v.c

        def steady_guess(self):
            return {"w": 1, "c": guess}

    with pytest.raises(ValueError, match=r"only at c = 0, w = 1, where 1/c\(\+1\) is undefined"):
        _ = Cake().steady_state


def test_a_flat_branch_of_a_maximum_does_not_hide_the_other():
    @dataclass(frozen=True, kw_only=True)
    class Flat(engine.Model):
        def equations(p, v):
            v.equation(maximum(v.x(-1) - 1000, 0) + v.x - v.x(-1), 2)

    assert Flat().steady_state == pytest.approx({"x": 1002})


@pytest.mark.parametrize("debt", [0.0, -0.2, 3.0])
def test_on_a_line_of_steady_states_the_stock_stays_as_guessed(debt):
    @dataclass(frozen=True, kw_only=True)
    class PermanentIncome(engine.Model):
        def equations(p, v):
            v.c = 1 / E(1 / v.c(+1))
            v.b = 1.04 * v.b(-1) + v.c - 1

        def steady_guess(self):
            return {"b": debt, "c": 0.5}

    assert PermanentIncome().steady_state == pytest.approx({"b": debt, "c": 1 - 0.04 * debt}, abs=1e-12)


SAVER = """var c a mu y; varexo e;
model; y = exp(e); a = 1.03*a(-1) + y - c; c^-2 = 0.94*1.03*c(+1)^-2 + mu; min(mu, a) = 0; end;"""


def test_a_file_whose_starting_values_are_off_the_limit():
    model = engine.parse_mod(SAVER + "initval; c = 1; y = 1; a = 1; end;")
    assert model.steady_state == pytest.approx({"c": 1, "a": 0, "mu": 0.0318, "y": 1})


def test_a_file_cannot_declare_a_huge_consumption_but_may_declare_a_zero_that_is_rounded():
    declared = "steady_state_model; y = 1; c = 4e5; a = (c - 1)/0.03; mu = 0; end;"
    with pytest.raises(ValueError, match=r"equation 3 .* misses by 1.99e-13 \(3.18% of its largest term"):
        _ = engine.parse_mod(SAVER + declared).steady_state
    rounded = """var x; varexo e; parameters gap; gap = 0.1 + 0.2 - 0.3;
    model; x = 0.5*x(-1) + gap + e; end; steady_state_model; x = 0; end;"""
    assert engine.parse_mod(rounded).steady_state == {"x": 0}
