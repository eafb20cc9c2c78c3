"""Each mistake has its own message, and what could change the answer is refused by name."""

import pickle

import pytest

import engine
from tests.engine.modfile.files import BASE, DECLARED, INITVAL, base, response, small, solved

ENDINGS = [i for i, sign in enumerate(BASE) if BASE[i : i + 2] == ";\n"]


@pytest.mark.parametrize("at", ENDINGS)
def test_each_missing_semicolon_is_found_on_its_line(at):
    line = BASE.count("\n", 0, at) + 1
    with pytest.raises(ValueError, match=f"^Line {line}: a semicolon is missing after"):
        engine.parse_mod(BASE[:at] + BASE[at + 1 :])


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        (("shocks;", "steady\nshocks;"), "Line 13: a semicolon is missing after `steady`"),
        (("shocks;", "check\nrho = 0;\nshocks;"), "Line 13: a semicolon is missing after `check`"),
        (("+ mu);\nc + k", "+ mu)\n-1 + c + k"), "Line 6: a semicolon is missing"),
        (("k(-1)^alp;\nz", "k(-1)^alp\n(z)"), "Line 7: a semicolon is missing"),
        (("rho*z", "rh0*z"), "Line 8: rh0 is not declared"),
        (("rho*z", "Rho*z"), "Line 8: Rho is not declared. Did you mean rho"),
        (("rho*z(-1)", "rho*q(-1)"), "Line 8: q is not declared"),
        (("mu rho;", "mu;"), "Line 8: rho has a value but is not declared"),
        ((" rho = 0.95;", ""), "Line 8: the parameter rho has no value"),
        (("alp = ", "alph = "), "alp has no value.*Line 4 assigns alph"),
        (("gam = 1", "k = 1"), "Line 4: k is not a parameter"),
        (("gam = 1", "gam = mu"), "Line 4: the parameter mu has no value yet"),
        (("gam = 1", "gam = log(-1)"), "Line 4: the value of the parameter gam is not a number"),
        (("z = rho*z(-1) + e;\n", ""), "Line 5: the model has too few equations: 2 for 3 variables"),
        (("+ e;", "+ e; z = 0;"), "too many equations: 4 for 3"),
        (("var c k z", "var c k z w", "+ e;", "+ e; z = 0;"), "Line 1: w appears in no equation"),
        (("varexo e", "varexo e k"), "Line 2: k is declared twice"),
        (("+ mu);", "+ mu;"), r"Line 6: a bracket \( is not closed"),
        (("+ e;", "+ e);"), "Line 8: .*closes no bracket"),
        (("+ e;", "+ ;"), "Line 8: .* ends too soon"),
        (("k(-1)^alp", "k(-1)**alp"), r"Write a power with \^"),
        (("rho*z", "0.9 z"), r"operator such as \*"),
        (("rho*z(-1)", "rho(z(-1))"), r"Is a \* missing"),
        (("del = 0.95", "del = 0,95"), "Line 4: .*decimals with a point"),
        (("+ e;", "+ e/0;"), "Line 8: this equation divides by zero"),
        (("exp(z)*", "exp(z, 1)*"), "exp takes 1 argument"),
        (("e;\nend;", "e;"), "Line 5: the block `model` has no `end;`"),
        (("model;\n", ""), "Line 5: .* is no command.*between `model;` and"),
        (("model;", "/* model;"), "Line 5: the comment .* has no"),
        (("var e; stderr 0.1", "var e = -1"), "Line 14: the var of e cannot be -1"),
        (("var e; stderr 0.1", "var e"), "Line 14: .* does not fit the shocks block"),
        (("varexo e", "varexo e u", "0.1;", "0.1; var u = 1; corr e, u = 2;"), "correlation of 2"),
        (("shocks;", "shock;"), "Line 13: shock is not a Dynare command. Did you mean shocks"),
        (("model;", "modle;"), "Line 5: .*Did you mean model"),
        (("initval;", "initvals;"), "Line 10: .*Did you mean initval"),
        (("parameters", "parameter"), "Line 3: .*Did you mean parameters"),
        (("order=1", "order=1 irf=20"), "Line 16: a comma is missing before the option `irf`"),
        (("order=1", "order=1 nograph"), "Line 16: a comma is missing before the option `nograph`"),
        (("order=1", "nograph order=1"), "Line 16: a comma is missing before the option `order`"),
        (("mu*k(-1)", "mu*k(t-1)"), r"Line 7: write k\(-1\) for k\(t-1\)"),
        (("c(+1)^(-gam)", "E(1/c(+1))"), "Line 6: drop the E"),
        (("z = rho", "z == rho"), "Line 8: write an equation with one `=`"),
        (("var e; stderr", "var e = stderr"), "Line 14: write `var e; stderr 0.1;`"),
        (("rho = 0.95", "rh0 = 0.95"), "rho has no value.*Line 4 assigns rh0"),
        (
            ("shocks;", "x = fzero(@(x) x - 1, 1);\nrho = x;\nshocks;"),
            "Line 14: x .a value that MATLAB works out",
        ),
        (
            ("shocks;", "set_param_value('mu', 0.8)\nx = mu;\nrho = x;\nshocks;"),
            "Line 15: x .a value that MATLAB",
        ),
        (("(order=1)", " c y"), "Line 16: y is not declared"),
    ],
)
def test_mistakes_in_the_text(changes, words):
    with pytest.raises(ValueError, match=words) as caught:
        engine.parse_mod(base(*changes))
    assert str(pickle.loads(pickle.dumps(caught.value))) == str(caught.value)


