import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from dashboard.live.controls import Menu, Slider
from dashboard.live.page import Progress
from dashboard.pages.markets import PAGE, agents, traders
from dashboard.plots import Line, Note, Plot
from tests.dashboard.pages.checks import assert_presentable

AGENTS, INFORMATION, ACCURACY = VIEWS = PAGE.views[:3]


def lines(card):
    return {mark.label: np.asarray(mark.y) for mark in card.marks if isinstance(mark, Line)}


@pytest.mark.parametrize(
    ("view", "values"),
    [(AGENTS, values) for values in agents.PRESETS.values()]
    + [(view, values) for view in (INFORMATION, ACCURACY) for values in traders.PRESETS.values()],
)
def test_each_preset_is_drawn_in_full(view, values):
    picture = view.picture(**values)
    assert_presentable(picture)
    if values is agents.PRESETS["Five types"]:  # it sometimes leaves its box, and says so
        assert picture.tone == "warning" and picture.headline.startswith("Rough")
    else:
        assert picture.tone == "good"
    assert not any(isinstance(card, Note) or card.tag for card in picture.cards)


def test_equal_tastes_aggregate_and_unequal_ones_do_not():
    same = AGENTS.picture(gamma_first=2, gamma_last=2, tilt=0.4)
    assert np.abs(list(lines(same.cards[3]).values())).max() < 0.02
    assert "nearly all error" in same.headline
    bold = AGENTS.picture()
    assert "by up to 0.59%" in bold.headline
    saving = lines(bold.cards[1])
    assert (
        saving["type 2, γ = 4"][-1]
        > 0.4
        > abs(saving["one agent"][-1])
        > -0.4
        > saving["type 1, γ = 0.5"][-1]
    )
    assert "by up to 0.17%" in AGENTS.picture(gamma_first=1.1, gamma_last=2).headline


def test_a_history_that_leaves_the_box_is_flagged():
    picture = AGENTS.picture(tilt=0.4, sigma=0.03)
    assert picture.tone == "warning" and "outside the box" in picture.headline
    assert picture.cards[2].tag == "leaves the box"


def test_the_largest_solve_reports_progress_from_its_first_step():
    steps = AGENTS.compute(AGENTS.form({"types": 5, "degree": 4}).settings)
    assert next(steps) == Progress("Solving: iteration 0")


def test_noise_hides_information_and_brings_trade():
    insider = {"noise1": 0, "noise": 0.5}
    revealing = INFORMATION.picture(supply_noise=0, **insider)
    assert revealing.headline.startswith("The price is exact. The price reveals 100.0%")
    assert np.ptp(list(lines(revealing.cards[1]).values()), axis=1).max() < 1e-9
    noisy = INFORMATION.picture(supply_noise=0.3, along="aversion", **insider)
    assert (np.sign(np.diff(list(lines(noisy.cards[1]).values()))) == [[1], [-1], [-1]]).all()
    assert (np.diff(lines(noisy.cards[2])["the price"]) < 0).all()
    assert (np.diff(lines(revealing.cards[3])["mean volume"]) > 0).all()


@pytest.mark.parametrize("view", [INFORMATION, ACCURACY])
def test_a_failed_solve_is_shown_as_failed(view):
    picture = view.picture(market="gamma", wealth=0.5)
    assert picture.tone == "failed" and "richer traders" in picture.headline
    assert not picture.plots


@pytest.mark.parametrize("view", VIEWS)
def test_the_script_runs(view, capsys):
    exec(view.picture().script, {})
    assert capsys.readouterr().out.startswith("Converged")


@pytest.mark.slow
@pytest.mark.fuzz
@pytest.mark.parametrize("view", VIEWS, ids=lambda view: view.slug)
@settings(max_examples=20)
@given(data=st.data())
def test_no_setting_raises_or_draws_a_failure_as_a_success(view, data):
    values = {}
    for control in view.controls(values):
        if isinstance(control, Menu):
            values[control.name] = data.draw(st.sampled_from(list(control.options)))
        elif isinstance(control, Slider):
            high = min(control.high, 3) if control.name == "types" else control.high
            inside = (st.integers if control.whole else st.floats)(control.low, high)
            values[control.name] = data.draw(st.sampled_from([control.low, high]) | inside)
    picture = view.picture(**values)
    assert_presentable(picture)
    solved = "Converged" in picture.headline or "Solved in" in picture.headline  # by the first guess
    trusted = solved and not picture.headline.startswith("Unreliable")
    assert trusted == (picture.tone != "failed")
    if picture.tone == "good":
        assert isinstance(picture.cards[0], Plot)
