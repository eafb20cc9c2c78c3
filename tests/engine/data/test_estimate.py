from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.signal import lfilter

import engine
from engine import parameter

LINEAR = engine.Perturbation(order=1)
QUARTERLY = engine.Growth(delta=0.99, mu=0.975, sigma=0.01, rho=0.9)
US = {"y": "gdp", "c": "consumption", "i": "investment"}


@dataclass(frozen=True, kw_only=True)
class AR1(engine.Model):
    rho: float = parameter(0.5, above=-1, below=1)
    sigma: float = parameter(1.0, above=0)
    scale: float = parameter(1.0, above=0)
    spare: float = parameter(1.0)

    def equations(p, v):
        v.x = p.rho * v.x(-1) + p.scale * p.sigma * v.shock("eps")

    def steady_guess(self):
        return {"x": 0.0}


def series(rho=0.8, sigma=2.0, periods=4000, seed=0):
    shocks = np.random.default_rng(seed).standard_normal(periods + 200)
    return pd.DataFrame({"x": lfilter([sigma], [1, -rho], shocks)[200:]})


def fitted(free=("rho", "sigma"), data=None, model=AR1(), **options):
    data = series(periods=500) if data is None else data
    return engine.estimate(model, data, free, **{"method": LINEAR, "filter": "raw"} | options)


@pytest.mark.parametrize("weights", ["diagonal", "identity", "efficient"])
def test_an_ar1_has_the_estimates_and_standard_errors_of_least_squares(weights):
    x = (data := series())["x"].to_numpy()
    rho = x[1:] @ x[:-1] / (x[:-1] @ x[:-1])
    sigma = np.std(x[1:] - rho * x[:-1])
    se = np.array([np.sqrt(1 - rho**2), sigma / np.sqrt(2)]) / np.sqrt(len(x))
    fit = fitted(data=data, weights=weights, periods=50 * len(x), starts=1)
    assert fit.converged and fit.j_test is None and not fit.doubts
    assert np.all(np.abs(fit.parameters["estimate"] - [rho, sigma]) < 3 * se / np.sqrt(50))
    np.testing.assert_allclose(fit.parameters["se_data"], se, rtol=0.08)
    np.testing.assert_allclose(fit.parameters["se_model"], se, rtol=0.15)  # from 200 samples, so ± 5%


@settings(max_examples=8)
@given(st.floats(-0.9, 0.95), st.floats(0.01, 50))
def test_targets_alone_are_met_exactly(rho, sd):
    fit = engine.estimate(
        AR1(), free=["rho", "sigma"], targets={"sd(x)": sd, "autocorrelation(x)": rho}, method=LINEAR,
        filter="raw", periods=2000, starts=1,
    )  # fmt: skip
    assert fit.converged and fit.parameters["se"].isna().all() and fit.j_test is None
    np.testing.assert_allclose(fit.moments["model"], [sd, rho], rtol=1e-5, atol=1e-5)


def test_a_product_is_not_identified_and_the_rest_keep_their_standard_errors():
    fit, plain = fitted(["rho", "sigma", "scale", "spare"]), fitted()
    assert fit.parameters["problem"].tolist() == ["", *["not identified"] * 3]
    assert fit.parameters["se"].isna().tolist() == [False, True, True, True]
    assert "sigma and scale are not identified" in fit.doubts[0] and "spare" in fit.doubts[1]
    assert fit.model.sigma * fit.model.scale == pytest.approx(plain.model.sigma, rel=1e-4)
    assert fit.parameters.loc["rho", "se"] == pytest.approx(plain.parameters.loc["rho", "se"], rel=0.01)


def test_a_product_is_not_identified_by_many_moments_either():
    text = "var x; varexo e; parameters a b; a = 0.9; b = 0.7; model; x = a*b*x(-1) + e; end;"
    model = engine.parse_mod(text + "shocks; var e; stderr 2; end;")
    fit = fitted(["a", "b"], model=model, moments=["sd", "autocorrelation", "mean"])
    assert fit.parameters["problem"].tolist() == ["not identified"] * 2
    assert fit.j_test.degrees_of_freedom == 2


def test_an_estimate_on_a_bound_is_reported():
    fit = fitted({"rho": (0, 0.6), "sigma": None})
    assert fit.converged and fit.model.rho == 0.6 and "rho rests on its bound, 0.6" in fit.doubts[0]
    assert fit.parameters["se"].isna().tolist() == [True, False] and fit.j_test.p_value < 0.001


def test_the_j_test_passes_a_true_model_and_rejects_a_false_one():
    second = {"second": lambda table: table["x"] * table["x"].shift(2)}
    true = fitted(means=second, data=series(periods=1000))
    shocks = np.random.default_rng(0).standard_normal(1001)
    false = fitted(means=second, data=pd.DataFrame({"x": shocks[1:] + 0.9 * shocks[:-1]}))
    assert true.j_test.degrees_of_freedom == 1 and true.j_test.p_value > 0.01 and not true.doubts
    assert false.j_test.p_value < 1e-6 and "rejects" in false.doubts[0]


