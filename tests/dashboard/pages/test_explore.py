import itertools
import re
from dataclasses import dataclass
from typing import ClassVar

import numpy as np
import pytest
from scipy.stats import qmc

import engine
from dashboard.pages import economies
from dashboard.pages.explore import PAGE
from dashboard.pages.explore.controls import PRESETS
from dashboard.pages.explore.methods import method_of
from dashboard.plots import Heatmap, Line, Note
from tests.dashboard.pages.checks import assert_presentable

picture = PAGE.view("solve").picture


def lines(card):
    return {mark.label: np.asarray(mark.y) for mark in card.marks if isinstance(mark, Line)}


def test_the_errors_melt_as_the_iterations_play():
    first, final = picture(iteration=0), picture()
    assert "−1.7" in first.headline
    assert [card.tag for card in first.cards] == ["", *["iteration 0"] * 3]
    (start, *_), (end, *_) = first.cards[3].marks, final.cards[3].marks
    assert np.median(start.values) > np.median(end.values) + 1.5
    assert start.scale == end.scale
    assert np.array_equal(start.x, end.x)


@pytest.mark.parametrize("degree", range(1, 6))
def test_brock_mirman_lies_on_its_exact_answer(degree):
    cards = picture(**{**PRESETS["Brock–Mirman (annual)"], "degree": degree}, show="policy").cards
    for card in cards[:2]:
        c, exact = (card.series()[name].y for name in ("consumption c", "consumption c, exact"))
        assert c == pytest.approx(exact, rel=1e-6)


def test_overshooting_diverges_and_the_other_plots_are_newtons():
    shown = picture(**PRESETS["Overshooting (annual)"])
    assert shown.tone == "warning"
    assert shown.headline.startswith("Diverged")
    assert [card.tag for card in shown.cards[1:]] == ["Newton's fixed point"] * 3
    limit = shown.marks["damping"][0]
    assert limit < 1
    assert picture(**{**PRESETS["Overshooting (annual)"], "damping": 0.9 * limit}).tone == "good"


def test_a_jump_to_new_states_is_marked_and_not_blamed_on_the_damping():
    steady, moved = (PAGE.views[0].picture(gamma=gamma).cards[0] for gamma in (1, 3))
    (restart,) = (mark for mark in moved.marks if getattr(mark, "marker", "") == "diamond")
    assert list(restart.x) == [1 + np.diff(np.log(moved.marks[0].y)).argmax()]
    assert ("λ" in steady.hint, "λ" in moved.hint, "◆" in moved.hint) == (True, False, True)


def test_where_there_is_no_fixed_point_the_plots_are_blank_and_say_what_to_try():
    shown = picture(gamma=10, mu=0, rho=0, degree=1)
    assert shown.tone == "failed"
    assert all(isinstance(card, Note) and card.text in shown.headline for card in shown.cards[1:])
    assert "higher degree" in shown.headline or "Raise the degree" in shown.headline
    assert picture(**{"gamma": 10, "mu": 0, "rho": 0, **shown.cure.values}).tone != "failed"


@pytest.mark.parametrize(
    "values", [PRESETS["Overshooting (annual)"], {"gamma": 10, "mu": 0, "rho": 0, "degree": 1}]
)
def test_a_failed_run_is_marked_as_failed_at_every_iteration(values):
    end, early = picture(**values), picture(**values, iteration=1)
    account = end.headline.partition(". ")[0]
    assert early.tone == end.tone != "good"
    assert early.headline.startswith(f"Iteration 1 of a run that fails. {account}")
    assert {card.tag for card in early.cards[1:]} == {"iteration 1 of a failed run"}


def test_yields_are_per_year_and_the_recession_is_humped():
    curves = lines(picture(**PRESETS["Quarterly"]).cards[2])
    assert curves["steady state"][0] == pytest.approx(400 * 0.01004749, abs=1e-3)  # independent collocation
    assert 0 < curves["recession"].argmax() < 159


def test_yields_that_cannot_be_trusted_are_marked():
    assert picture().cards[2].tag == ""
    risky = picture(gamma=10, degree=3, update="newton")
    assert risky.tone == "warning" and re.search(
        r"curve for .* off by about \d\d basis points", risky.headline
    )
    cut = picture(gamma=5, degree=1).cards[2]
    assert cut.tag == "approximate"
    assert len(lines(cut)["boom"]) < 30


def test_the_log_linear_overlay_reports_the_precautionary_capital():
    shown = picture(linear=True, show="policy")
    assert "log-linear" in lines(shown.cards[0])
    assert "log-linear" in lines(shown.cards[1])
    assert "k rest 0.70% above" in shown.headline  # Dynare at order 2: 3.1831 against 3.1609


