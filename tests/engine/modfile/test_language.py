"""One small file for each construct of the language."""

import math
import pickle

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose
from scipy import special, stats

import engine
from tests.engine.modfile.files import BASE, DECLARED, INITVAL, base, response, small, solved

AR = "x = 0.5*x(-1) + e;"


def number(expression, before=""):
    text = small("x = a + e;", f"parameters a;\n{before}\na = {expression};")
    return engine.parse_mod(text).numbers["a"]


def assert_is_base(model):
    """Dynare 5.3 gives these for the annual growth model."""
    assert model.steady_state == pytest.approx({"c": 1.14587, "k": 3.16086, "z": 0}, abs=5e-6)
    impact = engine.impulse_response(engine.solve(model, engine.Perturbation()), units="level").loc[0]
    assert_allclose(impact, [0.065634, 0.080562, 0.1], atol=1e-6)


@pytest.mark.parametrize(
    ("expression", "value"),
    [
        ("-2^2", -4),
        ("2^-1*4", 2),
        ("2^3^2", 64),
        ("8/4/2 - 1 - 1", -1),
        ("1 - -+1", 2),
        ("1d-2 + .5 + 5. + 1E1", 15.51),
        ("(2 > 1) + (2 >= 2) + (1 < 1) + (1 <= 1) + (1 == 1) + (1 != 1)", 4),
        ("1 + 1 > 1 == 1", 1),
        ("min(Inf, 3) + MAX(1, 2)", 5),
        ("normcdf(3, 1, 2) + normpdf(3, 1, 2)", stats.norm.cdf(1) + stats.norm.pdf(1) / 2),
        ("pi", math.pi),
    ],
)
def test_arithmetic(expression, value):
    assert number(expression) == pytest.approx(value)


FUNCTIONS = {
    **{
        name: getattr(np, name)
        for name in [
            "exp",
            "log",
            "log10",
            "sqrt",
            "cbrt",
            "sin",
            "cos",
            "tan",
            "sinh",
            "cosh",
            "tanh",
            "sign",
        ]
    },
    **{name: getattr(np, "arc" + name[1:]) for name in ["asin", "acos", "atan", "asinh", "atanh"]},
    "ln": np.log,
    "abs": abs,
    "acosh": np.arccosh,
    "erf": special.erf,
    "erfc": special.erfc,
    "normcdf": stats.norm.cdf,
    "normpdf": stats.norm.pdf,
}


@pytest.mark.parametrize("name", FUNCTIONS)
def test_each_function_has_its_value_and_slope(name):
    f, at = FUNCTIONS[name], {"acosh": 1.4, "abs": -0.4, "cbrt": -0.4}.get(name, 0.4)
    text = small(f"x = {name}({at} + e);")
    assert engine.parse_mod(text).steady_state["x"] == pytest.approx(f(at)) == number(f"{name}({at})")
    assert response(text).x[0] == pytest.approx((f(at + 1e-6) - f(at - 1e-6)) / 2e-6, abs=1e-8)


def test_slopes_at_zero():
    assert response(small("x = abs(e);")).x[0] == 0
    assert response(small("x = max(e, 0) + 2*min(0, e);")).x[0] == 2  # a tie takes the second argument
    assert response(small("x = e + (x - x(-1))^a;", "parameters a; a = 2;")).x[0] == 1


def test_declarations_with_tex_and_long_names():
    names = r"c $\hat{c}_{\%}$ (long_name='a; b, (c) % d'), k ${K}$ z (long_name=" + "\"it's\", sector='x')"
    model = engine.parse_mod(base("var c k z", f"VAR {names}"))
    assert model.labels == {"c": "a; b, (c) % d", "z": "it's"}
    assert_is_base(model)


def test_declarations_on_the_fly():
    text = "model; [endogenous='y'] y = 2*x; x|e = a|p*x(-1) + e|x; end; a = 0.5; shocks; var e = 1; end;"
    assert response(text).y[:2].tolist() == pytest.approx([2, 1])


@pytest.mark.parametrize(
    "name", ["lambda", "beta", "E", "i", "I", "pi", "gamma", "S", "k_lag", "psi", "shock"]
)
def test_names_that_mean_something_elsewhere(name):
    as_variable = engine.parse_mod(
        base(
            "c^", f"{name}^", "c(", f"{name}(", "c +", f"{name} +", "c =", f"{name} =", "var c", f"var {name}"
        )
    )
    assert engine.solve(as_variable, engine.PEA()).policy()[name] == pytest.approx(1.1426, abs=1e-3)
    as_parameter = engine.parse_mod(base("rho", name))
    assert_is_base(as_parameter)
    assert as_parameter.with_values({name: 0.5}).numbers[name] == 0.5
    assert response(base("e;", f"{name};"), name).z[0] == pytest.approx(0.1)


