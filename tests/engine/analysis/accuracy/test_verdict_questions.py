"""The verdict's three questions, on models whose check could share the solver's blind spots."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
import pytest

import engine
from engine import PEA, E, Growth, LucasTree, TimeIteration, exp, log, maximum, solve, verdict
from engine.analysis.accuracy.residuals import least_errors
from engine.studies.classics import capital_returns
from tests.engine.models.many_states import PlainCountries
from tests.engine.written import assets, kinks, savers


def test_every_variable_is_judged_and_the_worst_is_named():
    found = verdict(solve(PlainCountries(count=5), PEA(degree=1)))
    assert found.errors["k1"] < found.errors["c"] == found.error and found.variable == "c"
    assert found.grade != "good"


@dataclass(frozen=True, kw_only=True)
class Renamed(engine.Model):
    """The growth model. Consumption has any name and any unit, and some lines may only report."""

    name: str = "c"
    unit: float = engine.parameter(1.0, above=0)
    reports: bool = False
    irreversible: bool = False

    def equations(p, v):
        v.theta = exp(0.8 * log(v.theta(-1)) + 0.1 * v.shock("eps"))
        v.y = v.theta * v.k(-1) ** 0.33
        c, c_next = v[p.name] / p.unit, v[p.name](+1) / p.unit
        wish = 1 / (0.95 * E((0.33 * v.y(+1) / v.k + 0.9) / c_next))
        v[p.name] = p.unit * (engine.minimum(wish, 0.85 * v.y) if p.irreversible else wish)
        v.k = v.y + 0.9 * v.k(-1) - c
        if p.reports:
            v.growth = v.k / v.k(-1) - 1
            v.walras = v.y - c - (v.k - 0.9 * v.k(-1))
            v.bonus = maximum(0, log(c))

    def steady_guess(self):
        return {"k": 3, "y": 1.4, self.name: 1.1 * self.unit}


@pytest.mark.parametrize("irreversible", [False, True])
@pytest.mark.parametrize(
    "change", [{"name": "earnings_multiplier"}, {"unit": 1e6}, {"unit": 1e-6}, {"reports": True}]
)
def test_a_name_a_unit_or_a_report_changes_no_error(change, irreversible):
    plain, other = (
        verdict(solve(Renamed(irreversible=irreversible, **x), PEA(degree=1))).errors for x in ({}, change)
    )
    other = other.rename({"earnings_multiplier": "c"})
    assert plain["c"] > 1e-4 and other[plain.index].to_numpy() == pytest.approx(plain.to_numpy(), rel=1e-4)
    assert other.get("walras", 0) < 1e-12 and other.get("growth", 1) > 10 * plain["k"]


def test_a_multiplier_is_known_by_its_role():
    assert "multiplier" not in verdict(solve(engine.IrreversibleGrowth(), PEA())).errors
    never_binds = engine.IrreversibleGrowth(sigma=0.002)
    assert verdict(solve(never_binds, engine.Perturbation(order=2))).grade == "good"
    assert set(verdict(solve(savers.Saver(), TimeIteration())).errors.index) == {"y", "a", "c"}


@dataclass(frozen=True, kw_only=True)
class TaxedTree(LucasTree):
    """It inherits a closed form that is no longer its own."""

    tax: float = engine.parameter(0.2)

    def equations(p, v):
        v.d = exp(p.rho * log(v.d(-1)) + p.sigma * v.shock("eps"))
        v.c = v.d + 0
        v.p = p.delta * v.c**p.gamma * E(v.c(+1) ** -p.gamma * (v.p(+1) + (1 - p.tax) * v.d(+1)))


@pytest.mark.parametrize("tax", [0.2, 0.003])
def test_a_closed_form_counts_only_if_it_solves_the_equations(tax):
    right, inherited = (verdict(solve(TaxedTree(tax=tax), m)) for m in (PEA(degree=4), engine.ClosedForm()))
    assert right.grade == "good" and "exact" not in right.basis
    assert inherited.error == pytest.approx(tax / (1 - tax), rel=1e-3)


@pytest.mark.parametrize("method", [PEA(), TimeIteration(), engine.Projection()])
def test_an_error_of_the_quadrature_is_seen_and_cured_by_more_nodes(method):
    solution = solve(kinks.JobSearch(), method)
    found, true = verdict(solution), abs(solution.policy(w=1.0)["wbar"] / 1.390644 - 1)
    assert true > 3e-3 and found.errors["wbar"] == pytest.approx(true, rel=0.2) and "nodes" in found.cause
    (advice,) = found.advice
    cured = solve(solution.model, type(method)(**advice.changes))
    assert verdict(cured).grade == "good" and cured.policy(w=1.0)["wbar"] == pytest.approx(1.390644, rel=1e-3)


@dataclass(frozen=True, eq=False)
class Overconsuming(engine.Rule):
    def frames(self, states):
        y = states[1] * states[0] ** 0.33
        c = 1.01 * (1 - 0.33 * 0.95) * y
        return np.array([*states, y, c, y - c, y - c])


@dataclass(frozen=True, kw_only=True)
class Asserted(engine.Method):
    def iterates(self, model, start):
        yield engine.Iterate(Overconsuming(model))


def test_the_residuals_give_a_floor_under_the_true_error_with_no_second_solve():
    solution = solve(Growth(mu=0), Asserted())
    floor = dict(zip(solution.model.variables, least_errors(solution), strict=True))
    assert 0.001 < floor["c"] <= 0.01 and floor["y"] < 1e-12
    assert verdict(solution, use_exact=False).errors["c"] == pytest.approx(0.01, rel=1e-6)


@pytest.mark.parametrize("method", [TimeIteration(), PEA()])
def test_one_of_many_equilibria_is_never_good(method):
    found = verdict(solve(kinks.LowerBound(phipi=0.8, sigma=0.0005), method))
    assert found.grade == "unreliable" and (
        "many equilibria" in found.reasons[0] or "Many" in found.reasons[0]
    )


def test_a_check_is_not_reused_after_a_global_of_the_equations_has_changed():
    share = 0.5

    class Tree(engine.Model):
        def equations(p, v):
            v.d = exp(0.5 * log(v.d(-1)) + 0.001 * v.shock("e"))
            v.q = 0.9 * E(v.q(+1) + share * v.d(+1) ** 2)

    for share in (0.5, 1.0):
        solution = solve(Tree(), engine.Perturbation())
        assert solution.policy()["q"] == pytest.approx(9 * share) and verdict(solution).grade == "good"


def test_a_chain_without_one_long_run_is_judged_in_every_state():
    assert verdict(solve(assets.AbsorbedTree(), TimeIteration())).grade == "good"
    assert verdict(solve(assets.AbsorbedTree(), PEA())).grade == "rough"


def test_yields_are_judged_by_computing_them_again():
    """A solution on a wide grid gives a one-year yield of 3.44%."""
    solution = solve(Growth(gamma=10), PEA())
    found = verdict(solution, of=lambda s: engine.yield_curve(s, [1]))
    true = engine.yield_curve(solution, [1])[1] / 0.0344 - 1
    assert found.grade == "unreliable" and found.errors[1] == pytest.approx(true, rel=0.2)


def test_a_premium_can_be_wrong_where_every_variable_is_right():
    coarse, fine = (solve(engine.EpsteinZin(), PEA(degree=n)) for n in (1, 4))
    found = verdict(coarse, of=capital_returns)
    assert verdict(coarse).grade == "good" and found.variable == "premium"
    assert found.error == pytest.approx(
        capital_returns(coarse).premium / capital_returns(fine).premium - 1, rel=0.01
    )
    assert found.advice[0].changes == {"degree": 2}


@pytest.mark.parametrize(
    ("of", "labels"),
    [
        (lambda s: s.policy()["c"], ["the value"]),
        (lambda s: [s.policy()["c"], 0.0], [0, 1]),
        (lambda s: {"c": s.policy(theta=[1, 2])["c"], "note": "text"}, ["c, 0", "c, 1"]),
        (lambda s: engine.impulse_response(s)[["c", "k"]], ["c", "k"]),
        (lambda s: pd.DataFrame({"mean": {"c": s.simulate(50)["c"].mean()}}), ["mean, c"]),
    ],
)
def test_of_takes_numbers_in_any_container(of, labels):
    found = verdict(solve(Growth(), PEA(degree=3)), of=of)
    assert found.errors.index.tolist() == labels and 0 < found.error < 1e-3


@pytest.mark.parametrize("of", [3, lambda s: "text"])
def test_of_must_give_numbers(of):
    with pytest.raises(ValueError, match=r"^of must"):
        verdict(solve(Growth(), PEA()), of=of)


@pytest.mark.parametrize(
    "model",
    [
        Growth(gamma=8, rho=0.99),
        Growth(gamma=10, rho=0.99),
        Growth(gamma=9, rho=0.9),
        engine.HabitTree(habit=0.7, gamma=4),
    ],
    ids=repr,
)
def test_advice_has_been_seen_to_work(model):
    before = verdict(solve(model, PEA()))
    changes = dict(before.advice[0].changes)
    parameters = {name: changes.pop(name) for name in model.numbers if name in changes}
    method = getattr(engine, changes.pop("method", "PEA"))(**changes)
    after = verdict(solve(model.with_values(parameters), method))
    assert after.at_least("rough") and not before.at_least(after.grade)