def test_the_heatmap_outlines_where_the_constraint_binds():
    heatmap, _, outline = picture(model="irreversible", degree=3).cards[3].marks
    assert isinstance(heatmap, Heatmap)
    solution = engine.solve(engine.IrreversibleGrowth(), engine.PEA(degree=3))
    k, theta = outline.x * solution.model.steady_state["k"], outline.y
    assert (solution.policy(k_lag=k, theta=0.95 * theta)["i"] == 0).all()
    assert (solution.policy(k_lag=k, theta=1.05 * theta)["i"] > 0).all()


@pytest.mark.parametrize("model", economies.MODELS)
@pytest.mark.parametrize(
    ("show", "response"),
    [("distance", "path"), ("coefficients", "generalised"), ("policy", "projection")],
)
def test_every_model_fills_four_plots(model, show, response):
    shown = picture(model=model, show=show, response=response, linear=True)
    assert (shown.tone, len(shown.plots)) == (
        "failed" if model == "irreversible" else "good",
        4,
    )  # investment is 1.1% off
    assert_presentable(shown)


@pytest.mark.parametrize(
    "method", ["Automatic", "TimeIteration", "Projection", "ValueIteration", "Perturbation"]
)
def test_every_method_draws_the_same_response_and_has_no_idle_player(method):
    values = {"method": method, "sigma": 0.01}
    shown, form = picture(**values), PAGE.views[0].form(values)
    assert_presentable(shown)
    assert shown.cards[1].series()["consumption c"].y == pytest.approx(
        picture(sigma=0.01).cards[1].series()["consumption c"].y, rel=0.01
    )
    assert (form.named["iteration"].place == "hidden") == (method in ("Automatic", "Perturbation"))


def test_the_cure_may_be_another_method():
    cure = picture(model="irreversible", method="Perturbation").cure
    assert (cure.label, cure.values) == ("Switch to Automatic", {"method": "Automatic"})
    cured = picture(model="irreversible", **cure.values)
    assert cured.tone == "good" and "Settled on time iteration" in cured.headline


def test_a_chain_and_a_stock_at_its_limit_are_drawn_in_levels(monkeypatch):
    monkeypatch.setitem(economies.MODELS, "Saver", ("Saver", saver := engine.BufferStock()))
    values = {"model": "Saver", "method": "TimeIteration", "show": "policy"}
    policy, response, _, errors = (shown := picture(**values)).cards
    c = policy.series()["consumption c"]
    assert c.x[0] == saver.limits["a"][0] and c.y == pytest.approx(shown.solution.policy(a_lag=c.x)["c"])
    assert response.x.label.startswith("years after income y moves from 1 to ")
    assert (
        errors.y.limits[0]
        < saver.chains["y"].values.min()
        < saver.chains["y"].values.max()
        < errors.y.limits[1]
    )


def test_a_model_with_no_state_says_so(monkeypatch):
    class Still(engine.Model):
        def equations(p, v):
            v.x = 1 + 0.5 * engine.E(v.x(+1))

    monkeypatch.setitem(economies.MODELS, "Still", ("Still", Still()))
    policy, _, history, errors = picture(model="Still", show="policy").cards
    assert "no state" in policy.text == errors.text and history.series()["x"].y == pytest.approx(2)


def test_a_users_model_needs_no_hook_and_no_slider_range(monkeypatch):
    @dataclass(frozen=True, kw_only=True)
    class Saver(engine.Model):
        delta: float = engine.parameter(0.9, above=0, below=1)
        sigma: float = engine.parameter(0.05, "size of shocks", at_least=0, slider=(0, 0.1))

        def equations(p, v):
            v.theta = engine.exp(p.sigma * v.shock("eps"))
            v.c = 1 / (p.delta * engine.E(0.3 * v.theta(+1) * v.k**-0.7 / v.c(+1)))
            v.k = v.theta * v.k(-1) ** 0.3 - v.c

        def steady_guess(self):
            return {"k": 0.15, "c": 0.4}

    monkeypatch.setitem(economies.MODELS, "Saver", ("Saver", Saver()))
    shown = picture(model="Saver", sigma=0.02, delta=0.95, damping=0.5)
    assert (shown.tone, len(shown.plots), shown.model) == ("good", 4, Saver(sigma=0.02, delta=0.95))
    places = {name: control.place for name, control in PAGE.views[0].form({"model": "Saver"}).named.items()}
    assert (places["sigma"], places["delta"]) == ("side", "hidden")


