"""The verdict against independent solutions, on models as a newcomer writes them and on the built-in ones."""

import numpy as np
import pandas as pd
import pytest

import engine
from engine import PEA, Perturbation, Projection, TimeIteration
from tests.engine.analysis.accuracy.wide_grid import consumption
from tests.engine.written import production, savers
from tests.engine.written.catalogue import SOLVABLE, true_history

METHODS = [
    *(PEA(degree=n) for n in (1, 2, 4)),
    Projection(),
    TimeIteration(),
    Perturbation(),
    Perturbation(order=2),
]


def true_error(solution, truth):
    """The worst variable's mean gap, over its mean size or its spread. Gaps in logs are relative already."""
    model = solution.model
    with np.errstate(all="ignore"):
        found = model.named(solution.rule.frames(np.array([truth[name] for name in model.states])))
    errors = []
    for name in {*model.variables} & truth.keys() - {*model.system.multipliers}:
        size = max(np.abs(truth[name]).mean(), truth[name].std(), 1e-300)
        gaps = np.abs(found[name] - truth[name]) / (1 if type(model) is production.GrowthInLogs else size)
        errors.append(np.nan_to_num(gaps, nan=1).mean())
    return max(errors)


def outcomes(model, truth):
    for method in [*METHODS, *[PEA(degree=3, knots=6)] * model.system.kinked]:
        if (solution := engine.solve(model, method)).converged:
            verdict = engine.verdict(solution)
            yield model.title, method.label, true_error(solution, truth), verdict.error, verdict.grade


def growth_history(model, paths=200):
    """Where many economies stand after 200 years on a wide grid."""
    policy, shocks = consumption(model), np.random.default_rng(0).standard_normal((200, paths))
    k, theta = np.full(paths, model.steady_state["k"]), np.ones(paths)
    for shock in shocks:
        k_lag, theta = k, theta**model.rho * np.exp(model.sigma * shock)
        y, c = theta * k_lag**model.alpha, policy(k_lag, theta)
        k = y + model.mu * k_lag - c
    return {"k_lag": k_lag, "theta": theta, "c": c, "k": k, "i": y - c}


def built_in(random):
    """Each with a truth that shares no code with the solvers."""
    for kind in (engine.Growth, engine.IrreversibleGrowth, engine.LucasTree, engine.MehraPrescott):
        sliders = {name: x.slider for name, x in kind.ranges().items() if x.slider}
        model = kind(**{name: random.uniform(*ends) for name, ends in sliders.items() if name != "delta"})
        if isinstance(model, engine.Growth):
            yield model, growth_history(model)
        elif (exact := engine.solve(model, engine.ClosedForm())).converged:
            yield model, {name: x.to_numpy() for name, x in exact.simulate(4000)[::20].items()}


def assert_true(rows):
    table = pd.DataFrame(rows, columns=["model", "method", "true", "estimate", "grade"])
    good = table["grade"] == "good"
    wrong, right = table["true"] > 0.003, table["true"] < 1e-4
    measurable = table[table["true"].between(3e-5, 0.3)]  # the independent solutions are right to about 1e-5
    near = (measurable["estimate"] / measurable["true"]).between(1 / 3, 3)
    print(
        f"\n{len(table):,} solutions. Of {wrong.sum()} over 0.3% off, {(wrong & good).sum()} are good. "
        f"Of {right.sum()} within 0.01%, {good[right].mean():.1%} are. "
        f"{near.mean():.1%} of {len(near)} estimates are within a factor of 3.",
        pd.concat([table[wrong & good], table[right & ~good], measurable[~near]]).to_string(),
        sep="\n",
    )
    assert wrong.sum() > len(table) / 10 and not (wrong & good).any()
    return good[right].mean(), near.mean()


@pytest.mark.slow
@pytest.mark.fuzz
def test_no_answer_at_the_defaults_is_good_and_wrong():
    assert_true([row for model in SOLVABLE for row in outcomes(model, true_history(model))])


@pytest.mark.slow
@pytest.mark.benchmark
def test_the_verdict_at_random_parameters_and_guesses():
    random, rows = np.random.default_rng(0), []
    for _ in range(3):
        written = [model.at_random(random) for model in SOLVABLE]
        for model, truth in [*((model, true_history(model)) for model in written), *built_in(random)]:
            rows += outcomes(model, truth)
    passed, near = assert_true(rows)
    assert passed >= 0.9 and near >= 0.95


@pytest.mark.parametrize("method", [PEA(degree=3, knots=6), Projection(), TimeIteration()])
def test_a_saver_whose_wealth_grows_for_ever_is_right_or_not_good(method):
    solution = engine.solve(savers.PatientSaver(), method)
    good = engine.verdict(solution).grade == "good"
    assert not good or solution.policy(a_lag=0, y=1)["c"] == pytest.approx(0.8091, rel=3e-3)
