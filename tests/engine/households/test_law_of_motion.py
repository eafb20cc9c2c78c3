"""Reference values come from a separate program: 500 and 2,000 grid points, and 200,000 quarters."""

import itertools
import pickle

import numpy as np
import pytest
from scipy.interpolate import CubicSpline

import engine
from engine import KrusellSmith, LawOfMotion, Status, solve
from engine.core.shocks import Stream
from engine.households.representative import linear_law, representative_path
from engine.households.shocks import balanced_times, random_times

QUICK = {"points": 60, "bins": 130, "nodes": 3, "periods": 500, "tolerance": 1e-5}


@pytest.fixture(scope="module")
def solution():
    return solve(KrusellSmith(), LawOfMotion())


@pytest.mark.parametrize("settings", [{}, {"seed": 1}, {"seed": 2}, {"update": "damped"}, QUICK], ids=str)
def test_the_benchmark_matches_the_reference(settings):
    found = solve(KrusellSmith(), LawOfMotion(**settings))
    following = found.policy(K_lag=[38, 39.5, 41], z=[[0.99], [1.01]])["K"]
    assert following == pytest.approx(
        np.array([[37.9457, 39.3906, 40.8336], [38.1534, 39.6031, 41.0507]]), rel=1e-4
    )
    assert engine.capital_paths(found)["K"].mean() == pytest.approx(39.4122, rel=1e-3)
    assert engine.wealth_distribution(found).gini == pytest.approx(0.2744, abs=0.02)


def test_its_fit_and_its_dynamic_error_match_too(solution):
    test = engine.law_accuracy(solution)
    assert test.r_squared == pytest.approx(0.9999984, abs=5e-7)
    assert 0.0004 < test.mean < 0.0007 and 0.0015 < test.max < 0.0035
    assert engine.wealth_distribution(solution).mean_mpc == pytest.approx(0.01237, rel=0.01)


def test_krusell_and_smiths_own_benchmark():
    """Their section II, with no benefit. Hours of 0.3271 are the usual reading of their calibration."""
    found = solve(KrusellSmith(benefit=1e-6, hours=0.3271), LawOfMotion())
    assert engine.capital_paths(found)["K"].mean() == pytest.approx(11.61, rel=0.005)
    assert found.coefficients.xs("log(K_lag)", level="term").tolist() == pytest.approx(
        [0.965, 0.962], abs=0.0015
    )
    assert engine.wealth_distribution(found).gini == pytest.approx(0.25, abs=0.02)


@pytest.mark.parametrize(
    ("patience", "K", "gini", "mpc"), [("random", 40.2, 0.68, 0.030), ("permanent", 45.3, 0.72, 0.052)]
)
def test_unequal_patience(patience, K, gini, mpc):
    found = solve(KrusellSmith(delta=0.9894, spread=0.0036, patience=patience), LawOfMotion())
    held = engine.wealth_distribution(found)
    assert (held.mean, held.gini, held.mean_mpc) == pytest.approx((K, gini, mpc), rel=0.012)


def one_household(model, times, first):
    """The representative agent by endogenous grids in aggregate capital, with none of the engine's code."""
    z, alpha, gamma = np.array([[1 - model.shock], [1 + model.shock]]), model.alpha, model.gamma
    scale = z * (model.hours * (1 - np.array(model.unemployment)[:, None])) ** (1 - alpha)
    K = first * np.linspace(0.6, 1.5, 60)
    means, gross = scale * K**alpha + model.mu * K, alpha * scale * K ** (alpha - 1) + model.mu
    c = means - K
    for _ in range(1000):
        today = (model.delta * np.array([[7, 1], [1, 7]]) / 8 @ (gross * c**-gamma)) ** (-1 / gamma)
        c = np.array([CubicSpline(today[n] + K, today[n])(means[n]) for n in (0, 1)])
    rules, path = [CubicSpline(K, row) for row in means - c], [first]
    for n in times:
        path.append(float(rules[n](path[-1])))
    return np.array(path)


@pytest.mark.parametrize("values", [{}, {"gamma": 5, "shock": 0.03}], ids=str)
def test_with_no_unemployment_and_equal_wealth_it_is_the_representative_agent(values):
    model = KrusellSmith(unemployment=(0, 0), **values)
    paths = engine.capital_paths(solve(model, LawOfMotion()))
    one = one_household(model, paths["good"].astype(int), paths["K_lag"][0])
    assert np.abs(paths["K"] / one[1:] - 1).max() < 1e-3


