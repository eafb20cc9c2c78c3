from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pandas as pd
import pytest

import engine
from engine.sweeps import workers

MODEL, METHOD = engine.Growth(mu=0), engine.PEA(degree=1)


def saving(solution):
    policy = solution.policy()
    return {"saving": policy["k"] / policy["y"]}


@pytest.fixture
def solved(monkeypatch):
    """The discount factors solved so far. The solve of 0.5 is interrupted, the first time."""
    seen = []

    def solve(model, method):
        seen.append(model.delta)
        if model.delta == 0.5 and seen.count(0.5) == 1:
            raise KeyboardInterrupt
        return engine.solve(model, method)

    monkeypatch.setattr("engine.sweeps.row.solve", solve)
    return seen


def test_every_combination_gives_brock_and_mirmans_saving_rate():
    grid = {"alpha": np.array([0.3, 0.4]), "delta": (0.9, 0.95, 0.99), "degree": range(1, 3)}
    table = engine.sweep(MODEL, METHOD, grid, measure=saving)
    assert table[list(grid)].values.tolist()[:3] == [[0.3, 0.9, 1], [0.3, 0.9, 2], [0.3, 0.95, 1]]
    assert len(table) == 12 and np.allclose(table["saving"], table["alpha"] * table["delta"])


def test_a_table_of_points_gives_the_solutions_own_errors_and_moments():
    table = engine.sweep(engine.Growth(), METHOD, pd.DataFrame({"gamma": [2.0, 3.0], "degree": [2, 3]}))
    solution = engine.solve(engine.Growth(gamma=3), engine.PEA(degree=3))
    assert len(table) == 2
    assert table.loc[1, "euler_error_mean"] == engine.accuracy(solution).mean
    assert table.loc[1, "sd_c"] == pytest.approx(solution.simulate(10_000)["c"].std(ddof=0))


def test_a_failed_point_is_a_row_with_its_reason():
    method = engine.PEA(degree=1, update="damped", beliefs="rule_of_thumb")
    table = engine.sweep(MODEL, method, {"damping": [-1, 1, 0.5]})
    assert table["status"].tolist() == ["invalid", "diverged", "converged"]
    assert "above 0" in table["reason"][0] and "smaller λ" in table["reason"][1]
    assert table["mean_c"].isna().tolist() == [True, True, False]


def test_a_measure_that_refuses_costs_only_its_own_row():
    def tail(solution):
        return {"tail": engine.den_haan_marcet(solution, samples=2, periods=200).upper_tail}

    table = engine.sweep(MODEL, METHOD, {"mu": [0, 0.9]}, measure=tail)
    assert table["status"].tolist() == ["not measured", "converged"] and "undefined" in table["reason"][0]


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ({"grid": {"beta": [1]}}, "'beta' cannot be set. The model has gamma"),
        ({"grid": {"gamma": []}}, "no values for gamma"),
        ({"grid": [1, 2]}, "grid must be like"),
        ({"grid": {"gamma": range(10**12)}}, "limit"),
        ({"grid": {"gamma": range(2000), "mu": range(2000)}}, "limit"),
        ({"executor": 4}, "executor must be"),
        ({"measure": lambda solution: 1.0}, "numbers by name"),
        ({"measure": lambda solution: {"gamma": 1.0}}, "a column already"),
    ],
)
def test_bad_arguments_are_named(arguments, words):
    with pytest.raises(ValueError, match=words):
        engine.sweep(MODEL, METHOD, **{"grid": {"gamma": [1]}} | arguments)


def test_an_interrupted_sweep_resumes_even_from_a_torn_file(solved, tmp_path):
    file, grid = tmp_path / "rows", {"delta": [0.9, 0.8, 0.7, 0.5, 0.6]}
    with pytest.raises(KeyboardInterrupt):
        engine.sweep(MODEL, METHOD, grid, checkpoint=file)
    file.write_bytes(file.read_bytes()[:-20])
    resumed = engine.sweep(MODEL, METHOD, grid, checkpoint=file)
    assert solved == [0.9, 0.8, 0.7, 0.5, 0.7, 0.5, 0.6]
    engine.sweep(MODEL, METHOD, {"delta": [0.95, *grid["delta"]]}, checkpoint=file)
    assert solved[7:] == [0.95]
    pd.testing.assert_frame_equal(resumed, engine.sweep(MODEL, METHOD, grid), check_exact=True)


@pytest.mark.parametrize(
    "change",
    [
        {"model": engine.Growth(mu=0.1)},
        {"model": engine.IrreversibleGrowth(mu=0, rho=0.95)},
        {"method": engine.PEA(degree=2)},
        {"measure": saving},
    ],
)
def test_another_sweeps_checkpoint_is_refused_and_kept(change, tmp_path):
    arguments = {"model": MODEL, "method": METHOD, "grid": {"gamma": [1]}, "checkpoint": tmp_path / "rows"}
    engine.sweep(**arguments)
    before = arguments["checkpoint"].read_bytes()
    with pytest.raises(ValueError, match="not a checkpoint of this sweep"):
        engine.sweep(**arguments | change)
    assert arguments["checkpoint"].read_bytes() == before


def test_threads_give_the_same_table():
    grid = {"gamma": [1, 2, -1, 3], "mu": [0, 0.5, 0.9]}
    with ThreadPoolExecutor(3) as threads:
        table = engine.sweep(MODEL, METHOD, grid, threads)
    pd.testing.assert_frame_equal(table, engine.sweep(MODEL, METHOD, grid), check_exact=True)


def test_only_a_bounded_number_of_points_wait_at_once():
    items = iter(enumerate([{}] * 10_000))
    with ThreadPoolExecutor(1) as threads:
        outcomes = workers.run_points(dict, items, threads)
        next(outcomes)
        outcomes.close()
    assert next(items)[0] == workers.IN_FLIGHT