def test_a_target_of_ones_own_passes_its_standard_error_to_the_estimate():
    """Without risk, the rate of interest is 1 / delta - 1."""
    fit = engine.estimate(
        engine.Growth(),
        free=["delta"],
        targets={"rate": (0.04, 0.01)},
        measure=lambda solution: {"rate": 1 / solution.model.delta - 1},
    )
    assert fit.parameters.loc["delta", "estimate"] == pytest.approx(1 / 1.04, rel=1e-5)
    assert fit.parameters.loc["delta", "se"] == pytest.approx(0.01 / 1.04**2, rel=1e-3)


def test_known_parameters_come_back_from_a_nonlinear_model():
    truth = {"sigma": 0.02, "rho": 0.7, "gamma": 3.0}
    data = engine.solve(QUARTERLY.with_values(truth), engine.Projection()).simulate(1000)[["y", "c"]]
    fit = engine.estimate(QUARTERLY, data, list(truth))
    table = fit.parameters
    assert fit.converged and np.all(np.abs(table["estimate"] - list(truth.values())) < 3 * table["se"])
    assert fit.solution.coefficients.equals(engine.solve(fit.model, fit.solution.method).coefficients)
    judged = engine.estimate(fit.solution, data, list(truth), starts=0)
    assert judged.converged and judged.model == fit.model
    np.testing.assert_allclose(judged.parameters["se"], table["se"], rtol=0.03)
    assert not engine.estimate(QUARTERLY, data, list(truth), starts=0).converged


def test_failed_solves_do_not_end_the_search_and_it_stops_where_they_begin():
    model = engine.read_mod(engine.example_mod("labour"))
    fit = engine.estimate(model, engine.us_data(), ["stderr_eps", "rho", "gamma"], US, method=engine.PEA())
    assert fit.converged and fit.failures and 0.995 < fit.model.numbers["rho"] < 1
    assert fit.parameters["problem"].tolist() == ["", "no solution beyond", ""]


def test_another_start_serves_if_the_models_own_values_have_no_solution():
    text = (
        "var x; varexo e; parameters a; a = 1.5; model; x = a*x(-1) + e; end; shocks; var e; stderr 2; end;"
    )
    fit = fitted({"a": (0, 2)}, model=engine.parse_mod(text))
    assert fit.failures and fit.model.numbers["a"] == pytest.approx(0.8, abs=0.06)
    with pytest.raises(ValueError, match="cannot be solved where the search would start"):
        fitted({"a": (1.2, 2)}, model=engine.parse_mod(text))


def test_several_starts_find_both_of_two_answers():
    text = (
        "var x; varexo e; parameters a; a = 0.5; model; x = a^2*x(-1) + e; end; shocks; var e; stderr 2; end;"
    )
    fit = fitted({"a": (-0.99, 0.99)}, model=engine.parse_mod(text))
    assert sorted(set(fit.starts["a"].round(1))) == [-0.9, 0.9] and "Another start" in fit.doubts[0]


def test_a_rough_solution_is_reported_with_the_shift_that_a_better_one_makes():
    model, options = (
        engine.Growth(gamma=3, sigma=0.06),
        {"free": ["delta"], "targets": {"mean(k)": (4.0, 0.005)}},
    )
    rough = engine.estimate(model, method=LINEAR, starts=1, **options)
    better = engine.estimate(rough.model, method=LINEAR.finer(model), starts=1, **options)
    assert rough.parameters["problem"].item() == "solution too rough"
    assert rough.parameters["shift"].item() == pytest.approx(better.model.delta - rough.model.delta, rel=0.2)
    assert not engine.estimate(better.model, method=engine.PEA(degree=4), starts=1, **options).doubts


def test_an_executor_gives_the_same_estimate():
    with ThreadPoolExecutor(2) as pool:
        shared = fitted(executor=pool)
    np.testing.assert_allclose(shared.parameters["estimate"], fitted().parameters["estimate"], rtol=1e-4)
    assert len(shared.starts) == 3


def test_the_steps_never_get_worse_and_progress_is_shown(capsys):
    steps = list(engine.estimating(AR1(), series(periods=500), ["rho"], method=LINEAR, filter="raw"))
    assert steps[0].model == AR1() and np.all(np.diff([step.distance for step in steps]) < 1e-9)
    fitted(progress=True)
    assert "solves" in capsys.readouterr().err


def test_a_model_in_logs_gives_the_estimate_of_the_same_model_in_levels():
    def estimate(variable, size, units):
        law = f"{variable.format('y')} = 0.9*{variable.format('y(-1)')} + e;"
        start = f"initval; y = {int(units == 'percent')}; end;"
        model = engine.parse_mod(
            f"var y; varexo e; model; {law} end; {start} shocks; var e; stderr {size}; end;"
        )
        method = engine.Perturbation(order=1, logs=units == "percent")
        fit = engine.estimate(model, engine.us_data(), ["stderr_e"], {"y": "GDP"}, units=units, method=method)
        return fit.parameters["estimate"].item()

    in_levels = estimate("log({})", 0.01, "percent")
    assert estimate("{}", 0.01, "log") == pytest.approx(in_levels, rel=1e-3)
    assert estimate("{}", 1, "100 log") == pytest.approx(100 * in_levels, rel=1e-3)


