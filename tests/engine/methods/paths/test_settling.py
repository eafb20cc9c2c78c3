"""A path that has not settled, or explodes, is never returned as if it had."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

import engine
from tests.engine.modfile.files import small
from tests.engine.modfile.test_cases import case, text

SLOW = engine.Growth(gamma=4, mu=0.98, delta=0.99)


def test_a_path_without_a_length_runs_until_it_has_settled():
    path, long = (engine.transition(SLOW, periods, start={"k_lag": 5}) for periods in (None, 3000))
    assert path.attrs["settled"] and not path.attrs["notes"]
    assert_allclose(path, long[: len(path)], rtol=1e-4)


@pytest.mark.parametrize("kind", ["nonlinear", "linear"])
def test_late_news_and_a_slow_root_lengthen_it(kind):
    model = engine.parse_mod(small("x = 0.995*x(-1) + e;"))
    path = engine.transition(model, change={"e": 0.005}, when=300, kind=kind)
    assert_allclose(path.x, 1 - 0.995 ** np.maximum(path.index - 299, 0), atol=1e-9)
    assert path.x.iloc[-1] == pytest.approx(1, abs=1e-4)


@pytest.mark.parametrize("periods", [5, 200])
def test_a_length_that_is_too_short_is_kept_with_a_warning(periods):
    with pytest.warns(UserWarning, match="has not settled.*end of the path is forced"):
        path = engine.transition(SLOW, periods, start={"k_lag": 5})
    assert len(path) == periods and not path.attrs["settled"] and path.attrs["notes"]


@pytest.mark.parametrize(("r", "periods"), [(0.04, 100), (0.04, 10), (0.01, 50), (0.04, None)])
def test_assets_that_explode_are_refused(r, periods):
    model = case("assets_explode").with_values({"r": r})
    with pytest.raises(ValueError, match="b does not settle"):
        engine.transition(model, periods, exogenous={"y": [2]})


def test_the_linear_path_of_those_assets_is_their_closed_form():
    with pytest.raises(ValueError, match=r"b does not settle.*kind='linear'"):
        engine.transition(case("assets_explode"))
    path = engine.transition(case("assets_explode"), kind="linear")
    assert_allclose(path, [[1.038462, 0.961538]] * 100, atol=1e-6)
    assert path.attrs["after"] == pytest.approx({"c": 1.038462, "b": 0.961538}, abs=1e-6)


@pytest.mark.parametrize("expected", ["infl(+1)", "p(+1) - p"])
def test_a_price_level_settles_at_a_new_value(expected):
    equations = f"1.5*infl = {expected} + r; r = 0.5*r(-1) + e; p = p(-1) + infl;"
    path = engine.transition(engine.parse_mod(small(equations, var="infl r p")), shocks={"e": [1]})
    assert_allclose(path.infl, 0.5 ** (path.index - 1.0), atol=1e-8)
    assert path.attrs["settled"] and path.attrs["after"]["p"] == pytest.approx(2)


@pytest.mark.parametrize(("law", "words"), [("1.05*x(-1)", "explodes"), ("-x(-1)", "does not settle")])
def test_a_path_that_never_settles_needs_a_length(law, words):
    model = engine.parse_mod(small(f"x = {law} + e;"))
    with pytest.raises(ValueError, match=words):
        engine.transition(model, shocks={"e": [1]})
    with pytest.warns(UserWarning, match="x has not settled"):
        assert len(engine.transition(model, 9, shocks={"e": [1]})) == 9


@pytest.mark.filterwarnings("ignore:In period 40")
def test_endval_steady_is_steady_after_endval():
    typed = text("endval_steady").replace(", endval_steady", "")
    path = engine.transition(case("endval_steady"))
    assert path.k[40] == pytest.approx(25.50, abs=0.005)
    assert_allclose(
        path, engine.transition(engine.parse_mod(typed.replace("1.5; end;\np", "1.5; end; steady;\np")))
    )


@pytest.mark.parametrize("endval", ["x=1.5;", "x=1.5; k=20; c=2;"])
def test_a_missing_steady_after_endval_is_named(endval):
    typed = (
        text("endval_steady").replace(", endval_steady", "").replace("endval; x=1.5;", f"endval; {endval}")
    )
    with pytest.raises(ValueError, match="Line 10: `steady;` is missing after this endval block"):
        engine.transition(engine.parse_mod(typed))
    assert engine.transition(engine.parse_mod(typed), exogenous={"x": [1.6]}).attrs["settled"]


def test_final_values_that_are_no_steady_state_are_named():
    model = engine.parse_mod(small("x = 0.5*x(+1) + e;", after="initval; x = 8; end; simul(periods=3);"))
    with pytest.warns(UserWarning, match="not a steady state: equation 1.*`steady;`"):
        assert_allclose(engine.transition(model).x, [1, 2, 4])
    with pytest.raises(ValueError, match="not a steady state"):
        engine.transition(model, kind="linear")


@pytest.mark.parametrize("solver", ["occbin_setup; occbin_solver(simul_periods=12);", "simul(periods=12);"])
def test_the_declared_steady_state_is_checked_before_any_path(solver):
    typed = text("occbin_rests_on_cap").replace("occbin_setup; occbin_solver(simul_periods=12);", solver)
    typed = typed if "occbin" in solver else typed.replace("(surprise)", "")
    with pytest.raises(ValueError, match=r"steady_state_model declares is wrong.*misses by 0\.1"):
        engine.transition(engine.parse_mod(typed))


def test_occbin_finds_its_steady_state_without_the_command_steady():
    after = "initval; x = 7; end; shocks(surprise); var e; periods 1; values 1; end; occbin_setup;"
    model = engine.parse_mod(
        small("x = a + 0.5*x(-1) + e;", "parameters a; a = 3;", f"{after} a = 1; occbin_solver;")
    )
    assert_allclose(engine.transition(model).x[:2], [3, 2.5])


def test_differentiate_forward_vars_leaves_the_end_free():
    typed = small("x = 0.5*x(+1) + e;", after="endval; e = 1; end; simul(periods=3);")
    model = engine.parse_mod(typed.replace("model;", "model(differentiate_forward_vars);"))
    assert_allclose(engine.transition(model).x, 2)
