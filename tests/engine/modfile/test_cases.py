"""Small files that once went wrong. Each states its right answer, from Dynare 5.3, in a comment."""

import re
from pathlib import Path

import numpy as np
import pytest
from numpy.testing import assert_allclose

import engine
from tests.engine.modfile.files import small


def text(name):
    return (Path(__file__).with_name("cases") / f"{name}.mod").read_text()


def case(name):
    return engine.parse_mod(text(name), name)


def first_order(model):
    return engine.solve(model, engine.Perturbation())


def responses(model, units="level"):
    return engine.impulse_response(first_order(model), 6, units=units)


@pytest.mark.parametrize(
    ("name", "numbers", "steady", "impact"),
    [
        ("after_steady_branch", {}, {"x": (1 + 5**0.5) / 2}, {}),
        ("after_steady_parameter", {"xbar": 2}, {"y": 1}, {"y": 0.05}),
        ("check_keeps_nothing", {"stderr_e": 1}, {"x": 4}, {"x": 1}),
        ("check_nocheck", {}, {"p": 0}, {"p": 0.1}),
        ("corr_then_variance", {}, {}, {"x": 2, "y": 0.25}),
        ("kink_at_steady_state", {}, {}, {"y": 0.014326}),
        ("macros", {"a": 1, "b": 1, "c": 2, "d": 1, "f": 0}, {}, {}),
        ("max_tie", {}, {}, {"y": 0, "z": 0.1, "u": 0, "v": 0.1, "w": 0}),
        ("power_signed_chain", {}, {"y": 2**-9}, {}),
        ("set_param_value", {"r": 0.8}, {}, {}),
        ("temporary_leaks", {"stderr_e": 0.1}, {"x": 2}, {"x": 0.1}),
        ("unit_root_level", {}, {"P": 1, "W": 2}, {"P": 0.1}),
        ("unit_root_debt", {}, {"b": 2, "c": 1.08}, {"c": 0.0007407}),
    ],
)
def test_dynares_numbers(name, numbers, steady, impact):
    model = case(name)
    for ours, theirs in (
        (model.numbers, numbers),
        (model.steady_state, steady),
        (responses(model).loc[0], impact),
    ):
        assert {key: ours[key] for key in theirs} == pytest.approx(theirs, abs=5e-7)


def test_a_setting_leaves_the_earlier_steady_state_that_picks_the_branch():
    assert case("after_steady_branch").with_values({"a": 1.5}).steady_state["x"] == pytest.approx(2)


def test_a_steady_state_on_the_kink_is_noted_with_a_method_that_keeps_the_bound():
    (note,) = first_order(case("kink_at_steady_state")).notes
    assert "on the kink" in note and "TimeIteration" in note


def test_large_units_change_no_percent_response():
    plain = engine.parse_mod(text("large_units").replace("20000^0.67", "1"))
    assert 0 < case("large_units").steady_state["lam"] < 1e-14
    assert_allclose(responses(case("large_units"), "percent"), responses(plain, "percent"), rtol=1e-7)


def test_loglinear_takes_the_log_of_every_variable():
    solution = engine.solve(case("loglinear_exp"), engine.Perturbation(logs=True))
    assert engine.impulse_response(solution).x[0] == pytest.approx(5)


def test_options_are_honoured_or_listed():
    assert case("option_bandpass").skipped == ((11, "the options of stoch_simul: bandpass_filter"),)
    model = case("option_default_order")
    table = engine.moments(engine.solve(model, engine.Perturbation(order=model.order)), periods=400_000)
    assert model.order == 2 and table.loc["y", "mean"] == pytest.approx(4.0133, abs=3e-3)
    typed = small("x = a*x(-1) + e;", "parameters alpha a; alpha = 0.3; a = 0.5;\nalhpa = 0.5;")
    assert [words for _, words in engine.parse_mod(typed).skipped] == [
        "alhpa, which is not declared and is never used. Did you mean alpha?",
    ]


def test_an_assignment_that_dynare_would_hand_to_matlab_is_refused():
    with pytest.raises(ValueError, match=r"Line 6: .*on a line of its own"):
        case("same_line")


@pytest.mark.parametrize(
    ("source", "cause", "advice"),
    [
        (text("trend_left_in"), r"equation 4 \(line 8\), x follows a trend", "Detrend"),
        (text("walras"), r"involved: equation 2 \(line 6\); equation 4 .*5 .*6 \(line 10\)\.$", "Walras"),
        (
            small("x = y; y = 1.1*y(-1) + e;", var="x y"),
            r"^By equation 2 \(line 5\), y explodes .* 1\.1,",
            "",
        ),
    ],
    ids=["trend", "walras", "explosive"],
)
def test_the_equations_at_fault_are_named(source, cause, advice):
    solution = first_order(engine.parse_mod(source))
    assert re.search(cause, solution.cause), solution.cause
    assert advice in solution.reason and (not advice or advice not in solution.cause)


