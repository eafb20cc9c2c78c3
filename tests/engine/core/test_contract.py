"""What the public API promises of models, methods and solutions."""

import copy
import pickle
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from dataclasses import FrozenInstanceError, replace

import numpy as np
import pandas as pd
import pytest

import engine
from engine import PEA, Growth, Status, solve

VALUES = [
    Growth(gamma=2),
    engine.IrreversibleGrowth(),
    engine.LucasTree(longer_lags=[0.05]),
    engine.HabitTree(),
    engine.LinearMarket(),
    engine.Blend(model=Growth(), weight=0.5),
    PEA(omit=["log(k_lag)^2"], origin={"k_lag": 1}),
    engine.Learning(),
    engine.ClosedForm(),
]


@pytest.fixture(scope="module")
def solution():
    return solve(Growth(), PEA(degree=3))


@pytest.fixture(scope="module")
def failure():
    return solve(Growth(mu=0), PEA(update="damped", beliefs="rule_of_thumb"))


@pytest.mark.parametrize("value", VALUES, ids=lambda value: type(value).__name__)
def test_models_and_methods_are_frozen_hashable_and_picklable(value):
    if isinstance(value, engine.Model):
        solve(value, PEA())
    for twin in (pickle.loads(pickle.dumps(value)), copy.deepcopy(value), replace(value)):
        assert twin == value and hash(twin) == hash(value)
    assert len(pickle.dumps(value)) < 1000
    with pytest.raises(FrozenInstanceError):
        value.degree = 1
    with pytest.raises(TypeError):
        type(value)(1)


def test_numbers_of_any_type_give_the_same_value():
    assert Growth(gamma=np.float32(2)) == Growth(gamma=2) and PEA(degree=3.0) == PEA(degree=np.int8(3))
    assert PEA(moving_bounds=np.False_, update=np.str_("damped")) == PEA(update="damped")
    assert Growth(mu=0.97, rho=0.8) != engine.IrreversibleGrowth()


@pytest.mark.parametrize(
    ("kind", "arguments", "message"),
    [
        (Growth, {"delta": 1}, r"delta \(discount factor\) must be .* above 0 and below 1, but it is 1\."),
        (Growth, {"gamma": float("nan")}, "gamma .* but it is nan"),
        (Growth, {"gamma": 10**400}, "gamma"),
        (Growth, {"sigma": "0.1"}, "sigma .* but it is '0.1'"),
        (Growth, {"mu": None}, "mu .* but it is None"),
        (Growth, {"mu": True}, "mu .* but it is True"),
        (engine.LucasTree, {"longer_lags": 0.1}, "longer_lags must be a list"),
        (PEA, {"degree": 2.5}, "degree must be a whole number at least 1 and at most 10, but it is 2.5"),
        (PEA, {"damping": 0}, "damping .* above 0, but it is 0"),
        (PEA, {"damping": float("inf")}, "damping"),
        (
            PEA,
            {"update": "Newton"},
            "update must be one of 'newton', 'damped', 'anderson', but it is 'Newton'",
        ),
        (PEA, {"omit": "log(k_lag)"}, "omit must be a list"),
        (PEA, {"omit": 3}, "omit must be a list"),
        (PEA, {"origin": 0.3}, "origin must be a state"),
        (PEA, {"moving_bounds": True}, "needs integration='simulation'"),
        (engine.Learning, {"gain": 0}, "gain"),
    ],
)
def test_a_bad_argument_is_named_with_its_value_and_range(kind, arguments, message):
    with pytest.raises(ValueError, match=message):
        kind(**arguments)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda s: solve(Growth, PEA()), "model must be a model"),
        (lambda s: engine.iterate(Growth(), "PEA"), "method must be a method"),
        (lambda s: solve(Growth(), PEA(), start=[1, 2]), "start must hold 6 coefficients"),
        (lambda s: solve(Growth(), PEA(), start=[np.nan] * 6), "finite coefficients"),
        (lambda s: solve(Growth(), PEA(), start="linear"), "finite coefficients"),
        (lambda s: solve(Growth(), PEA(), start=pd.Series({"slope": 1.0})), "'slope'"),
        (lambda s: solve(Growth(), PEA(), start=pd.Series({"k^x": 1.0})), "start has a coefficient"),
        (lambda s: solve(Growth(), PEA(), start=pd.Series({"log(k_lag)^99999": 1.0})), "start has a"),
        (lambda s: solve(engine.LucasTree(), PEA(), start=s), "start must solve a model with the states"),
        (lambda s: solve(Growth(), PEA(origin={"k": 1})), "k is not a state"),
        (lambda s: s.policy(k=1), "k is not a state. The states are k_lag, theta"),
        (lambda s: s.policy(theta=0), "a level, not a log"),
        (lambda s: s.policy(theta="high"), "theta must be a number"),
        (lambda s: s.policy(k_lag=[1, 2], theta=[1, 2, 3]), r"k_lag \(2,\), theta \(3,\)"),
        (lambda s: s.simulate(0), "periods must be"),
        (lambda s: s.simulate(seed=-1), "seed must be"),
        (lambda s: s.simulate(k_lag=[1, 2]), "one number for each state"),
        (lambda s: s.at(99), "iteration must be"),
    ],
)
def test_a_bad_call_says_what_is_wrong(solution, call, message):
    with pytest.raises(ValueError, match=message):
        call(solution)


