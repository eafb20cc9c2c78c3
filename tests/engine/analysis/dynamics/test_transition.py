import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose

import engine
from tests.engine.modfile.files import small

pytestmark = pytest.mark.filterwarnings("ignore:In period")  # most paths here are cut short on purpose
SOLVE = "perfect_foresight_setup(periods=4); perfect_foresight_solver;"


def path(equations, after, var="x", **keywords):
    return engine.transition(engine.parse_mod(small(equations, after=after, var=var)), **keywords)


@settings(max_examples=15, deadline=None, derandomize=True)
@given(st.floats(0.001, 20), st.floats(0.5, 2), st.floats(0.15, 0.6))
def test_full_depreciation_follows_its_closed_form(k, theta, alpha):
    """With log utility the saving rate is alpha times delta, whatever is foreseen."""
    model, shock = engine.Growth(mu=0), str(engine.Growth().system.shocks[0])
    table = engine.transition(
        model, start={"k_lag": k, "theta": theta}, shocks={shock: [0, 0, 2]}, change={"alpha": alpha}
    )
    output = table.theta * table.k.shift(fill_value=k) ** alpha
    assert_allclose(table.k[:100], (alpha * model.delta * output)[:100], rtol=1e-8)
    assert table.theta[1] == pytest.approx(theta)
    assert np.log(table.theta[3]) == pytest.approx(model.rho**2 * np.log(theta) + 2 * model.sigma)


def test_a_constraint_is_kept_as_by_the_extended_path():
    model, state = engine.IrreversibleGrowth(), {"k_lag": 30.0, "theta": 0.7}
    table, rule = (
        engine.transition(model, 400, start=state),
        engine.solve(model, engine.ExtendedPath(horizon=400)),
    )
    assert table.c[1] == pytest.approx(rule.policy(**state)["c"], rel=1e-6)


def test_the_linear_kind_is_first_order_and_a_linear_models_kinds_agree():
    model = engine.read_mod(engine.example_mod("lower_bound"))
    paths = {
        kind: engine.transition(model, 60, shocks={"e": [4]}, kind=kind)
        for kind in ("linear", "piecewise", "nonlinear")
    }
    first = engine.follow(engine.solve(model, engine.Perturbation()), {"e": [4] + [0] * 59})
    assert_allclose(paths["linear"], first, atol=1e-10)
    assert_allclose(paths["piecewise"], paths["nonlinear"], atol=1e-9)
    assert paths["linear"].i.min() < -1 and paths["piecewise"].i.min() == pytest.approx(-0.5)


@pytest.mark.parametrize(
    ("equation", "blocks", "expected"),
    [
        ("x = x(-1) + e;", "initval; x = 1; e = 2; end;", [3, 5, 7, 9]),
        ("x = x(+1) + e(-1);", "initval; e = 2; end; endval; x = 10; e = 1; end;", [15, 13, 12, 11]),
        ("x = x(-2) + x(-1) + e;", "initval; x = 9; end; histval; x(0) = 1; end;", [1, 2, 3, 5]),
        (
            "x = e;",
            "shocks; var e; periods 1:3, 4; values 1 -2; end; shocks; var e; periods 2; values (2*3); end;",
            [1, 6, 1, -2],
        ),
        (
            "x = e;",
            "shocks; var e; periods 1; values 5; end; shocks(overwrite); var e; periods 2; values 1; end;",
            [0, 1, 0, 0],
        ),
        ("x = 0.5*x(-1) + e;", "initval; x = 7; e = 1; end; steady_state_model; x = 2*e; end;", [2, 2, 2, 2]),
        ("x = e(-1);", "shocks; var e; periods 0:1; values 3; end;", [3, 3, 0, 0]),
        ("x = steady_state(x)/2 + e;", "steady; endval; e = 1; end; steady;", [2, 2, 2, 2]),
    ],
)
def test_dynares_conventions(equation, blocks, expected):
    assert_allclose(path(equation, blocks + SOLVE).x, expected, atol=1e-10)


def test_a_stoch_simul_after_a_path_is_still_the_model():
    after = f"initval; x = 1; end; {SOLVE} a = 0.9; shocks; var e = 1; end; stoch_simul(order=1);"
    model = engine.parse_mod(small("x = a*x(-1) + e;", "varexo_det g; parameters a; a = 0.5;", after))
    assert model.numbers["a"] == 0.9 and engine.transition(model).x[2] == pytest.approx(0.25)


def test_a_permanent_change_can_be_announced():
    table = path("x = 0.5*x(+1) + e;", "", change={"e": 1}, when=3)
    assert_allclose(table.x[:4], [0.5, 1, 2, 2])
    assert (table.attrs["before"], table.attrs["after"]) == ({"x": 0}, {"x": pytest.approx(2)})


def test_occbins_later_shocks_are_surprises():
    equations = "y = 0.5*y(+1) + e(-1); [name='a', relax='cap'] x = y; [name='a', bind='cap'] x = 1;"
    blocks = "occbin_constraints; name 'cap'; bind y > 1; end;"
    blocks += "shocks(surprise); var e; periods 1 4; values 1.5 4; end;"
    table = path(equations, f"{blocks} occbin_setup; occbin_solver(simul_periods=6);", "x y")
    assert_allclose(table, [[0.75, 0.75], [1, 1.5], [0, 0], [1, 2], [1, 4], [0, 0]], atol=1e-12)


def test_occbins_multiplier_becomes_a_complementarity_condition():
    equations = "x = e + y; [name='a', relax='floor'] y = 0; [name='a', bind='floor'] x = -1;"
    blocks = "occbin_constraints; name 'floor'; bind x < -1; relax y < 0; end;"
    for kind in "nonlinear", "piecewise":
        table = path(equations, blocks, "x y", exogenous={"e": [-3, 1]}, kind=kind)
        assert_allclose(table[:2], [[-1, 2], [1, 0]], atol=1e-12)


def test_a_value_that_nothing_determines_is_noted():
    table = path("x = e; e*y = 2*e;", "", "x y", exogenous={"e": [1]})
    assert_allclose(table[:2], [[1, 2], [0, 0]], atol=1e-9)
    assert "one path of many" in table.attrs["notes"][0]


@pytest.mark.parametrize(
    ("blocks", "words"),
    [
        ("shocks; var e; periods 5; values 1; end;", "period 5, but the path has 4"),
        ("shocks; var e; periods 1 2; values 1; end;", "one value for each"),
        ("shocks; var e; periods 3:2; values 1; end;", "from 3 to"),
        ("histval; x(0) = 1; end; endval; x = 1; end;", "histval cannot go with endval"),
        ("histval; x(1) = 1; end;", "dates up to 0"),
        ("initval; x = -1; end;", r"No path was found.*equation 1 \(line 5\) is undefined in period 1"),
    ],
)
def test_mistakes_in_a_files_experiment(blocks, words):
    with pytest.raises(ValueError, match=words):
        path("x = sqrt(x(-1)) + e;", blocks + SOLVE)


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ({}, "no experiment of its own"),
        ({"start": {"k": 1}}, "The states are k_lag, theta"),
        ({"start": {"k_lag": -1}}, "above 0"),
        ({"shocks": {"u": [1]}}, "names 'u'"),
        ({"shocks": [1]}, "must be a dictionary"),
        ({"change": {"mu": 0.5}, "when": 3}, "A parameter has no date"),
        ({"change": {"mu": 0.5}, "periods": 0}, "periods must be"),
    ],
)
def test_bad_arguments(arguments, words):
    with pytest.raises(ValueError, match=words):
        engine.transition(engine.Growth(), **arguments)
