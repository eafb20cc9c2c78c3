"""The page Inside PEA, without a browser."""

from itertools import islice

import numpy as np
import pytest

import engine
from dashboard.live.controls import Menu, Slider
from dashboard.live.page import Picture
from dashboard.live.verdicts import Unsolved
from dashboard.pages.inside import PAGE
from dashboard.plots import Arrows, Band, Note
from dashboard.plots.layers import Layers, Look


def picture(view, **settings):
    return PAGE.view(view).picture(**settings)


def mark(plot, label):
    return next(mark for mark in plot.marks if mark.label == label)


def test_the_stepper_shows_the_engines_iteration():
    method = engine.PEA(
        degree=1,
        integration="simulation",
        update="damped",
        damping=0.5,
        periods=2500,
        beliefs="rule_of_thumb",
    )
    run = engine.solve(engine.Growth(), method)
    inside = engine.anatomy(run.at(3))
    beliefs, economy, regression, update = picture("step", iteration=3, damping=0.5, outcome="level").cards
    b = run.at(3).coefficients
    line = mark(beliefs, "beliefs β")
    assert np.asarray(line.y) == pytest.approx(b["scale"] * np.asarray(line.x) ** b["log(k_lag)"])
    assert mark(economy, "capital k").y.tolist() == inside.sample["k"][:200].tolist()
    assert set(mark(regression, "what happened").y) <= set(inside.sample["phi"])
    assert np.mean(mark(regression, "fitted curve S(β)").y) == pytest.approx(inside.sample["refit"].mean())
    assert update.frame["refit S(β)"].tolist() == pytest.approx(inside.coefficients["refit"].tolist())
    assert update.frame["next beliefs"].tolist() == pytest.approx(run.at(4).coefficients.tolist())


def test_the_stepper_holds_back_later_stages():
    cards = picture("step", stage=2).cards
    assert [isinstance(card, Note) for card in cards] == [False, False, True, True]
    assert "next beliefs" not in [mark.label for mark in cards[0].marks]


def test_the_portrait_of_the_market_is_its_formula():
    portrait, circle, *_ = picture("map", model="market", b=-2, damping=0.5, level=0.4, slope=-0.2).cards
    damped, newton = mark(portrait, "damped"), mark(portrait, "Newton")
    assert damped.x[:3] == pytest.approx([0.4, -0.2, 0.1]) and damped.y[:2] == pytest.approx([-0.2, 0])
    assert newton.x == pytest.approx([0.4, 0])
    arrows = next(mark for mark in portrait.marks if isinstance(mark, Arrows))
    assert arrows.dy / arrows.dx == pytest.approx(2 * arrows.y / (3 * arrows.x))
    assert (arrows.dx * arrows.x < 0).all()
    disc = next(mark for mark in circle.marks if isinstance(mark, Band))
    assert (disc.x.min(), disc.x.max()) == pytest.approx((-3, 1))
    assert mark(circle, "dies out").x == pytest.approx([-1, -2])


def test_the_page_says_why_a_steep_market_cannot_be_damped_or_learnt():
    portrait, learning = (picture(view, model="market", b=1.5) for view in ("map", "learning"))
    assert "damped fails" in portrait.headline and "Newton 1" in portrait.headline
    assert mark(portrait.cards[1], "grows").x == pytest.approx([1.5])
    assert "cannot be learnt" in learning.headline
    for shown in (portrait, learning):
        assert shown.tone == "warning" and "real part 1.5, above 1" in shown.cards[3].text


def test_an_infeasible_start_says_where_to_click():
    shown = picture("map", mu=0, level=-0.5)
    assert "infeasible" in shown.headline and "Click nearer" in shown.headline
    assert len(mark(shown.cards[0], "infeasible").x) > 0


def test_a_failure_advises_only_what_the_view_offers():
    for view in ("step", "map"):
        advice = picture(view, mu=0.1).headline.partition("Try")[2]
        assert "smaller λ" in advice and "Newton" not in advice
    astray = picture("map", slope=0.5).headline  # Anderson wanders from here, and rounding decides its fate
    assert "Newton fails" in astray and "Click nearer" in astray and "λ" not in astray
    assert picture("map", gamma=10).cure.values == {"degree": 2}
    assert picture("map", gamma=10, degree=2, level=0, slope=0.01).plots


def test_learning_says_whether_the_gain_falls():
    falling, constant = (picture("learning", horizon=2000, falling=x).cards[3].text for x in (True, False))
    assert "From period 500 the gain falls" in falling and "never falls" in constant


