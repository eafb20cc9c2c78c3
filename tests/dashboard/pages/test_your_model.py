import io
from contextlib import redirect_stdout

import pytest
from numpy.testing import assert_allclose

from dashboard.pages.your_model import PAGE, file
from dashboard.plots import Note
from dashboard.server.typeset import equations
from tests.engine.modfile.files import BASE, base, small
from tests.engine.modfile.test_cases import text as case

FILE, RESULTS, ERRORS, TRANSITIONS, CONSTRAINT = PAGE.views[:5]


def drawn(view, **settings):
    """The picture without the verdict, which takes most of the time."""
    form = view.form(settings)
    assert not form.notices and set(settings) <= set(form.settings)
    return [*view.compute(form.settings)][-1]


def cards(view, **settings):
    return {card.title: card for card in drawn(view, **settings).cards}


def lines(plot):
    return {mark.label: mark.y for mark in plot.marks if mark.label and hasattr(mark, "y")}


@pytest.mark.parametrize("view", PAGE.views, ids=lambda view: view.slug)
@pytest.mark.parametrize("example", file.EXAMPLES)
def test_every_example_fills_every_card(example, view):
    picture = drawn(view, example=example)
    assert picture.tone != "failed" and not any(getattr(card, "blank", False) for card in picture.cards)
    assert "<math" in equations(picture.model)
    with redirect_stdout(io.StringIO()) as printed:
        exec(picture.script, {})
    assert printed.getvalue()


def test_the_results_are_dynares():
    shown = cards(RESULTS, text=BASE)
    assert_allclose(shown["Steady state"].frame["deterministic"], [1.14587, 3.16086, 0], atol=5e-6)
    response = shown["Impulse response"]
    assert [lines(response)[name][0] for name in "ck"] == pytest.approx([0.065634, 0.080562], abs=1e-6)
    assert "e rises by 0.1" in response.x.label and "level" in response.y.label
    stable, explosive = lines(shown["Eigenvalues"]).values()
    assert (stable[1], stable[0] * explosive[0]) == pytest.approx((0.95, 1 / 0.95))
    assert shown["Moments"].frame.loc["z", "s.d."] == pytest.approx(0.1 / (1 - 0.95**2) ** 0.5)


def test_the_two_steady_states_are_told_apart():
    table = cards(RESULTS, text=base("order=1", "order=2"))["Steady state"].frame
    assert_allclose(table.loc["k", ["deterministic", "risky"]], [3.1609, 3.1831], atol=1e-4)


@pytest.mark.parametrize("method", ["second", "third", "pea", "projection", "time", "path"])
def test_every_method_draws_the_same_response_to_a_small_shock(method):
    response = cards(RESULTS, text=BASE, method=method, **{"p.stderr_e": 0.001})["Impulse response"]
    assert lines(response)["c"][0] == pytest.approx(0.00065634, rel=2e-3)


def test_each_parameter_has_a_slider_and_a_derived_one_follows():
    text = base("del = 0.95;", "text = 0.25; del = 1/(1 + text);")
    names = {name for name in FILE.form({"text": text}).named if name.startswith("p.")}
    assert names == {f"p.{name}" for name in ("gam", "text", "del", "alp", "mu", "rho", "stderr_e")}
    assert FILE.form({"text": text, "p.text": 0.1}).settings["p.del"] == pytest.approx(1 / 1.1)
    assert FILE.picture(text=text, **{"p.text": 0.1, "p.del": 0.8}).model.numbers["del"] == 0.8


def test_no_percent_at_zero_and_no_bound_under_perturbation_are_said():
    assert "No percent for z" in cards(RESULTS, text=BASE, units="percent")["Impulse response"].hint
    assert "ignores the bound" in cards(RESULTS, example="lower_bound")["Impulse response"].tag
    assert not cards(RESULTS, example="lower_bound", method="pea")["Impulse response"].tag


@pytest.mark.parametrize("view", PAGE.views, ids=lambda view: view.slug)
def test_a_mistake_is_marked_on_its_line(view):
    picture = view.picture(text=base("rho*z", "rh0*z"))
    assert picture.tone == "failed" and picture.marks["text"][0] == 8
    assert "rh0*z(-1)" in picture.cards[0].text


def test_indeterminacy_keeps_the_steady_state_and_the_roots():
    shown = cards(RESULTS, example="new_keynesian", **{"p.phi_pi": 0.5})
    assert "Many stable solutions" in shown["Impulse response"].text
    assert [label.split(":")[0] for label in lines(shown["Eigenvalues"])] == ["3 stable", "1 explosive"]
    assert not shown["Steady state"].frame["deterministic"].any()


