"""`solve(model)`, with no method and no hook but a rough guess."""

import pickle

import numpy as np
import pytest
from scipy.stats import qmc

import engine
from dashboard.commands.problem import built_in
from engine import Automatic, solve, verdict
from tests.engine.analysis.accuracy.test_verdict_written import true_error
from tests.engine.written import kinks, limits, savers
from tests.engine.written.catalogue import RIGHT_VALUES, SOLVABLE, true_errors, true_history

BUILT_IN = [kind() for kind in built_in(engine.Model).values() if not kind().declares_grids]


def title(model):
    return getattr(model, "title", "")


@pytest.mark.parametrize("model", SOLVABLE, ids=title)
def test_a_newcomers_model_is_solved_within_a_tenth_of_a_percent(model):
    solution = solve(model)
    assert verdict(solution).grade == "good" and true_error(solution, true_history(model, 50, 50)) < 1e-3
    for _, state, values in (row for row in RIGHT_VALUES if row[0] == model):
        policy = solution.policy(**state)
        assert all(policy[name] == pytest.approx(value, rel=1e-3) for name, value in values.items())


@pytest.mark.parametrize(
    "model",
    [
        *(limits.CreditCard(), limits.Reservoir(), limits.Worker(), limits.YoungFirm()),
        pytest.param(limits.Portfolio(), marks=pytest.mark.slow),
    ],
    ids=title,
)
def test_so_is_a_model_with_several_limits(model):
    solution = solve(model)
    assert verdict(solution).grade == "good"
    assert max(true_errors(solution, true_history(model, 100, 40)).values()) < 1e-3


@pytest.mark.slow
def test_two_agents_trade_a_stock_and_a_bond_with_no_hooks():
    """There is no independent solution, but the model's own first guess must lead to the same one."""
    method, state = engine.TimeIteration(knots=32), {"b_lag": 0, "s_lag": 0.4, "e": 0.38, "d": 0.17}
    bare, helped = (solve(kind(), method) for kind in (savers.StockAndBond, savers.StockAndBondWithHooks))
    for name, x in helped.policy(**state).items():
        assert bare.policy(**state)[name] == pytest.approx(x, rel=1e-4, abs=1e-6)
    assert bare.simulate(500)["b"].abs().between(0.001, 0.049).any()  # not always at a limit


def test_a_node_beside_a_kink_is_solved_however_close_it_lies():
    coarse = solve(kinks.Matching(), engine.TimeIteration())
    assert solve(kinks.Matching(), engine.TimeIteration(knots=800, nodes=135, width=6), coarse).converged


def test_pea_simulates_from_inside_a_limit_that_no_one_may_reach():
    solution = solve(savers.SaverWithZeroIncome(), engine.PEA(degree=3))
    assert solution.policy(a_lag=0.4, y=1)["c"] == pytest.approx(0.97999, rel=0.01)


def test_a_box_that_a_unit_root_leaves_is_widened():
    model = engine.ManyAgents(delta=0.917, mu=0.942, rho=0.343, sigma=0.028, alpha=0.218)
    solution = solve(model)
    assert verdict(solution).grade == "good" and "on a wider box" in "".join(solution.notes)
    assert solution.rule.box["k1_lag"] != pytest.approx(model.box()["k1_lag"])


def test_a_multiplier_that_is_only_rounding_does_not_stall_the_iteration():
    model = engine.IrreversibleGrowth(gamma=7.31, delta=0.947, mu=0.258, rho=0.324, sigma=0.092, alpha=0.231)
    assert solve(model, engine.TimeIteration(knots=30, width=5, max_iterations=40)).converged


def test_damping_is_not_blamed_once_the_iteration_has_settled():
    failed = solve(savers.Saver(), engine.PEA(update="damped"))
    assert not failed.converged and "λ" not in failed.reason and "higher degree" in failed.reason