def test_unfiltered_moments_of_a_trend_get_a_note():
    def notes(filter):
        return " ".join(
            engine.estimate(QUARTERLY, engine.us_data(), observed={"y": "gdp"}, filter=filter).notes
        )

    assert "trend" in notes("raw") and "trend" not in notes("growth")


def test_a_program_is_fitted_to_its_own_statistics_even_one_that_moves_in_jumps():
    truth = engine.solve(engine.McCall(benefit=0.8), engine.DynamicProgramming()).statistics
    smooth, jumpy = (
        engine.estimate(
            engine.McCall(), free=["benefit"], targets={name: truth[name]}, measure=lambda s: s.statistics
        )
        for name in ("reservation_wage", "acceptance")
    )
    assert smooth.model.benefit == pytest.approx(0.8, abs=1e-4)
    assert jumpy.moments["model"].item() == pytest.approx(truth["acceptance"])
    assert jumpy.parameters["problem"].item() != "not identified"


def test_a_variable_that_is_undefined_at_times_is_refused():
    class Patchy(AR1):
        def own_simulation(self, solution, periods, seed, start):
            return series(periods=periods).where(lambda table: table < 5)

    with pytest.raises(ValueError, match="x is undefined in"):
        fitted(model=Patchy())


def test_a_model_with_a_population_meets_the_data():
    fit = next(engine.estimating(engine.Hank(), engine.us_data(), observed={"Y": "gdp"}))
    exact = engine.moments(fit.solution, "hp").loc["Y", "sd"]
    assert fit.moments.loc["sd(Y)", "model"] == pytest.approx(exact, rel=0.1)


def test_with_no_method_a_files_constraint_is_kept():
    model = engine.read_mod(engine.example_mod("lower_bound"))
    fit = next(engine.estimating(model, targets={"sd(i)": 1}, periods=500))
    assert fit.solution.simulate()["i"].min() == pytest.approx(-0.5)


def test_samples_in_which_a_rare_event_never_comes_are_left_out_of_a_correlation():
    model = engine.NewKeynesian()
    fit = engine.estimate(model, engine.us_data(), observed={"y": "gdp"}, method=engine.TimeIteration())
    assert 0.3 < fit.moments.loc["autocorrelation(y)", "model"] < model.stay and not fit.notes


def test_an_entry_of_a_tuple_can_be_free():
    @dataclass(frozen=True, kw_only=True)
    class Pair(AR1):
        both: tuple[float, ...] = parameter((0.5, 2.0), above=0)

        def equations(p, v):
            v.x = p.both[0] * v.x(-1) + p.both[1] * v.shock("eps")

    assert fitted(["both[0]"], model=Pair()).model.both == pytest.approx((0.8, 2.0), abs=0.06)


@pytest.mark.parametrize(
    ("model", "options", "cause"),
    [
        (engine.MehraPrescott(), {"observed": {"g": "gdp"}}, "quarterly, but a period of .* is a year"),
        (engine.NewKeynesian(), {"data": engine.us_data("year")}, "annual, but a period of .* is a quarter"),
        (QUARTERLY, {"free": ["beta"]}, "no real parameter 'beta'. It has gamma"),
        (QUARTERLY, {"free": {"rho": (2, 3)}}, "bounds of rho"),
        (QUARTERLY, {"observed": None}, "Say which column goes with which variable"),
        (QUARTERLY, {"observed": {"gdp": "y"}}, "no variable 'gdp'"),
        (QUARTERLY, {"observed": {"y": "output"}}, "no column 'output'"),
        (QUARTERLY, {"observed": {"y": "gdp", "c": "gdp"}}, r"correlation\(c\) is undefined in the data or"),
        (QUARTERLY, {"moments": ["skewness"]}, "no moment of the observed"),
        (QUARTERLY, {"targets": {"premium": 0.06}}, "neither a statistic"),
        (QUARTERLY, {"data": None}, "Give data"),
        (QUARTERLY, {"data": "us.csv"}, "read_data"),
        (QUARTERLY, {"data": engine.us_data().diff()}, "not all positive"),
        (QUARTERLY, {"weights": "best"}, "weights must be one of"),
        (AR1(), {"observed": {"x": "gdp"}, "method": LINEAR}, "'log' if 0.01 means 1%"),
        ("growth", {}, "model must be a model"),
    ],
)
def test_a_mistake_is_named_at_once(model, options, cause):
    with pytest.raises(ValueError, match=cause):
        engine.estimating(model, **{"data": engine.us_data(), "observed": {"y": "gdp"}} | options)