def test_a_failed_solve_keeps_its_iterates_and_refuses_analysis(failure):
    assert not failure.converged and failure.status is Status.DIVERGED
    history = failure.history
    assert len(history) == failure.iterations + 1 > 5
    closest = history.loc[history["distance"].idxmin(), failure.coefficients.index]
    assert failure.coefficients.tolist() == closest.tolist()
    assert engine.accuracy(failure.at(0)).mean < 0
    analyses = [
        engine.accuracy,
        engine.euler_errors,
        engine.stability,
        engine.impulse_response,
        engine.anatomy,
    ]
    analyses += [engine.den_haan_marcet, engine.contraction_rate, engine.binding, engine.next_degree_gap]
    analyses += [engine.Solution.policy, engine.Solution.simulate, lambda s: solve(s.model, PEA(), start=s)]
    for analyse in analyses:
        with pytest.raises(ValueError) as error:
            analyse(failure)
        assert failure.reason in str(error.value)


def test_iterate_is_the_same_solve_with_a_usable_solution_at_each_step():
    method = PEA(update="anderson", beliefs="rule_of_thumb")
    steps = list(engine.iterate(Growth(), method))
    pd.testing.assert_frame_equal(steps[-1].history, solve(Growth(), method).history, check_exact=True)
    assert [len(step.history) for step in steps] == list(range(1, len(steps) + 1))
    assert [step.converged for step in steps] == [False] * (len(steps) - 1) + [True]
    assert engine.accuracy(steps[0]).mean > -2 and engine.accuracy(steps[-1]).mean < -4.5


@pytest.mark.parametrize(
    "method",
    [PEA(degree=1), PEA(degree=5), PEA(integration="simulation"), engine.Perturbation(order=1)],
)
def test_a_start_may_come_from_any_method_or_degree(solution, method):
    warm = solve(Growth(), PEA(degree=3), start=solve(Growth(gamma=1.1), method))
    assert warm.coefficients.tolist() == pytest.approx(solution.coefficients.tolist(), abs=1e-9)


@pytest.mark.parametrize("model", [Growth(), engine.HabitTree(), engine.LinearMarket()])
def test_coefficients_are_a_start(model):
    found = solve(model, PEA()).coefficients
    for start in (found, found[::-1], found.to_numpy(), found.tolist()):
        assert solve(model, PEA(tolerance=1e-9), start=start).iterations == 0
    assert solve(model, PEA(degree=3), start=found).history["distance"][0] < 1e-3


def test_policy_broadcasts_and_simulate_obeys_it(solution):
    assert solution.policy(k_lag=np.ones((3, 1)), theta=[1, 2])["c"].shape == (3, 2)
    assert solution.policy(k_lag=[])["c"].shape == (0,)
    path = solution.simulate(300, seed=4)
    assert set(path) == {"k_lag", "theta", "c", "k", "y", "i"} and len(path) == 300
    assert path["c"].to_numpy() == pytest.approx(
        solution.policy(k_lag=path["k_lag"], theta=path["theta"])["c"]
    )
    assert path["k_lag"][1:].tolist() == path["k"][:-1].tolist()
    assert path.equals(solution.simulate(500, seed=4)[:300]) and not path.equals(solution.simulate(300))
    assert solution.simulate(2, k_lag=1.5)["k_lag"][0] == 1.5


@pytest.mark.parametrize("method", [PEA(), PEA(integration="simulation", periods=500)])
def test_a_solution_survives_pickling(method, failure):
    solution = solve(Growth(), method)
    engine.yield_curve(solution, [1, 5])
    twin = pickle.loads(pickle.dumps(solution))
    assert twin.simulate(20).equals(solution.simulate(20))
    assert engine.stability(twin).max_damping == engine.stability(solution).max_damping
    assert pickle.loads(pickle.dumps(failure)).history.equals(failure.history)


def test_the_same_inputs_give_the_same_numbers_in_threads_and_in_a_new_process():
    def numbers(_):
        return solve(engine.HabitTree(), PEA(integration="simulation", periods=500)).coefficients.tolist()

    with ThreadPoolExecutor(3) as pool:
        first, *others = pool.map(numbers, range(6))
    assert all(other == first for other in others)
    script = (
        "import sys, engine; method = engine.PEA(integration='simulation', periods=500);"
        "print(engine.solve(engine.HabitTree(), method).coefficients.tolist());"
        "assert not {'bokeh', 'holoviews', 'panel', 'matplotlib'} & set(sys.modules)"
    )
    output = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True, check=True).stdout
    assert output.strip() == str(first)
