"""The reader skips only what is known to leave the answer alone. It honours or refuses the rest."""

import math

import pytest
from numpy.testing import assert_allclose

import engine
from tests.engine.modfile.files import BASE, base, small, solved
from tests.engine.modfile.test_cases import case, text

TEXTBOOK = base("k^(alp-1)", "k(+1)^(alp-1)", "c + k ", "c + k(+1) ", "k(-1)", "k")


def with_line(line):
    """The base file with this as its line 13."""
    return base("shocks;", f"{line}\nshocks;")


@pytest.mark.parametrize(
    ("name", "words"),
    [
        ("matlab_script", r"Line 4: my_calibration \(a MATLAB script"),
        ("if_end", r"Line 5: if "),
        ("path_set_by_hand", r"Line 6: the assignment to oo_.exo_simul"),
        ("start_set_by_hand", r"Line 7: the assignment to oo_.endo_simul"),
        ("var_log", r"Line 2: the option log .*exp\(ly\)"),
        ("mcp_sides_swapped", r"Line 5: the sides .* swapped.* sign"),
        ("occbin_no_relax", r"Line 6: the constraint 'z' needs a relax condition"),
    ],
)
def test_cases_that_are_refused(name, words):
    with pytest.raises(ValueError, match=words):
        case(name)


def test_the_cures_of_those_refusals_give_a_path():
    swapped = text("mcp_sides_swapped").replace("1.5*p+0.5*y=i;", "i=1.5*p+0.5*y;")
    relaxed = text("occbin_no_relax").replace("bind i<-0.01;", "bind i<-0.01; relax s>-0.01;")
    for cured in swapped, relaxed:
        assert engine.transition(engine.parse_mod(cured)).i[:2].min() == pytest.approx(-0.01)


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("calibrate", "calibrate .a MATLAB script"),
        ("calibrate();", "calibrate"),
        ("calibrate quarterly", "calibrate"),
        ("ok = calibrate(1);", "calibrate"),
        ("ok = calibrate;", "calibrate"),
        ("disp(1), calibrate", "calibrate"),
        ("disp(calibrate(1))", "calibrate"),
        ("if true, calibrate, end", "calibrate"),
        ("try calibrate; end", "calibrate"),
        ("x = fsolve('calibrate', 1);", "fsolve"),
        ("x = fsolve(@calibrate, 1);", "calibrate"),
        ("feval('calibrate')", "feval"),
        ("return", "return"),
        ("x = 1; x++;", r"x\+\+"),
        ("if 0 rho = 0.5; end", "no command and no assignment"),
        ("if 0, x = 1; else rho = 0.5; end", "if "),
        ("if 0\nsteady;\nend", "if "),
        ("M_.Sigma_e(1,1) = 4;", "M_.Sigma_e"),
        ("M_.det_shocks = [];", "M_.det_shocks"),
        ("M_.endo_histval(1) = 2;", "M_.endo_histval"),
        ("[x, oo_.steady_state] = deal(1, 2);", "oo_.steady_state"),
        ("oo_.('steady_state')(1) = 2;", "oo_"),
        ("ys0_(1) = 2;", "ys0_"),
        ("options_.order = 2;", "options_.order"),
        ("options_.periods = 20;", "options_.periods"),
        ("options_.lmmcp.status = 1;", "options_.lmmcp"),
        ("options_.solve_algo = 10;", "options_.solve_algo"),
        ("stoch_simu(order=1) c k;", "Did you mean stoch_simul"),
        ("predetermined variables k;", "Did you mean predetermined_variables"),
        ("perfect_foresight_solve(lmmcp);", "Did you mean perfect_foresight_solver"),
        ("model_diagnostics\nrho = 0.5;", "a semicolon is missing after `model_diagnostics`"),
        ("estimated_params; rho, 0.5; end; method_of_moments(datafile=d);", "method_of_moments"),
        ("steady(nochek);", "steady has no option nochek. Did you mean nocheck"),
        ("shocks(overwrit); end;", "Did you mean overwrite"),
        ("stoch_simul(oder=1);", "Did you mean order"),
        ("stoch_simul(order=4);", "order must be 1, 2 or 3"),
        ("stoch_simul(irf=T);", "irf must be a whole number"),
        ("stoch_simul(irf_shocks=(u));", "u is not declared"),
        ("stoch_simul(irf_in_percent);", "irf_in_percent .*is not supported"),
        ("perfect_foresight_setup(periods=9, lmmcp);", "belongs to perfect_foresight_solver"),
        ("simul(periods=9, homotopy_max_completion_share=0.5);", "homotopy_max_completion_share"),
        ("model; [mpc='c > 0'] c = 1; end;", "Did you mean mcp"),
        ("shocks; var e; stderr = 0.01; end;", "Write `stderr 0.01;`"),
        ("shocks; var e; periods = 1; values 1; end;", "Write `periods 1;`"),
        ("ρ = 0.5;", "ρ is a Greek letter.*Write rho"),
        ("rho = α;", "α is a Greek letter.*Write alpha"),
        ("y = 2; var y;", "line 13 gives it a value already"),
        ("rho = e^(-0.05);", r"write exp\(x\)"),
    ],
)
def test_what_could_change_the_answer_is_refused_at_its_line(line, words):
    with pytest.raises(ValueError, match=rf"^(Line|In line) 13\b.*{words}"):
        engine.parse_mod(with_line(line))