def test_the_homotopy_is_drawn_as_it_runs_and_can_be_stopped_inside_a_solve():
    view = PAGE.view("homotopy")
    steps = list(view.compute(view.form({}).settings))
    pictures = [step for step in steps if isinstance(step, Picture)]
    assert [len(mark(p.cards[0], "this walk").x) for p in pictures] == [*range(1, 12), 11]
    assert len(steps) > 300
    for plot in pictures[-1].cards[:3]:
        ours, published = (mark(plot, label).y.tolist() for label in ("this walk", "published (1990)"))
        assert ours == pytest.approx(published, abs=0.1)


def test_the_homotopy_walks_the_chosen_model():
    shown = picture(
        "homotopy", model="market", walk="rho", steps=3, integration="quadrature", update="newton"
    )
    walked = shown.cards[1].series()["this walk"]
    assert isinstance(shown.model, engine.LinearMarket) and walked.x.tolist() == [0, 0.33, 0.66, 0.99]
    # E p′ = 2 + ρz/(1 − bρ). The view stops at 1e-6 of that, and z is about 0.1, so a slope has 2e-5 or so.
    assert walked.y == pytest.approx(walked.x / (1 - 0.5 * walked.x), abs=5e-5)
    other = picture("homotopy", gamma=2, steps=2, integration="quadrature", update="newton")
    assert "Table 1" not in other.headline and list(other.cards[0].series()) == ["this walk"]


def test_a_homotopy_that_overshoots_is_shown_as_failed():
    shown = picture("homotopy", damping=2, integration="quadrature")
    assert shown.tone == "failed" and "smaller λ" in shown.headline


def test_a_larger_constant_gain_leaves_more_noise():
    plots = (picture("learning", gain=gain, falling=False).cards[0] for gain in (0.001, 0.01))
    calm, noisy = (np.diff(mark(plot, "log θ").y[100:]).std() for plot in plots)
    assert noisy > 3 * calm
    assert mark(picture("learning", horizon=20_000, snapshot=50).cards[0], "log θ").x[-1] == 5000


def test_accuracy_shows_the_engines_numbers():
    shown = picture("accuracy", degree=1, samples=50)
    by_degree, by_length, test, checks = shown.cards
    solution = engine.solve(engine.Growth(), engine.PEA(degree=1))
    assert (
        dict(zip(*mark(by_degree, "quadrature").points(), strict=True))[1] == engine.accuracy(solution).mean
    )
    simulated = engine.solve(engine.Growth(), engine.PEA(degree=1, integration="simulation", periods=5000))
    assert (
        dict(zip(*mark(by_length, "simulation").points(), strict=True))[5000]
        == engine.accuracy(simulated).mean
    )
    bars = mark(test, "quadrature")
    assert bars.y.sum() * (bars.x[1] - bars.x[0]) == pytest.approx(1)
    assert (
        checks.frame["quadrature"].iloc[1] == f"{engine.den_haan_marcet(solution, samples=50).upper_tail:.1%}"
    )


def test_accuracy_says_that_brock_mirman_cannot_be_tested():
    assert "no forecast errors" in picture("accuracy", mu=0, samples=50).cards[2].text


def random_settings(view, rng):
    """A third of the sliders are at an end. Sample sizes stay small."""
    settings = {"periods": 500, "horizon": 2000, "samples": 50, "steps": 3}
    for control in view.controls(settings):
        if isinstance(control, Menu):
            settings[control.name] = rng.choice(list(control.options))
        elif isinstance(control, Slider) and control.name not in settings:
            x = control.low + np.clip(1.5 * rng.random() - 0.25, 0, 1) * (control.high - control.low)
            settings[control.name] = min(round(x) if control.whole else x, control.high)
    return view.form(settings).settings


@pytest.mark.slow
@pytest.mark.fuzz
@pytest.mark.parametrize("view", PAGE.views, ids=lambda view: view.slug)
def test_any_settings_give_a_picture_or_a_reason(view):
    rng, drawn = np.random.default_rng(0), 0
    for _ in range(12 if view.slug in ("accuracy", "homotopy") else 40):
        settings = random_settings(view, rng)
        try:
            *_, last = islice(view.compute(settings), 50_000)
        except Unsolved as error:  # the page then tries its advice
            assert str(error).endswith(".") and error.solution.advice, settings
            continue
        except ValueError as error:
            assert type(error) is ValueError and str(error).endswith("."), settings
            assert "Try" in str(error) or "b = 1" in str(error), settings
            continue
        assert last.progress is None and "nan" not in last.headline.lower().split(), settings
        drawn += all(Layers(plot, Look()) for plot in last.plots)
    assert drawn > 5
