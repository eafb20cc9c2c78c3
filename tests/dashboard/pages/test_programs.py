"""The page Households: its views, its tours' claims, and a user's own program."""

import re
from functools import cache

import numpy as np
import pytest
from pytest import approx

from dashboard.commands.model_files import load_models
from dashboard.live.controls import Slider
from dashboard.live.page import CHECKING, Picture
from dashboard.pages.households import PAGE, own
from dashboard.teaching import tours
from tests.engine.programs import economies


@cache
def sharp(view, values):
    """The picture that stays, without waiting for its verdict."""
    shown = PAGE.view(view)
    steps = shown.steps(shown.form(dict(values)))
    return next(x for x in steps if isinstance(x, Picture) and x.progress in (None, CHECKING))


def sides(view, number):
    """The numbers of the headline, and the picture, before and after a step of a view's tour."""
    (tour,) = [
        x
        for x in tours.all_tours()
        if (x["steps"][0]["before"]["page"], x["steps"][0]["before"]["view"]) == ("households", view)
    ]
    step = tour["steps"][number - 1]
    for side in ("before", "after"):
        picture = sharp(view, tuple(step[side]["values"].items()))
        assert step["focus"][0]["plot"] in [card.title for card in picture.cards]
        yield [float(x) for x in re.findall(r"-?\d+\.?\d*", picture.headline.replace("−", "-"))], picture


def line(picture, card, name):
    return picture.cards[card].series()[name].y


def test_the_tour_of_job_search():
    (before, _), (after, _) = sides("search", 1)
    assert (before[0], after[0]) == (1.11, 1.27) and after[2] / before[2] == approx(2, abs=0.1)
    assert [numbers[0] for numbers, _ in sides("search", 2)] == [1.28, 1.69]


def test_the_tour_of_default():
    (before, old), (after, new) = sides("default", 1)
    assert round(before[0]) == round(after[0]) == 3 and 1.75 < after[1] / before[1] < 2
    assert (line(new, 0, "usual income") >= line(old, 0, "usual income") - 1e-9).all()
    assert [round(numbers[0]) for numbers, _ in sides("default", 2)] == [3, 2]


def test_the_tour_of_the_life_cycle():
    (before, _), (after, _) = sides("life", 1)
    assert after[1] / before[1] == approx(0.5, abs=0.05)
    (before, _), (after, _) = sides("life", 2)
    assert before[-1] < after[-1] == 100


def test_the_tour_of_entry_and_exit():
    (before, _), (after, _) = sides("firms", 1)
    _, (fixed, _) = sides("firms", 2)
    assert (round(before[1]), after[1], round(fixed[1])) == (14, 7.5, 22)
    assert before[0] < after[0] == fixed[0] and fixed[2] > 1.5 * before[2]


def test_the_tour_of_the_crunch():
    (slow, _), (quick, _) = sides("crunch", 2)
    assert slow[:2] == quick[:2] == approx([1.2, -1.3], abs=0.05) and quick[2] < slow[2] < slow[1]
    (still, picture), _ = sides("crunch", 1)
    assert still == [1.2] and line(picture, 0, "interest rate") == approx(1.2, abs=0.005)


def test_the_tour_of_hank():
    (before, old), (after, new) = sides("hank", 1)
    assert (before[1], after[1]) == (0.19, 0.21) and line(new, 2, "paid in 0")[0] > line(old, 2, "paid in 0")[
        0
    ]
    _, (_, lasting) = sides("hank", 2)
    assert line(lasting, 0, "direct")[0] < 0 < line(lasting, 0, "total")[0]


def test_a_coarse_grid_and_a_passive_rule_are_not_passed_as_good():
    coarse = PAGE.view("default").picture(default_income_points=11, default_bond_points=51)
    assert coarse.tone == "failed" and coarse.headline.startswith("Unreliable: finer grids move")
    assert "many equilibria" in PAGE.view("hank").picture(hank_phi=0.9).headline
    assert PAGE.view("life").picture().tone == "good"


def test_a_users_programs_and_populations_get_views():
    models = load_models(economies.__file__)
    assert {"Bus", "TaxedCapital"} <= set(models) and "Saver" not in models
    bus = own.study_of("Bus", models["Bus"]).view
    keeping = [line(bus.picture(my_Bus_new_engine=cost), 0, "driven = 1")[30] for cost in (8, 10)]
    assert 0 < keeping[0] < keeping[1] < 1
    economy = own.study_of("Mine", economies.Neoclassical(points=40)).view.picture()
    assert [card.title for card in economy.cards][2:] == ["Statistics", "Responses"]


@pytest.mark.slow
@pytest.mark.fuzz
@pytest.mark.parametrize("view", PAGE.views, ids=lambda view: view.slug)
def test_a_corner_of_the_sliders_has_a_picture_or_a_reason(view):
    sliders = [x for x in view.form({}).controls if isinstance(x, Slider)]
    random, drawn = np.random.default_rng(0), 0
    for _ in range(12):
        picture = sharp(view.slug, tuple((x.name, float(random.choice([x.low, x.high]))) for x in sliders))
        assert not re.search(r"\b(nan|inf)\b", picture.headline)
        if picture.plots:
            drawn += 1
        else:
            assert re.search("no feasible plan|many equilibria", picture.headline), picture.headline
    assert drawn >= 3
