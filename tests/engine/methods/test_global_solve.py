"""Variables that only report, and the walk from small shocks."""

from dataclasses import dataclass

import numpy as np
import pytest
from numpy.testing import assert_allclose

import engine
from engine.core.reporting import core_of
from engine.methods.search.first_rules import linear_rule
from tests.engine.modfile.files import BASE, base

REPORTS = "i = k - mu*k(-1); log_i = log(i); growth = c/c(-1); level = level(-1)*growth;"
REPORTING = base(
    "var c k z",
    "var c k z i log_i growth level",
    "+ e;",
    f"+ e; {REPORTS}",
    "k = 3;",
    "k = 3; i = 1; level = 1;",
    "stderr 0.1",
    "stderr 0.16",
)


@pytest.mark.parametrize(
    "method",
    [engine.PEA(degree=3), engine.Projection(), engine.TimeIteration(width=2.5)],
    ids=lambda x: type(x).__name__,
)
def test_reports_change_nothing_and_are_worked_out_afterwards(method):
    model = engine.parse_mod(REPORTING).with_values({"gam": 3})
    solution, plain = (
        engine.solve(m, method)
        for m in (model, engine.parse_mod(BASE).with_values(dict(model.changes, stderr_e=0.16)))
    )
    assert set(model.states) == {"k_lag", "z", "c_lag", "level_lag"} and not model.unit_root
    path = solution.simulate(3000)
    assert_allclose(path.c, plain.simulate(3000).c, rtol=1e-9)
    assert_allclose(path.level / path.c, 1 / model.steady_state["c"])
    assert (path.i < 0).any() and (path.log_i.isna() == (path.i < 0)).all()
    assert engine.accuracy(solution).infeasible == 0
    assert solution.policy(c_lag=2.0)["growth"] == pytest.approx(plain.policy()["c"] / 2)
    assert engine.solve(model, method, solution).iterations < solution.iterations


def test_any_solution_can_start_and_peas_analyses_work():
    model = engine.parse_mod(REPORTING)
    solution = engine.solve(model, engine.PEA(), engine.solve(model, engine.Perturbation(logs=True)))
    assert len(solution.coefficients) == 6 and len(solution.history) == solution.iterations + 1
    assert len(engine.stability(solution).eigenvalues) == 6


@dataclass(frozen=True, kw_only=True)
class Indexed(engine.Growth):
    def equations(p, v):
        super().equations(v)
        v.rise = v.c / v.c(-1)


def test_a_python_models_reports():
    solution = engine.solve(Indexed(), engine.PEA())
    assert "c_lag" in solution.model.states
    assert_allclose(solution.coefficients, engine.solve(engine.Growth(), engine.PEA()).coefficients)
    for model in engine.Growth(), engine.HabitTree(), engine.IrreversibleGrowth(), engine.LucasTree():
        assert core_of(model) is model


def test_shocks_in_percent_are_noticed_and_never_scaled_unasked():
    model = engine.parse_mod(base("stderr 0.1", "stderr 1"))
    assert model.percent_advice.changes == {"shock_scale": 0.01}
    assert not engine.parse_mod(BASE).percent_advice
    assert not engine.read_mod(engine.example_mod("lower_bound")).percent_advice
    for each, size in (model, 1), (model.with_values(model.percent_advice.changes), 0.01):
        assert engine.follow(engine.solve(each, engine.Perturbation()), {"e": [1]}).z[1] == pytest.approx(
            size
        )


def test_a_walk_that_ends_early_says_where_and_its_advice_works():
    model = engine.parse_mod(
        base("exp(z(+1))", "(1 + z(+1))", "exp(z)", "(1 + z)", "stderr 0.1", "stderr 0.15")
    )
    solution = engine.solve(model, engine.PEA())
    assert "% of these shocks. At " in solution.cause
    changes = solution.advice[0].changes
    assert (
        0.3 < changes["shock_scale"] < 1 and engine.solve(model.with_values(changes), engine.PEA()).converged
    )


def test_homotopy_takes_a_file():
    model = engine.parse_mod(BASE)
    last = model.with_values({"gam": 3, "shock_scale": 0.5})
    walk = list(engine.homotopy(model, last, engine.PEA(), steps=2))
    assert [(s.model.numbers["gam"], s.model.shock_scale) for s in walk] == [(1, 1), (2, 0.75), (3, 0.5)]
    assert np.all([solution.converged for solution in walk])
    with pytest.raises(ValueError, match="settings of one file"):
        engine.homotopy(model, engine.parse_mod(REPORTING), engine.PEA())


def test_a_files_reports_change_neither_its_logs_nor_its_start():
    whole, plain = engine.parse_mod(REPORTING), engine.parse_mod(BASE)
    core = core_of(whole)
    assert core.logs.tolist() == plain.logs.tolist() and core.guarded.tolist() == plain.guarded.tolist()
    model = engine.read_mod(engine.example_mod("two_countries"))
    assert linear_rule(model).linear.logs[: len(model.states)].tolist() == model.logs.tolist()
