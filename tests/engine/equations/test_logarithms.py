"""A simulation that keeps logs at hand is the one that takes every log and power as written."""

from dataclasses import dataclass

import numpy as np
import pytest

import engine
from engine import PEA, E, exp, log, parameter, solve
from engine.core.rule import Rule
from engine.kernels import instructions


@dataclass(frozen=True, kw_only=True)
class Signed(engine.Model):
    """With a negative `a`, the power is of a negative number: no log may stand in for it."""

    a: float = parameter(-2.0)
    n: float = parameter(2.0)

    def equations(p, v):
        v.d = exp(0.8 * log(v.d(-1)) + 0.05 * v.shock("e"))
        v.x = (p.a * v.d) ** p.n
        v.p = 0.9 * E(v.p(+1) + v.x(+1))

    def steady_guess(self):
        return {"d": 1, "x": self.a**self.n, "p": 9 * self.a**self.n}


@pytest.mark.parametrize("paths", [1, 9, 130])
@pytest.mark.parametrize(
    ("model", "method"),
    [
        (engine.Growth(gamma=2.5), PEA(degree=3)),
        (engine.Growth(sigma=0.02), PEA(polynomial="plain")),
        (engine.IrreversibleGrowth(), PEA()),
        (engine.HabitTree(), PEA()),
        (engine.EpsteinZin(), PEA()),
        (engine.MixedUtilityGrowth(sigma=0.02), PEA()),
        (engine.Countries(), PEA()),
        (engine.LinearMarket(), PEA(degree=1)),
        (Signed(a=2), PEA()),
        (Signed(a=-2), PEA()),
    ],
)
def test_a_compiled_path_follows_the_rule_period_by_period(model, method, paths):
    rule = solve(model, method).rule
    shocks = np.random.default_rng(0).standard_normal((len(model.system.shocks), 60, paths))
    start = np.repeat(model.steady_frame[: len(model.states), None], paths, axis=1)
    assert np.allclose(rule.path(start, shocks), Rule.path(rule, start, shocks), rtol=1e-10, atol=1e-11)


def test_the_growth_model_is_left_with_one_log_and_no_power():
    rule = solve(engine.Growth(), PEA()).rule
    operations = rule.closure.walking(rule.basis.logs, rule.exponential, rule.model.constants).bytecode.code[
        :, 0
    ]
    assert (operations == instructions.LOG).sum() == 1
    assert instructions.POW not in operations