@pytest.mark.parametrize(
    "line",
    [
        "close all; clc; format long g; warning off",
        "fprintf('it''s rho: %g\\n', rho)",
        "grid = linspace(0, 1); if grid(end) > 2, error('too large'), end",
        "if 0\n disp(M_.params(1, end))\nelse\n plot(1:3, LineWidth=2)\nend",
        "f = @(x) x^2; s.name = 'a'; s.values(2) = f(3); [a, ~] = size(s);",
        "options_.TeX = 1; options_.solve_tolf = 1e-12; options_.solve_algo = 4;",
        "rho.prior(shape=beta, mean=0.5, stdev=0.1);",
        "steady(maxit=100, solve_algo=3); check(qz_zero_threshold=1e-20); resid(non_zero);",
    ],
)
def test_what_leaves_the_answer_alone_is_skipped(line):
    model = engine.parse_mod(with_line(line))
    assert model.numbers == engine.parse_mod(BASE).numbers and model.skipped


def test_a_refusal_between_a_path_and_a_stoch_simul_counts():
    with pytest.raises(ValueError, match="Line 14: calibrate"):
        engine.parse_mod(with_line("simul(periods=9);\ncalibrate;"))


def test_options_on_the_first_line():
    assert case("first_line_options").numbers["rho"] == 0.9
    typed = text("first_line_options")
    assert engine.parse_mod("\n" + typed.replace("-D", "nolog, json=compute -D")).numbers["rho"] == 0.9
    assert engine.parse_mod("// a title\n" + typed).numbers["rho"] == 0.5
    with pytest.raises(ValueError, match="Line 1: the option exclude_eqs"):
        engine.parse_mod(typed.replace("-D", "exclude_eqs=[a] -D"))


def test_matlab_knows_the_parameters_but_not_the_variables():
    assert case("variable_named_pi").numbers["w"] == pytest.approx(math.pi / 4)
    by_call = text("variable_named_pi").replace("w = angle;", "set_param_value('w', pi/8)")
    assert engine.parse_mod(by_call).numbers["w"] == pytest.approx(math.pi / 8)
    assert engine.parse_mod(with_line("a = 0.2, b = 2*a\nrho = b;")).numbers["rho"] == 0.4
    for lines in "x = k/4;", "steady_state_model; mu = 0.8; end; steady;\nx = mu;":
        with pytest.raises(ValueError, match=r"x \(a value that MATLAB works out"):
            engine.parse_mod(with_line(f"{lines}\nrho = x;"))


def test_model_options_and_a_second_model_block_keep_linear():
    for before in "model_options(linear);", "var y; model(linear); y = x; end;":
        assert engine.parse_mod(small("x = e;", before, "stoch_simul;")).order == 1


def test_solve_algo_10_keeps_the_bound():
    assert engine.transition(case("mcp_algo")).i[1] == pytest.approx(-0.5)
    with pytest.raises(ValueError, match="Line 12: solve_algo"):
        engine.parse_mod(text("mcp_algo").replace("stack_solve_algo=7, ", ""))