def test_it_solves_nothing_twice(monkeypatch):
    solved, iterates = [], engine.PEA.iterates

    def counting(method, model, start):
        solved.append(method.degree)
        return iterates(method, model, start)

    monkeypatch.setattr(engine.PEA, "iterates", counting)
    assert solve(engine.Growth(gamma=3.3)).method.degree > 3
    assert solved == sorted(set(solved))


@pytest.mark.parametrize("model", [*BUILT_IN, engine.GammaGaussianMarket()], ids=title)
def test_each_built_in_model_is_good_and_its_method_gives_the_same_answer_again(model):
    solution = solve(model)
    again = solve(model, solution.method)
    assert verdict(solution).grade == "good" and not isinstance(solution.method, Automatic)
    near = {"rel": max(3 * verdict(solution).error, 1e-6), "abs": 1e-9}
    assert all(x == pytest.approx(again.policy()[name], **near) for name, x in solution.policy().items())


def test_the_goal_sets_how_far_it_refines_and_the_notes_say_why():
    coarse, fine = (solve(engine.Growth(), Automatic(error=error)) for error in (1e-3, 1e-8))
    assert coarse.method.degree < fine.method.degree and verdict(fine).error < 1e-8
    assert "smooth" in fine.notes[0] and "short of the goal" in fine.notes[1] and "within" in fine.notes[-1]
    assert pickle.loads(pickle.dumps(fine)).notes == fine.notes


def test_it_turns_to_more_nodes_for_a_kink_inside_an_expectation():
    solution = solve(kinks.JobSearch(sigma=0.5))
    assert solution.method.nodes > 31 and "too few nodes" in solution.notes[1]
    assert engine.accuracy(solution).mean < -4
    assert solution.policy(w=1)["wbar"] == pytest.approx(1.914272, rel=1e-3)


def test_what_has_no_answer_or_many_is_not_passed_off_as_solved():
    assert solve(savers.Cake()).status is engine.Status.NO_STEADY_STATE
    many = solve(kinks.LowerBound(phipi=0.8, sigma=0.0005))
    assert "unreliable" in many.reason and len([note for note in many.notes if "goal" in note]) == 1


def test_it_shows_progress_and_ends_on_what_solve_returns():
    *running, last = engine.iterate(engine.Growth(gamma=5))
    assert {step.status for step in running} == {engine.Status.RUNNING} and len(running) > 3
    assert last.method == solve(engine.Growth(gamma=5)).method


def test_it_sweeps_and_races():
    table = engine.sweep(engine.Growth(), Automatic(), {"gamma": [1, 5]})
    assert table["grade"].tolist() == ["good", "good"] and table["method"].nunique() == 2
    assert engine.race(engine.Growth(), ["Automatic", "Perturbation"]).winner.contender == "Automatic"


def test_coefficients_are_no_start():
    with pytest.raises(ValueError, match="its start must be a solution"):
        solve(engine.Growth(), start=[1.0, 0.0, 0.0])


@pytest.mark.slow
@pytest.mark.benchmark
@pytest.mark.parametrize("model", BUILT_IN, ids=title)
def test_the_share_of_the_sliders_at_which_it_is_good(model):
    sliders = {name: x.slider for name, x in model.ranges().items() if x.slider and name in model.numbers}
    points = qmc.scale(qmc.Halton(len(sliders), seed=0).random(100), *np.transpose([*sliders.values()]))
    grades, seconds = [], []
    for point in points:
        try:
            solution = solve(model.with_values(dict(zip(sliders, point, strict=True))))
        except ValueError:  # the model itself refuses this combination
            continue
        grades.append(verdict(solution).grade if solution.converged else "failed")
        seconds.append(solution.seconds)
    counts = {grade: grades.count(grade) for grade in dict.fromkeys(sorted(grades))}
    print(f"\n{model.title}: {counts}, median {np.median(seconds):.2f} s, longest {max(seconds):.1f} s")
    assert "good" in counts