def test_the_visitor_chooses_the_shock_and_the_variables_of_a_quarterly_model(monkeypatch):
    @dataclass(frozen=True, kw_only=True)
    class Storms(engine.Model):
        periods_per_year = 4
        labels: ClassVar = {"theta": "productivity"}
        delta: float = engine.parameter(0.95)

        def equations(p, v):
            v.theta = v.theta(-1) ** 0.9 * engine.exp(0.01 * v.shock("idea") - 0.02 * v.shock("storm"))
            v.y = v.theta * v.k(-1) ** 0.3
            v.c = 1 / (p.delta * engine.E(0.3 * v.y(+1) / v.k / v.c(+1)))
            v.k = v.y - v.c

        def steady_guess(self):
            return {"k": 0.15, "c": 0.4, "y": 0.55}

        def discount_factor(self, today, tomorrow):
            return self.delta * today["c"] / tomorrow["c"]

    monkeypatch.setitem(economies.MODELS, "Storms", ("Storms", Storms()))
    drawn = {"draw.k": False, "draw.c": False, "draw.theta": True, "draw.y": False}
    for shock, impact in (("idea", 1), ("storm", -2)):
        _, response, curves, _ = picture(model="Storms", impulse=shock, update="newton", **drawn).cards
        assert response.x.label == f"quarters after a shock of +1σ to {shock}"
        assert {name: each.y[0] for name, each in response.series().items()} == {
            "productivity θ": pytest.approx(impact)
        }
        assert lines(curves)["recession"][0] > lines(curves)["boom"][0]  # since output is expected to recover
    assert PAGE.views[0].form({"model": "Storms"}, format=1).settings["period"] == "year"


@pytest.mark.parametrize(
    ("values", "changes"),
    [
        ({"spline": 3, "hidden_units": 3}, {"degree": 3}),
        ({"psi_form": "spline", "degree": 3}, {"degree": 3, "knots": 6}),
        ({"psi_form": "network", "degree": 1, "spline": 3}, {"basis": "network", "units": 8}),
        ({"psi_form": "network", "nodes": 15}, {"basis": "network", "units": 8, "nodes": 15}),
    ],
)
def test_each_form_of_psi_heeds_its_own_controls_alone(values, changes):
    settings = PAGE.views[0].form({"model": "irreversible", **values}).settings
    usual = {"update": "damped", "beliefs": "rule_of_thumb", "periods": 2500}
    assert method_of(engine.IrreversibleGrowth(), settings) == engine.PEA(**usual, **changes)


def test_the_cure_for_a_polynomial_may_be_a_spline(monkeypatch):
    monkeypatch.setitem(economies.MODELS, "saver", ("Saver", engine.BufferStock()))
    values = {"model": "saver", "degree": 5, "update": "newton"}
    cure = picture(**values).cure
    assert cure.values == {"psi_form": "spline"}
    assert picture(**values, **cure.values).tone == "good"


def judged_picture(**values):
    """The picture with its verdict, before any search for a cure."""
    view = PAGE.views[0]
    pictures = (step for step in view.steps(view.form(values)) if hasattr(step, "headline"))
    return next(each for each in pictures if not each.progress or each.progress.text == "Looking for a cure")


@pytest.mark.slow
@pytest.mark.fuzz
@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(
    ("model", "count"), [("growth", 200), *((name, 24) for name in list(economies.MODELS)[1:])]
)
@pytest.mark.parametrize("delta", [0.95, 0.99])
def test_no_setting_raises_warns_or_shows_a_nan(model, count, delta):
    sliders = [s for s in economies.parameter_sliders(economies.MODELS[model][1]) if s.place == "side"]
    inside = qmc.Halton(len(sliders) + 2, seed=0).random(count)
    corners = [(*corner, 0.5, 0.65) for corner in itertools.product((0, 1), repeat=len(sliders))]
    for n, (*shares, degree, damping) in enumerate([*inside, *corners]):
        values = {
            s.name: min(s.high, s.low + x * (s.high - s.low)) for s, x in zip(sliders, shares, strict=True)
        }
        values |= {"degree": 1 + int(5 * degree), "damping": 0.05 * 100**damping}
        values |= {"model": model, **({} if model == "market" else {"delta": delta})}
        shown = judged_picture(**values) if n % 10 else picture(**values)  # a cure takes many more solves
        assert_presentable(shown)
        converged = "Converged in" in shown.headline
        yields_in_doubt = (
            "The yield curve for" in shown.headline or "No better solution gives" in shown.headline
        )
        good = converged and engine.verdict(shown.solution).grade == "good" and not yields_in_doubt
        assert good == (shown.tone == "good"), values