def test_a_bound_that_is_off_names_the_line_that_would_switch_it_on():
    model = engine.parse_mod(text("mcp_algo").replace("(stack_solve_algo=7, solve_algo=10)", ""))
    (note,) = engine.transition(model).attrs["notes"]
    assert "line 12" in note and "`perfect_foresight_solver(lmmcp);`" in note


def test_a_sign_that_cannot_be_seen_in_the_text_is_suspected_when_no_path_is_found():
    hidden = text("mcp_sides_swapped").replace("1.5*p+0.5*y=i;", "exp(1.5*p+0.5*y)=exp(i);")
    with pytest.raises(ValueError, match=r"No path was found.*sign of each equation with an mcp tag"):
        engine.transition(engine.parse_mod(hidden))


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ("perfect_foresight_setup(periods=40);", "", "Move the block up"),
        ("shocks;", "shocks(surprise);", "Open their block with `shocks;`"),
    ],
)
def test_dated_shocks_that_dynare_would_drop_are_refused(old, new, words):
    typed = text("mcp_algo").replace(old, new)
    with pytest.raises(ValueError, match=words):
        engine.parse_mod(typed if new else typed.replace("shocks;", f"{old} shocks;"))


def test_a_leftover_of_dynare_4_is_ignored(tmp_path):
    (tmp_path / "leftover.mod").write_text(text("leftover"))
    (tmp_path / "leftover_steadystate2.m").write_text("function ys_ = leftover_steadystate2()")
    assert engine.read_mod(tmp_path / "leftover.mod").steady_state == {"y": 2}


def test_e_to_a_power_where_e_is_a_shock():
    with pytest.raises(ValueError, match=r"equation 2 \(line 7\), e is raised .* write exp\(x\)"):
        engine.parse_mod(base("exp(z)*", "e^z*"))
    squared = small("x = e + e^n;", "parameters n; n = 2;")
    assert engine.parse_mod(squared).steady_state == {"x": 0}


@pytest.mark.parametrize(
    "method",
    [engine.Perturbation(), engine.PEA(), engine.Projection(), engine.TimeIteration(), engine.ExtendedPath()],
    ids=lambda method: type(method).__name__,
)
def test_no_method_solves_capital_with_the_textbooks_timing(method):
    solution = solved(TEXTBOOK, method)
    assert not solution.converged and not any(advice.changes for advice in solution.advice)
    assert "line 7" in solution.reason and "`predetermined_variables k;`" in solution.reason


def test_no_path_is_found_for_capital_with_the_textbooks_timing():
    with pytest.raises(ValueError, match="predetermined_variables k;"):
        engine.transition(engine.parse_mod(TEXTBOOK), shocks={"e": [1]})


def test_regimes_that_only_a_piecewise_path_keeps_are_never_dropped():
    equations = "y = 0.5*y(+1) + e; [name='a', relax='cap'] x = y; [name='a', bind='cap'] x = 1;"
    blocks = "occbin_constraints; name 'cap'; bind y > 1; relax y < 0.5; end; shocks; var e = 1; end;"
    model = engine.parse_mod(small(equations, after=blocks, var="x y"))
    assert_allclose(engine.transition(model, shocks={"e": [3]}).loc[1], [1, 3])
    with pytest.raises(ValueError, match="only a piecewise-linear path"):
        engine.transition(model, shocks={"e": [3]}, kind="nonlinear")
    assert "only a piecewise-linear path" in engine.solve(model, engine.PEA()).reason
    assert engine.solve(model, engine.Perturbation()).converged


def test_the_textbooks_timing_is_seen_whatever_the_stock_is_called():
    equations = "1/c = 0.95/c(+1)*(0.3*s(+1)^-0.7 + 0.9); c + i = exp(e)*s^0.3; i = s(+1) - 0.9*s;"
    text = small(equations, after="initval; c = 1; s = 3; end; shocks; var e = 0.01; end;", var="c s i")
    assert "`predetermined_variables s;`" in solved(text, engine.PEA()).reason


def test_a_steady_state_in_the_binding_regime_is_named():
    typed = text("occbin_rests_on_cap").replace("steady_state_model;", "initval;")
    with pytest.raises(ValueError, match="condition after bind holds in the steady state"):
        engine.transition(engine.parse_mod(typed))