def test_errors_of_the_linear_solution_beside_the_global_one():
    table = cards(ERRORS, example="lower_bound")["Errors by equation"].frame
    assert table.iloc[2].to_dict() == {"first order": pytest.approx(-2, abs=0.3), "PEA": -16}


def test_a_model_too_large_for_a_global_method_keeps_its_linear_errors():
    picture = ERRORS.picture(text=small("x = 0.5*x(+1) + e(-40);"))
    assert picture.tone == "warning" and "The page's limits" in picture.headline
    assert list(picture.cards[0].frame) == ["first order"]


def test_a_slow_solve_is_stopped(monkeypatch):
    monkeypatch.setattr(file, "MOST_SECONDS", -1)
    assert RESULTS.picture(method="pea").headline.startswith("Stopped after")


def test_files_with_nothing_to_respond_to():
    for text, words in (
        ("var x; model; x = 1; end;", "no shock"),
        (small("x = e;", after=""), "no variance"),
    ):
        card = cards(RESULTS, text=text)["Impulse response"]
        assert isinstance(card, Note) and words in card.text


def test_the_page_opens_at_the_files_order_and_released_links_keep_theirs():
    for options, now, released in (
        ("", "second", "first"),
        ("(order=3)", "third", "first"),
        ("(order=2)", "second", "second"),
    ):
        values = {"text": base("(order=1)", options)}
        assert [RESULTS.form(values, format).settings["method"] for format in (2, 1)] == [now, released]
    shown = cards(RESULTS, text=case("option_default_order"))["Moments"]
    assert "pruned" in shown.hint and shown.frame.loc["y", "mean"] == pytest.approx(4.0133, abs=0.006)


def test_options_are_honoured_or_listed():
    assert lines(cards(FILE, text=case("option_relative_irf"))["Impulse response"])["x"][0] == pytest.approx(
        100
    )
    assert "bandpass_filter" in cards(FILE, text=case("option_bandpass"))["What was read"].text


def test_shocks_in_percent_get_one_control_and_one_click():
    text = base("stderr 0.1", "stderr 1")
    assert FILE.form({"text": text}).named["shock_scale"].place == "side"
    assert FILE.picture(text=text, method="pea").cure.values == {"shock_scale": 0.01}
    assert lines(cards(FILE, text=text, shock_scale=0.01)["Impulse response"])["z"][0] == pytest.approx(0.01)


def test_the_files_own_transition_is_dynares():
    series = cards(TRANSITIONS, text=case("growth_transition"))["c"].series()
    assert_allclose(series["perfect foresight"].y[:3], [1.145874838, 1.243703118, 1.251690249])
    assert series["linear"].y[1] == pytest.approx(1.2437, abs=0.01)


def test_sliders_move_an_announced_change():
    settings = {
        "experiment": "shock:e",
        "experiment.size": -0.2,
        "experiment.when": 3,
        "experiment.length": 2,
    }
    shown = cards(TRANSITIONS, text=BASE, **settings)
    assert_allclose(lines(shown["z"])["perfect foresight"][:5], [0, 0, 0, -0.2, -0.39], atol=1e-10)
    assert lines(shown["c"])["perfect foresight"][1] < 1.1


@pytest.mark.parametrize("experiment", ["level:e", "start:k_lag", "parameter:alp"])
def test_each_experiments_script_gives_what_is_drawn(experiment):
    picture, printed = drawn(TRANSITIONS, text=BASE, experiment=experiment), []
    exec(picture.script, {"print": printed.append})
    assert_allclose(printed[0].c, lines(picture.cards[0])["perfect foresight"][1:])
    assert printed[0].c.std() > 1e-3


@pytest.mark.parametrize("example", ["growth", "labour", "lower_bound"])
def test_every_experiment_on_offer_has_a_path(example):
    for experiment in TRANSITIONS.form({"example": example}).named["experiment"].options:
        assert drawn(TRANSITIONS, example=example, experiment=experiment).plots


def test_one_constraint_three_answers():
    shown = cards(CONSTRAINT, example="lower_bound")
    rate, gap = lines(shown["i"]), lines(shown["output gap x"])
    assert min(rate["linear"]) < -0.6 and min(rate["piecewise linear"]) == pytest.approx(-0.5) == min(
        rate["global"]
    )
    assert gap["global"][1] < gap["piecewise linear"][1] < gap["linear"][1]