@pytest.mark.parametrize(
    ("line", "name"),
    [
        ("load values.mat", "load"),
        ("s = load('values');", "load"),
        ("set_param_value('rho', fzero(@f, 1))", "set_param_value"),
        ("M_.params(1) = 2;", "M_.params"),
        ("[rho, mu] = calibrate();", "assignment to rho"),
        ("for j = 1:3", "for"),
        ("while true", "while"),
        ("if high\nrho = 0.99;\nend", "if"),
        ("verbatim; x = 1; end;", "verbatim"),
        ("rho = my_rho(1);", "my_rho"),
        ("external_function(name=f);", "external_function"),
        ("steady_state_model; [c, k] = helper(mu); end;", "helper"),
        ("planner_objective log(c);", "planner_objective"),
        ("ramsey_model;", "ramsey_model"),
        ("model; c = EXPECTATION(-1)(k); end;", "EXPECTATION"),
        ("mshocks; end;", "mshocks"),
        ("shocks(learnt_in=2); end;", "learnt_in"),
        ("trend_var(growth_factor=1.02) a;", "trend_var"),
        ("var(deflator=a) y;", "deflator"),
        ("Sigma_e = [1];", "Sigma_e"),
        ("stoch_simul(partial_information);", "partial_information"),
    ],
)
def test_refusals(line, name):
    with pytest.raises(ValueError, match=f"^Line 13: .*{name}.* is not supported"):
        engine.parse_mod(base("shocks;", f"{line}\nshocks;"))


def test_a_path_for_a_shock_matters_only_under_perfect_foresight():
    text = base("0.1;", "0.1; var e; periods 1:2 4; values 0.1 (rho);")
    assert engine.parse_mod(text).skipped == ((14, "the perfect-foresight path of e"),)
    path = engine.transition(engine.parse_mod(text.replace("stoch_simul(order=1)", "simul(periods=50)")))
    assert (path.z - 0.95 * path.z.shift(fill_value=0))[:5].tolist() == pytest.approx([0.1, 0.1, 0, 0.95, 0])


def test_files_that_cannot_be_read(tmp_path):
    (tmp_path / "a.mod").write_text(BASE)
    (tmp_path / "a_steadystate.m").touch()
    (tmp_path / "b.mod").write_bytes(b"PK\x03\x04\x00\x00word")
    cases = {"a.mod": "a_steadystate.m .an external", "b.mod": "not a plain text", "c.mod": "cannot be read"}
    for name, words in cases.items():
        with pytest.raises(ValueError, match=words):
            engine.read_mod(tmp_path / name)
    with pytest.raises(ValueError, match="parse_mod"):
        engine.read_mod(BASE)


def test_capital_dated_a_period_late():
    solution = solved(base("k^(alp-1)", "k(+1)^(alp-1)", "c + k ", "c + k(+1) ", "k(-1)", "k"))
    for words in ("2 stable roots", "1 state", "k never appears lagged", "`predetermined_variables k;`"):
        assert words in solution.reason


@pytest.mark.parametrize("gamma", [0.25, 1, 2, 10])
def test_without_initval_the_true_steady_state_is_found(gamma):
    model = engine.parse_mod(base(INITVAL, "", "gam = 1", f"gam = {gamma}"))
    assert model.steady_state == pytest.approx({"c": 1.14587, "k": 3.16086, "z": 0}, abs=5e-6)


def test_the_corner_without_capital_is_no_steady_state():
    solow = engine.parse_mod(small("x = 0.2*exp(e)*x(-1)^0.5 + 0.9*x(-1);"))
    assert solow.steady_state["x"] == pytest.approx(4)


def test_productivity_without_its_exp_has_no_steady_state():
    solution = solved(base("exp(z(+1))", "z(+1)", "exp(z)", "z"))
    assert solution.status is engine.Status.NO_STEADY_STATE
    assert solution.reason.startswith("No steady state was found") and "misses by" in solution.reason
    assert all(f"equation {n} (line {n + 5})" in solution.reason for n in (1, 2, 3))


def test_a_declared_steady_state_that_is_wrong():
    reason = solved(base(INITVAL, DECLARED, "(1-mu)*k", "mu*k")).reason
    assert "steady_state_model declares is wrong: equation 2 (line 7) misses by -2.53" in reason
    reason = solved(base(INITVAL, DECLARED, "del = 0.95", "del = 1.2")).reason
    assert "on line 11, steady_state_model gives k a value that is not" in reason


def test_indeterminacy_and_no_stable_solution():
    model = engine.read_mod(engine.example_mod("new_keynesian"))
    passive = engine.solve(model.with_values({"phi_pi": 0.5}), engine.Perturbation())
    assert passive.status is engine.Status.INDETERMINATE and "predetermined" not in passive.reason
    assert solved(base("rho = 0.95", "rho = 1.01")).status is engine.Status.NO_STABLE_SOLUTION
    assert response(base("rho = 0.95", "rho = 1")).z.tolist() == pytest.approx([0.1] * 6)


def test_zero_and_negative_steady_states_have_no_percent_response():
    solution = solved(small("x = e - 1; y = e; w = 5 + e;", var="x y w"))
    assert engine.impulse_response(solution).attrs["units"] == {"x": "level", "y": "level", "w": "percent"}
