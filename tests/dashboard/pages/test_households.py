import re

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from dashboard.live.controls import Buttons, Slider
from dashboard.live.page import Picture
from dashboard.pages.markets import PAGE, households, krusell_smith
from dashboard.plots import households as plots
from dashboard.teaching.tours import all_tours
from tests.dashboard.pages.checks import assert_presentable

AIYAGARI, CYCLE = PAGE.view("aiyagari"), PAGE.view("krusell_smith")


def series(picture, title):
    (plot,) = (plot for plot in picture.plots if plot.title == title)
    return plot.series()


def figure(picture, pattern):
    return float(re.search(pattern, picture.headline)[1])


@pytest.mark.parametrize("view", [AIYAGARI, CYCLE], ids=lambda view: view.slug)
@pytest.mark.parametrize("preset", households.PRESETS)
def test_each_preset_is_drawn_in_full(view, preset):
    picture = view.picture(**households.PRESETS[preset])
    assert_presentable(picture)
    assert len(picture.plots) == 4 and picture.tone != "failed"
    assert picture.tone == "good" or "Rough" in picture.headline


@pytest.mark.parametrize("view", [AIYAGARI, CYCLE], ids=lambda view: view.slug)
def test_the_first_picture_is_provisional_and_close_to_the_last(view):
    first, *_, last = (step for step in view.steps(view.form({"gamma": 1.35})) if isinstance(step, Picture))
    assert (first.tone, last.tone) == ("neutral", "good") and first.progress.optional
    title, name = (plots.LORENZ, "households") if view is AIYAGARI else (plots.ALONE, "households")
    assert series(first, title)[name].y == pytest.approx(
        series(last, title)[name].y, rel=0.003, abs=1 * (view is AIYAGARI)
    )


def test_the_player_shows_beliefs_closing_in_with_no_coarse_picture_between():
    last, gaps = CYCLE.picture().lengths["iteration"], []
    for at in (0, 1, last):
        picture = next(step for step in CYCLE.compute(CYCLE.form({"iteration": at}).settings))
        assert picture.progress is None and (f"Iteration {at} of {last}." in picture.headline) == (at < last)
        law = series(picture, plots.LAW)
        gaps.append(np.abs(law["believed, bad times"].y - law["actual, bad times"].y).mean())
    assert gaps[0] > gaps[1] > 5 * gaps[2]


def test_overshooting_is_shown_as_failed_with_a_cure_that_works():
    picture = CYCLE.picture(**krusell_smith.PRESETS["Overshooting"], law="distance", alone="errors")
    assert picture.tone == "failed" and "overshoot" in picture.headline and len(picture.plots) == 4
    assert CYCLE.picture(**krusell_smith.PRESETS["Overshooting"] | picture.cure.values).tone == "good"


@pytest.mark.parametrize("view", [AIYAGARI, CYCLE], ids=lambda view: view.slug)
def test_a_grid_that_is_too_short_is_never_good(view):
    short = view.picture(top=3)
    assert short.tone == "warning" and "last grid point" in short.headline
    hopeless = view.picture(top=2, spread=0.004)
    assert_presentable(hopeless)
    assert hopeless.tone == "failed" and not hopeless.plots and "Raise top" in hopeless.headline


def test_the_scripts_print_the_numbers_on_the_page(capsys):
    exec(AIYAGARI.picture(benefit=0.4).script, names := {})
    assert f"K = {names['still'].K:.2f}" in AIYAGARI.picture(benefit=0.4).headline
    picture = CYCLE.picture(iteration=1)
    exec(picture.script, names)
    alone = names["engine"].capital_paths(names["solution"], fresh=True)["law_alone"]
    assert series(picture, plots.ALONE)["the law alone"].y == pytest.approx(alone[: plots.QUARTERS])
    assert "r_squared" in capsys.readouterr().out


def test_the_tour_tells_the_truth():
    (tour,) = (tour for tour in all_tours() if "forecast millions" in tour["title"])

    def shown(step, when):
        place = tour["steps"][step][when]
        return PAGE.view(place["view"]).picture(**place["values"])

    def gini(picture):
        return round(1 - 2 * np.trapezoid(series(picture, plots.LORENZ)["households"].y) / 1e4, 2)

    assert (gini(shown(0, "before")), gini(shown(0, "after"))) == (0.28, 0.69)
    assert figure(shown(0, "after"), r"tenth own (\d+)%") > 60

    before, after = (series(shown(1, when), plots.LAW)["actual, bad times"] for when in ("before", "after"))
    assert after.x.mean() > before.x.mean() + 1 and figure(shown(1, "after"), r"R² is ([\d.]+\d)") > 0.9999

    for rule in series(shown(2, "after"), plots.RULES).values():
        assert np.ptp(rule.y[rule.x > 20]) < 0.1 < 0.5 < np.ptp(rule.y)

    losses = {
        name: round(-line.y.min())
        for name, line in series(shown(3, "after"), plots.RECESSION).items()
        if "times" not in name
    }
    assert (losses["one agent"], losses["poorest tenth"], losses["richest tenth"]) == (3, 12, 2)

    failed = shown(4, "after")
    paths = series(failed, plots.ALONE)
    assert figure(failed, r"R² is ([\d.]+\d)") > 0.99
    assert np.abs(paths["the law alone"].y / paths["households"].y - 1).max() > 0.1


@pytest.mark.slow
@pytest.mark.fuzz
@pytest.mark.parametrize("view", [AIYAGARI, CYCLE], ids=lambda view: view.slug)
@settings(max_examples=8)
@given(data=st.data())
def test_no_slider_raises_or_draws_a_failure_as_a_success(view, data):
    values = {}
    for control in view.controls(values):
        if isinstance(control, Slider) and control.place == "side":
            values[control.name] = data.draw(
                st.sampled_from([control.low, control.high]) | st.floats(control.low, control.high)
            )
        elif isinstance(control, Buttons):
            values[control.name] = data.draw(st.sampled_from(list(control.options)))
    picture = view.picture(**values)
    assert_presentable(picture)
    assert picture.tone == "failed" or (len(picture.plots) == 4 and "Did not settle" not in picture.headline)