def test_the_engines_representative_agent_is_right():
    model, times = KrusellSmith(gamma=3, shock=0.04), random_times(300, 0, Stream.USER)
    assert representative_path(model, times, 38) == pytest.approx(one_household(model, times, 38), rel=1e-5)
    tiny = KrusellSmith(gamma=3, shock=1e-4, unemployment=(0.07, 0.07))
    x = np.log(representative_path(tiny, times, tiny.insured_capital) / tiny.insured_capital)
    slope, shift = linear_law(tiny)
    assert x[1:] == pytest.approx(slope * x[:-1] + shift * (2 * times - 1), abs=shift * 1e-3)


def test_the_solvers_history_is_balanced_and_its_spells_last_eight_quarters():
    times = balanced_times(2000, 5)
    assert times.mean() == 0.5
    assert len(times) / (1 + np.count_nonzero(np.diff(times))) == pytest.approx(8, abs=0.05)


def test_the_goods_market_clears_household_by_household(solution):
    rule = solution.rule
    mass = rule.seen[0].copy()
    held = rule.households.distribution(mass.copy(), 0)
    capital, _ = rule.households.simulate(mass, np.array([0, 1]))
    output = 0.99 * capital[0] ** 0.36
    assert (held.mass * held.consumption).sum() + capital[1] == pytest.approx(output + 0.975 * capital[0])
    assert mass[0].sum() == pytest.approx(0.04)


def test_overshooting_fails_with_its_cause_while_r_squared_stays_high():
    method = LawOfMotion(**QUICK, update="damped", damping=0.6, beliefs="rule_of_thumb")
    run = solve(KrusellSmith(), method)
    assert run.status is Status.DIVERGED and "overshoot" in run.cause
    test = engine.law_accuracy(run.at(run.iterations))
    assert test.r_squared > 0.99 and test.max > 0.1
    assert len(run.history) == run.iterations + 1
    assert len(run.advice) == 2
    for advice in run.advice:
        assert solve(KrusellSmith(), LawOfMotion(**method.__getstate__() | advice.changes)).converged


def test_the_estimate_holds_the_true_error_and_no_doubt(solution):
    estimate = solution.model.own_estimate(solution)
    assert 0.0004 < estimate.error < 0.001 and not estimate.doubts
    coarse = solve(KrusellSmith(gamma=5), LawOfMotion(**QUICK))
    fine = solve(KrusellSmith(gamma=5), LawOfMotion(points=600, bins=1000))
    true = np.abs(coarse.simulate(2000)["K"] / fine.simulate(2000)["K"] - 1).mean()
    estimate = coarse.model.own_estimate(coarse)
    assert 0.6 < estimate.error / true < 1.5 and estimate.advice[0].changes["points"] == 120


@pytest.mark.parametrize(
    ("settings", "words"), [({"top": 3}, "last grid point"), ({"width": 0.03}, "outside its nodes")]
)
def test_a_grid_that_is_too_small_raises_a_doubt_that_its_advice_cures(settings, words):
    found = solve(KrusellSmith(), LawOfMotion(**QUICK, **settings))
    (doubt,) = found.model.own_estimate(found).doubts
    assert words in doubt.reason
    cured = solve(KrusellSmith(), LawOfMotion(**QUICK, **doubt.advice[0].changes))
    assert not cured.model.own_estimate(cured).doubts


def test_the_nodes_move_to_where_capital_goes():
    found = solve(KrusellSmith(gamma=5, benefit=0.05, spells=4, shock=0), LawOfMotion(**QUICK))
    assert found.converged and found.history["round"].max() > 1 and not found.rule.quarters_outside


def test_a_simulation_follows_the_law_and_starts_where_it_is_told(solution):
    table = solution.simulate(300, seed=3)
    assert list(table) == ["K_lag", "z", "K", "Y", "C", "r", "w"] and set(table["z"]) == {0.99, 1.01}
    assert table["K"].to_numpy() == pytest.approx(
        solution.policy(K_lag=table["K_lag"], z=table["z"])["K"], rel=2e-4
    )
    assert table.head(100).equals(solution.simulate(100, seed=3))
    poor = solution.simulate(5, K_lag=30, z=0.99)
    assert poor.loc[0, ["K_lag", "z"]].tolist() == pytest.approx([30, 0.99])
    assert "outside the box" in poor.attrs["excursion"]


