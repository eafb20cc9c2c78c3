import itertools
from dataclasses import dataclass

import numpy as np
import pytest

import engine
from engine import PEA, Countries, Growth, LucasTree, Perturbation, solve
from engine.analysis.accuracy.euler import errors_at
from engine.core.method import Method
from engine.core.pausing import finished
from engine.studies.race import studies, trial
from engine.studies.race.judged_states import JudgedStates
from engine.studies.race.standings import race, racing


class Explosive(engine.Model):
    def equations(p, v):
        v.x = 2 * v.x(-1) + v.shock("e")


def last(steps):
    return list(steps)[-1]


def test_the_table_ranks_each_method_by_its_best_setting():
    standings = race(Growth(), ["Perturbation", "Tauchen", "PEA"])
    table, history = standings.table, standings.history
    assert table.index.tolist() == ["PEA", "Perturbation", "Tauchen"]
    assert table["inside"].dropna().equals(history.groupby("method")["inside"].min().dropna())
    assert (table["outside"] > table["inside"])[:2].all()
    assert history["method"].tolist().count("Tauchen") == 1
    assert "endowment economies" in table.loc["Tauchen", "reason"]
    assert np.isnan(table.loc["PEA", "gap"])
    assert "order 2" in repr(standings)


def test_its_errors_and_gaps_are_those_of_the_public_analyses():
    model, method = LucasTree(), Perturbation(order=1)
    standings = race(model, {"mine": {"linear": method}})
    d, solution = standings.course.inside[0], solve(model, method)
    gaps = solution.policy(d=d)["p"] / solve(model, engine.ClosedForm()).policy(d=d)["p"] - 1
    row = standings.table.loc["mine"]
    assert 10 ** row["inside"] == pytest.approx(engine.euler_errors(solution, d=d).mean())
    assert 10 ** row["gap"] == pytest.approx(np.abs(gaps).mean())


def test_a_result_does_not_depend_on_who_else_runs():
    alone, together = (
        race(Growth(), names).table for names in ("Perturbation", ["Projection", "Perturbation"])
    )
    assert alone.loc["Perturbation", "inside"] == together.loc["Perturbation", "inside"]


def test_an_exact_method_is_not_refined():
    assert race(Growth(mu=0), ["Perturbation", "PEA"]).history["setting"].tolist() == ["order 1", "degree 1"]


def test_a_failed_setting_is_kept_and_the_next_is_tried():
    ladder = {"wild": PEA(update="damped", damping=50), "tame": PEA()}
    standings = race(Growth(), {"PEA": ladder})
    assert standings.history["inside"].isna().tolist() == [True, False]
    assert standings.table.loc["PEA", "setting"] == "tame"


def test_the_clock_leaves_out_compiling_and_pauses(monkeypatch):
    now, costs = [0.0], [100.0, 2.0]

    @dataclass(frozen=True, kw_only=True)
    class Slow(Method):
        def iterates(self, model, start):
            now[0] += costs.pop(0)
            yield from Perturbation().iterates(model, start)

    monkeypatch.setattr(trial, "clock", lambda: now[0])
    for standings in racing(Growth(), {"slow": {"only": Slow()}}):  # noqa: B007
        now[0] += 1000
    assert standings.table.loc["slow", "seconds"] == 2


def test_every_method_appears_before_any_is_refined():
    steps = racing(Growth(), ["PEA", "Projection", "Extended path"])
    early = next(standings for standings in steps if len(standings.heats) == 3)
    assert (len(early.finalists), early.share) == (3, 3 / 16)