def test_tags_locals_and_an_equation_without_a_right_side():
    text = base(
        "model;\n",
        "model_local_variable r $r$;\nmodel(use_dll, cutoff=0);\n# a = alp - 1;\n# r = alp*exp(z(+1))*k^a;\n"
        "[name='Euler [1], (a; b)', other='x']\n",
        "alp*exp(z(+1))*k^(alp-1) + mu",
        "r + mu",
        "z = rho*z(-1) + e",
        "z - rho*z(-1) - e",
    )
    assert_is_base(model := engine.parse_mod(text))
    assert model.system.euler_equations[0].label == "equation 1 ('Euler [1], (a; b)', line 10)"


def test_steady_state_operator_and_diff():
    text = small("x = 1 + 0.5*x(-1) + e; y = x^2 - STEADY_STATE(x^2); d = diff(x);", var="x y d")
    assert engine.parse_mod(text).steady_state == pytest.approx({"x": 2, "y": 0, "d": 0})
    assert_allclose(response(text, periods=2), [[1, 4, 1], [0.5, 2, -0.5]])


def test_static_and_dynamic_tags_pin_a_unit_root():
    text = small("[dynamic] x = x(-1) + e; [static] x = 3;")
    assert engine.parse_mod(text).steady_state == {"x": 3}
    assert_allclose(response(text).x, 1)


@settings(max_examples=10)
@given(st.integers(-30, 30), st.integers(0, 4))
def test_leads_and_lags_of_any_length(date, news):
    text = small(f"x = 0.9*x(-1) + e(-{news}); y = x({date:+d}); w = e({date});", var="x y w")
    paths, t = response(text, periods=40), np.arange(40)
    assert_allclose(paths.y, np.where(t + date >= news, 0.9 ** (t + date - news), 0), atol=1e-9)
    assert_allclose(paths.w, t + date == 0, atol=1e-9)


def test_the_expectation_covers_the_whole_equation():
    """E[x(+1) x(+2)] = 0.5^3 x^2 + 0.5, which no product of expectations gives."""
    text = small(f"{AR} y = x(+1)*x(+2);", var="x y")
    for method in (engine.Perturbation(order=2), engine.PEA(degree=2)):
        assert_allclose(solved(text, method).policy(x=[0, 2])["y"], [0.5, 1.0], atol=1e-8)


def test_predetermined_variables_move_on_impact():
    text = base("k^(alp-1)", "k(+1)^(alp-1)", "c + k ", "c + k(+1) ", "k(-1)", "k")
    assert_is_base(engine.parse_mod(text.replace("varexo", "predetermined_variables k;\nvarexo")))


def test_steady_state_model_sets_parameters_and_temporaries():
    block = "steady_state_model; k = 4; y = k^alp; del = 1/(alp*y/k + mu); c = y - (1-mu)*k; end;"
    model = engine.parse_mod(base(INITVAL, block, "del = 0.95;", ""))
    assert model.steady_state == pytest.approx({"c": 4**0.33 - 0.4, "k": 4, "z": 0})
    assert model.with_values({"mu": 0.8}).calibrated == pytest.approx({"del": 1 / (0.33 * 4**-0.67 + 0.8)})
    with pytest.raises(ValueError, match="del is worked out by steady_state_model"):
        model.with_values({"del": 0.9})
    later = engine.parse_mod(base(INITVAL, block + "steady;", "stderr 0.1", "stderr del"))
    assert later.numbers["stderr_e"] == model.calibrated["del"]


def test_initval_draws_on_earlier_values_and_sets_the_mean_of_a_shock():
    text = small("x^2 = e;", after="initval; e = 4; x = -e/3; end; shocks; var e = 1; end;")
    assert engine.parse_mod(text).steady_state["x"] == pytest.approx(-2)
    assert response(text).x[0] == pytest.approx(-0.25)


def test_nocheck_lets_a_variable_drift():
    text = small(
        "x = x(-1) + 0.01 + e;", after="steady_state_model; x = 0; end; steady; shocks; var e = 1; end;"
    )
    assert "follows a trend" in solved(text).reason
    assert_allclose(response(text.replace("steady;", "steady(nocheck);")).x, 1)


@pytest.mark.parametrize(
    "block",
    [
        "var e; stderr 2; var u; stderr 3; corr e, u = 0.6;",
        "var u = 9; var e = 2^2; var u, e = 3.6;",
        "var e = 4; end; shocks; corr u, e = 0.6; var u = 1; var u; stderr(3);",
        "var e = 1; var e, u = 0; end; shocks(overwrite); var e = 4; var u = 9; var e, u = 3.6; var x = 1;",
    ],
)
def test_correlated_shocks_use_cholesky_in_the_order_of_varexo(block):
    text = small("y = u; x = e;", after=f"shocks; {block} end;", var="x y", varexo="e u")
    assert_allclose(response(text).loc[0], [2, 1.8])
    assert_allclose(response(text, "u").loc[0], [0, 2.4], atol=1e-15)
    halved = engine.solve(engine.parse_mod(text).with_values({"stderr_u": 1.5}), engine.Perturbation())
    assert_allclose(engine.impulse_response(halved, units="level").loc[0], [2, 0.9])


