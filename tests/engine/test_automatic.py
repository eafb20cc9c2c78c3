"""`solve(model)`, with no method and no hook but a rough guess."""

import pickle

import numpy as np
import pytest
from scipy.stats import qmc

import engine
from dashboard.commands.problem import built_in
from engine import Automatic, solve, verdict
from tests.engine.analysis.accuracy.test_verdict_written import true_error
from tests.engine.written import kinks, savers
from tests.engine.written.catalogue import RIGHT_VALUES, SOLVABLE, true_history

BUILT_IN = [kind() for kind in built_in(engine.Model).values() if not kind().own_method]


def title(model):
    return getattr(model, "title", "")


@pytest.mark.parametrize("model", SOLVABLE, ids=title)
def test_a_newcomers_model_is_solved_within_a_tenth_of_a_percent(model):
    solution = solve(model)
    assert verdict(solution).grade == "good" and true_error(solution, true_history(model, 50, 50)) < 1e-3
    for _, state, values in (row for row in RIGHT_VALUES if row[0] == model):
        policy = solution.policy(**state)
        assert all(policy[name] == pytest.approx(value, rel=1e-3) for name, value in values.items())


@pytest.mark.parametrize("model", [*BUILT_IN, engine.GammaGaussianMarket()], ids=title)
def test_each_built_in_model_is_good_and_its_method_gives_the_same_answer_again(model):
    solution = solve(model)
    again = solve(model, solution.method)
    assert verdict(solution).grade == "good" and not isinstance(solution.method, Automatic)
    assert all(x == pytest.approx(again.policy()[name]) for name, x in solution.policy().items())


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