@pytest.mark.parametrize("along", ["k_lag", "theta"])
def test_the_course_reaches_beyond_the_visited_states(along):
    course = JudgedStates(Growth(), along)
    row, (low, high) = Growth().states.index(along), course.visited
    assert (
        course.axis[0] < low <= course.inside[row].min() < course.inside[row].max() <= high < course.axis[-1]
    )
    assert np.abs(np.log(course.outside[row] / course.axis[20])).mean() > 0.25 * np.log(high / low)


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ((Growth(), ["Newton"]), "each contender must be one of 'PEA'"),
        ((Growth(), []), "at least one"),
        ((Growth(), PEA()), "each contender"),
        ((Growth(), {"mine": PEA()}), "must map settings to methods"),
        ((Growth(), None, "k"), "along must be one of 'k_lag', 'theta'"),
        (("growth",), "model must be"),
        ((Explosive(),), "no visited states.*no stable solution"),
    ],
)
def test_bad_requests(arguments, words):
    with pytest.raises(ValueError, match=words):
        race(*arguments)


def test_a_grid_that_is_too_large_drops_out():
    methods = {"tensor": engine.Projection(degree=40, basis="tensor"), "linear": Perturbation()}
    table = last(studies.cost_of_size({n: Countries(count=n) for n in (2, 3)}, methods))
    assert table[["size", "method"]].to_numpy().tolist() == [[2, "tensor"], [2, "linear"], [3, "linear"]]
    assert table["error"].isna().tolist() == [True, False, False]


def test_no_horizon_removes_the_bias_but_draws_do():
    course = JudgedStates(LucasTree(gamma=4, sigma=0.1, rho=0.5))
    best = studies.benchmark_solution(course)
    horizons, draws = last(studies.horizon_errors(course, best)), last(studies.draw_errors(course, best, 100))
    assert horizons.loc[256].tolist() == pytest.approx([horizons.loc[64, "linear"]] * 2, rel=1e-3)
    assert horizons.loc[256, "linear"] > 0.05
    assert draws.loc[4096, "stochastic"] < draws.loc[4096, "deterministic"] / 20
    assert np.polyfit(np.log(draws.index), np.log(draws["stochastic"]), 1)[0] == pytest.approx(-0.5, abs=0.15)


def test_without_a_closed_form_the_benchmark_is_a_fine_global_solution():
    assert engine.accuracy(studies.benchmark_solution(JudgedStates(Growth()))).mean < -10


class TaxedOutput(Growth):
    """It inherits a closed form that does not solve its own equations."""

    def equations(p, v):
        v.theta = engine.exp(p.rho * engine.log(v.theta(-1)) + p.sigma * v.shock("eps"))
        v.y = v.theta * v.k(-1) ** p.alpha
        v.c = 1 / (p.delta * engine.E(0.8 * p.alpha * v.y(+1) / v.k / v.c(+1)))
        v.k = v.y - v.c
        v.i = v.y - v.c


def test_an_inherited_closed_form_is_no_benchmark_for_other_equations():
    policy = studies.benchmark_solution(JudgedStates(TaxedOutput(mu=0))).policy()
    assert policy["k"] / policy["y"] == pytest.approx(0.8 * 0.33 * 0.95)


def test_errors_do_not_depend_on_the_speed_of_the_machine(monkeypatch):
    def heats(tick):
        ticks = itertools.count()
        monkeypatch.setattr(trial, "clock", lambda: tick * next(ticks))
        standings = race(Growth(), ["PEA", "Projection"])
        return [(h.inside, h.outside, h.line.tolist(), h.errors.tolist()) for h in standings.heats]

    assert heats(tick=1e-6) == heats(tick=1.0)


@pytest.mark.parametrize(
    "model", [Growth(), Growth(gamma=8), LucasTree(gamma=10, rho=0.5), engine.IrreversibleGrowth()]
)
def test_a_slow_rule_gets_the_errors_that_the_fine_quadrature_gives(model):
    course = JudgedStates(model)
    heat = finished(trial.run_trial(course, "", "", engine.ExtendedPath(horizon=30)))
    inside, outside = (errors_at(heat.solution.rule, x).mean() for x in (course.inside, course.outside))
    assert (heat.inside, heat.outside) == pytest.approx((inside, outside), rel=2e-3)