@pytest.mark.parametrize("name", ["growth_transition", "zlb_mcp", "zlb_occbin"])
def test_paths_are_dynares(name):
    names = re.search(r"// period +(.*)", text(name))[1].split()
    rows = np.array([row.split() for row in re.findall(r"// +(\d+ +[-\d].*)", text(name))], float)
    path = engine.transition(case(name))
    path.loc[0], path.loc[len(path)] = path.attrs["before"], path.attrs["after"]
    assert len(rows) > 6 and not path.attrs["notes"]
    assert_allclose(path.loc[rows[:, 0].astype(int), names], rows[:, 1:], atol=1e-8)


def test_a_bound_that_is_ignored():
    untagged = engine.parse_mod(text("zlb_mcp").replace("(lmmcp)", ""))
    assert "without perfect_foresight_solver(lmmcp)" in untagged.skipped[0][1]
    for path in engine.transition(untagged), engine.transition(case("zlb_occbin"), kind="linear"):
        assert_allclose(path.loc[1, ["x", "i"]], [-0.02577300656, -0.02034603867], atol=1e-9)


def test_a_unit_root_is_named_and_a_price_level_is_none():
    model = case("unit_root_debt")
    assert_allclose(responses(model).c, 0.0007407, atol=1e-7)
    assert "b has a unit root" in engine.solve(model, engine.PEA()).cause
    projected = engine.solve(model, engine.Projection(degree=2))
    assert "b has a unit root" in " ".join([projected.reason, *projected.notes])
    with pytest.raises(ValueError, match="b has a unit root"):
        engine.moments(first_order(model))
    assert not case("unit_root_level").unit_root


def test_the_control_does_not_depend_on_how_the_equation_was_typed():
    usual = text("wrong_control").replace("exp(c(+1)-c) = b*", "1 = b*exp(c-c(+1))*")
    ours, theirs = (
        engine.solve(engine.parse_mod(x), engine.PEA(degree=3)) for x in (text("wrong_control"), usual)
    )
    assert [str(x) for x in ours.model.system.controls] == ["c"]
    assert ours.policy()["c"] == pytest.approx(theirs.policy()["c"], abs=2e-3)  # they differ by Jensen's gap
    assert engine.accuracy(ours).mean == pytest.approx(engine.accuracy(theirs).mean, abs=0.5)
    assert [str(x) for x in ours.model.with_controls("k").system.controls] == ["k"]
    with pytest.raises(ValueError, match=r"'z' cannot be a control.*c, k"):
        ours.model.with_controls("z")


def test_a_borrowing_limit_by_max_and_by_multiplier():
    solutions = [
        engine.solve(case(name), engine.TimeIteration()) for name in ("limit_by_max", "limit_by_multiplier")
    ]
    rules = [solution.policy(a_lag=[0, 0.05, 0.2], z=[-0.1, 0, 0.1])["c"] for solution in solutions]
    assert_allclose(*rules, rtol=1e-3)
    for solution in solutions:
        assert solution.simulate(2000).a.min() > -1e-10 and engine.accuracy(solution).max < 0


def test_a_jump_in_a_shock_is_never_good():
    for method in engine.Perturbation(), engine.PEA():
        assert engine.verdict(engine.solve(case("jump_in_a_shock"), method)).grade != "good"


@pytest.mark.slow
@pytest.mark.load
def test_a_lower_bound_with_calvo_prices_gives_a_solution_or_the_share_that_solves():
    model = case("calvo_lower_bound")
    solution = engine.solve(model, engine.PEA(nodes=3))
    if not solution.converged:
        assert "% of these shocks. At " in solution.cause
        assert 0.1 < solution.advice[0].changes["shock_scale"] < 1
    walk = engine.homotopy(model.scaled_shocks(0.1), model.scaled_shocks(0.2), engine.PEA(nodes=3), steps=1)
    assert [step.converged for step in walk] == [True, True]


def test_moments_of_a_seasonal_a_small_rate_and_a_price_level():
    seasonal = engine.linear_moments(case("hp_seasonal"), "hp", "level")
    assert seasonal.loc["y", "sd"] == pytest.approx(19.370, abs=1e-3)
    rate = engine.linear_moments(case("rate_beside_large_output"), "raw", "level").loc["r"]
    assert [rate["sd"], rate["autocorrelation"]] == pytest.approx([0.002 / 0.75**0.5, 0.5])
    prices = case("price_level")
    for table in (
        engine.linear_moments(prices, "raw", "level"),
        engine.moments(first_order(prices), "raw", "level"),
    ):
        assert table.loc["level", ["mean", "sd"]].isna().all()
        assert table.loc["infl", "sd"] == pytest.approx(0.11547, rel=0.02)


def test_a_rough_start_finds_the_savers_only_steady_state():
    assert case("saver_rough_start").steady_state == pytest.approx({"c": 1, "a": 0, "mu": 0.0318, "y": 1})