def test_perfect_correlation_and_a_shock_with_no_variance():
    after = "shocks; var e = 1; var u = 4; corr e, u = -1; end;"
    text = small("x = e + w; y = u;", after=after, var="x y", varexo="w e u")
    assert_allclose(response(text).loc[0], [1, -2])
    assert [str(shock) for shock in engine.parse_mod(text).system.shocks] == ["e", "u"]


def test_the_model_is_the_file_at_its_first_stoch_simul():
    options = "(order = 2, irf=20, nograph, irf_shocks=(e), conditional_variance_decomposition=[1:4 8]) k, c"
    rest = "\nrho = 0;\nfor i = 1:3\n  set_param_value('mu', i)\nend\n@#include \"more.mod\"\n/* unclosed"
    model = engine.parse_mod(base("(order=1)", options) + rest)
    assert_is_base(model)
    assert model.listed == ("k", "c")
    assert model.options == {
        "order": "2",
        "irf": "20",
        "nograph": "",
        "irf_shocks": "e",
        "conditional_variance_decomposition": "1:4 8",
    }
    assert model.skipped == (
        (16, "the options of stoch_simul: nograph, conditional_variance_decomposition=1:4 8"),
        (18, "all that follows the first stoch_simul"),
    )


def test_matlab_and_other_commands_are_skipped_and_listed():
    matlab = "close all\ntitle = 'load; for'\nm = [1 2\n 3 4]';\nif true, disp('50%'), end\n"
    matlab += "half = 0.1 ...\n ./ 2\n"
    others = "varobs c;\nestimated_params;\nrho, beta_pdf, 0.5, 0.1;\nend;\nestimation(datafile=d);"
    model = engine.parse_mod(matlab + base("stderr 0.1", "stderr 2*half", "stoch_simul(order=1);", others))
    assert_is_base(model)
    assert [line for line, _ in model.skipped] == [1, 2, 3, 5, 23, 24, 27]
    assert model.skipped[0] == (1, "close all")


def test_a_setting_stands_in_for_the_assignment_so_that_derived_values_follow():
    model = engine.parse_mod(base("del = 0.95;", "rate = 1/0.95 - 1; del = 1/(1 + rate);"))
    assert model.with_values({"rate": 0.25}).numbers["del"] == pytest.approx(0.8)
    assert model.with_values({"rate": 0.25}).with_values({"del": 0.9}).numbers["del"] == 0.9
    for values, words in (
        ({"rh": 1}, "Did you mean rho"),
        ({"mu": "x"}, "mu must be"),
        ({"stderr_e": -1}, "at least 0"),
    ):
        with pytest.raises(ValueError, match=words):
            model.with_values(values)


def test_a_model_is_a_frozen_value_that_is_translated_once():
    model = engine.parse_mod(base(INITVAL, DECLARED)).with_values({"gam": 2, "mu": 0.5})
    copy = pickle.loads(pickle.dumps(model))
    assert copy == model and hash(copy) == hash(model) and copy.steady_state == model.steady_state
    assert model.with_values({"gam": 3}).system is model.system
    with pytest.raises(AttributeError):
        model.text = ""


COMMENTED = "// café; end;\n/* model;\n 'x */ % it's /* $\n" + BASE.replace(";\n", "; // é\n").replace(
    " = ", "\t=/**/\t"
)


@pytest.mark.parametrize("newline", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize(
    "encoding", ["utf-8", "utf-8-sig", "latin-1", "utf-16", "utf-16-be", "utf-16-le", "utf-32"]
)
def test_files_as_editors_save_them(tmp_path, encoding, newline):
    (path := tmp_path / "saved.mod").write_bytes(COMMENTED.replace("\n", newline).encode(encoding))
    assert engine.read_mod(path) == engine.parse_mod(COMMENTED, "saved")
    assert_is_base(engine.read_mod(str(path)))


def test_text_pasted_from_a_pdf():
    assert_is_base(engine.parse_mod(BASE.replace("-", "−").replace(" ", "\xa0").replace("*", "∗")))


def test_a_matlab_line_is_skipped_even_if_a_name_in_it_has_the_word_limit():
    model = engine.parse_mod(base("model;", "upper_limit = zeros(3, 1);\nscaled = 2*upper_limit;\nmodel;"))
    assert [line for line, _ in model.skipped] == [5, 6]
