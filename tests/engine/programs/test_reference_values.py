"""The built-in programs and populations, against values from separate programs on far finer grids.

Those were checked against closed forms, sequence-jacobian 1.0.0, econ-ark 0.17.2 and quantecon.
`reference.json` gives each value and its absolute tolerance.
"""

import json
from pathlib import Path

import numpy as np
import pytest

import engine
from tests.engine.programs.economies import Neoclassical, solved

REFERENCE = json.loads(Path(__file__).with_name("reference.json").read_text("utf-8"))
DATES = [0, 1, 4, 10, 20]


def assert_meets(case, found):
    for name, (value, tolerance) in REFERENCE[case].items():
        assert found[name] == pytest.approx(value, abs=tolerance), name


def with_profiles(statistics):
    found = dict(statistics)
    for name, x in statistics.items():
        if "[" in name:
            found.setdefault(name.partition("[")[0], []).append(x)
    return found


@pytest.mark.parametrize(
    ("case", "model"),
    [
        ("mccall_on_grid", engine.McCall()),
        ("mccall_lognormal", engine.McCall(points=2000)),
        ("arellano_on_grid", engine.Arellano()),
        ("arellano_fine", engine.Arellano(income_points=201, bond_points=1001, high=0)),
        ("life_cycle_riskless", engine.LifeCycle(delta=0.98, sd_e=0, growth=0, bend=0)),
        ("hopenhayn_on_grid", engine.Hopenhayn()),
        ("hopenhayn_fine", engine.Hopenhayn(points=401)),
    ],
)
def test_statistics(case, model):
    assert_meets(case, with_profiles(solved(model).statistics))


def test_life_cycle():
    found = with_profiles(solved(engine.LifeCycle()).statistics)
    assert_meets("life_cycle", found | {"share_at_limit": found["share_at_limit"][:3]})


def dynamics(solution, large):
    spending = engine.jacobian(solution, "c", "transfer")
    found = {
        **solution.statistics,
        "impc_column0": spending.loc[DATES, 0].tolist(),
        "impc_column10": spending.loc[DATES, 10].tolist(),
        "dC_dr_column10": engine.jacobian(solution, "c", "r").loc[DATES, 10].tolist(),
        "impc_present_value": spending[0] @ (1 + solution.statistics["r"]) ** -np.arange(len(spending)),
    }
    path = engine.transition(solution, **large)
    for name, linear in engine.impulse_response(solution, units="level").items():
        found[f"linear_{name}"] = linear[DATES].tolist()
        found[f"nonlinear_{name}"] = (path[name].iloc[DATES] - path.attrs["before"][name]).tolist()
    return found


def test_hank():
    assert_meets("hank", dynamics(solved(engine.Hank()), {}))


def test_krusell_and_smith_in_sequence_space():
    assert_meets("krusell_smith", dynamics(solved(Neoclassical()), {"shocks": {"productivity": [-10]}}))


def test_huggett():
    crunch = engine.transition(engine.Huggett())
    found = {
        "q_before": crunch.attrs["before"]["q"],
        "q_after": crunch.attrs["after"]["q"],
        "sd_assets": solved(engine.Huggett()).statistics["sd_assets"],
        "q_path": crunch["q"].iloc[[0, 1, 6, 11, 12, 23, 24, 48]].tolist(),
        "q_at_limits_2_4_6_8": [engine.Huggett(limit=x).steady_state["q"] for x in (2, 4, 6, 8)],
    }
    assert_meets("huggett", found)