def test_a_recession_falls_hardest_on_the_poor_but_the_total_is_one_agents(solution):
    table = engine.recession(solution)
    wealth = table["wealth"].loc[9]
    assert (table.loc[0] == 0).all()
    assert wealth["poorest tenth"] < wealth["middle tenth"] < wealth["richest tenth"] < 0
    assert wealth["all"] == pytest.approx(wealth["one agent"], rel=0.05)


def test_with_no_shock_to_productivity_the_state_is_unemployment():
    found = solve(KrusellSmith(shock=0), LawOfMotion(**QUICK))
    bad, good = found.policy(K_lag=39.4, u=[0.1, 0.04])["K"]
    assert bad < 39.4 < good


def test_starts_pickles_and_sweeps(solution):
    for start in (solution, solution.coefficients):
        assert solve(KrusellSmith(), LawOfMotion(), start=start).iterations == 0
    assert pickle.loads(pickle.dumps(solution.model)) == KrusellSmith()
    table = engine.sweep(KrusellSmith(), LawOfMotion(**QUICK), {"benefit": [0.1, 0.4]})
    assert table["converged"].all() and (table["dynamic_forecast_error_mean"] < -3).all()


def test_what_does_not_fit_is_refused_with_the_way_out(solution):
    for model, method, words in [
        (KrusellSmith(), engine.PEA(), "Solve it with LawOfMotion"),
        (KrusellSmith(), engine.Perturbation(), "Solve it with LawOfMotion"),
        (engine.Growth(), LawOfMotion(), "Use PEA"),
        (KrusellSmith(shock=0, unemployment=(0.07, 0.07)), LawOfMotion(), "Use engine.aiyagari"),
        (KrusellSmith(spread=0.001), LawOfMotion(bins=50_000), "the limit is"),
    ]:
        refused = solve(model, method)
        assert refused.status is Status.UNSUPPORTED and words in refused.reason
    for ask, words in [
        (lambda: solution.policy(K_lag=39), r"z must be 0.99 \(bad times\) or 1.01"),
        (lambda: engine.impulse_response(solution), "recession"),
        (lambda: engine.accuracy(solution), "law_accuracy"),
        (lambda: engine.capital_paths(solve(engine.Growth(), engine.PEA())), "must come from"),
        (lambda: engine.recession(solution, length=30), "length must be"),
    ]:
        with pytest.raises(ValueError, match=words):
            ask()


CORNERS = [
    KrusellSmith(gamma=gamma, benefit=benefit, spells=spells, shock=shock, spread=spread, patience=patience)
    for gamma, benefit, spells, shock in itertools.product(
        *(KrusellSmith.ranges()[name].slider for name in ("gamma", "benefit", "spells", "shock"))
    )
    for spread, patience in ((0, "random"), (0.004, "random"), (0.004, "permanent"))
]


@pytest.mark.slow
@pytest.mark.fuzz
@pytest.mark.parametrize(
    "model", CORNERS, ids=lambda model: "-".join(map(str, model.__getstate__().values()))[:40]
)
def test_each_corner_of_the_sliders_converges_truly_or_fails_with_a_cause(model):
    usual = solve(model, LawOfMotion(**QUICK))
    assert usual.converged and not usual.rule.quarters_outside
    assert engine.law_accuracy(usual).mean < 0.01
    for update, damping in (("anderson", 0.1), ("anderson", 1), ("damped", 1)):
        other = solve(model, LawOfMotion(**QUICK, update=update, damping=damping, beliefs="rule_of_thumb"))
        if other.converged:
            assert other.rule.capital == pytest.approx(usual.rule.capital, rel=2e-3)
        else:
            assert other.cause and other.advice


def test_a_subclass_with_its_own_prices_is_the_economy_that_has_those_prices():
    class FasterWear(KrusellSmith):
        def prices(self, K, z, u):
            gross, wage = super().prices(K, z, u)
            return gross - 0.002, wage

    same, method = KrusellSmith(mu=0.973), LawOfMotion(**QUICK)
    assert pytest.approx(1, abs=1e-5) == engine.aiyagari(FasterWear()).K / engine.aiyagari(same).K
    ours, theirs = (solve(model, method).simulate(200) for model in (FasterWear(), same))
    assert ours[["K", "C", "r"]].to_numpy() == pytest.approx(theirs[["K", "C", "r"]].to_numpy(), rel=1e-3)
