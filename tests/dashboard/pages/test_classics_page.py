import contextlib
import io

import numpy as np
import pytest
from pytest import approx
from scipy.stats import qmc

import engine
from dashboard.live.controls import Slider
from dashboard.live.page import Picture
from dashboard.pages.classics import CLASSICS, PAGE
from dashboard.plots import Note
from tests.dashboard.pages.checks import assert_presentable

pytestmark = pytest.mark.usefixtures("shared_pictures")
each_classic = pytest.mark.parametrize("classic", CLASSICS, ids=lambda classic: classic.slug)


def card(picture, title):
    return next(card for card in picture.cards if card.title == title)


@each_classic
def test_it_opens_on_a_good_verdict_and_exports_python_that_runs(classic):
    picture = classic.view.picture()
    assert_presentable(picture)
    assert picture.tone == "good" and len(picture.cards) == 4
    assert not any(isinstance(card, Note) for card in picture.cards)
    with contextlib.redirect_stdout(io.StringIO()) as printed:
        exec(picture.script, {})
    assert printed.getvalue().startswith("Converged") and printed.getvalue().count("\n") > 1


@each_classic
def test_the_setting_of_pea_that_it_offers_solves_the_model(classic):
    picture = classic.view.picture(method="PEA")
    assert_presentable(picture)
    assert isinstance(picture.solution.method, engine.PEA) and len(picture.cards) == 4
    assert engine.verdict(picture.solution).at_least("rough" if classic.slug == "taxes" else "good")


def test_a_plain_polynomial_is_unreliable_and_the_cure_is_a_spline():
    picture = PAGE.view("storage").picture(method="PEA", storage_degree=2, storage_spline=0)
    assert picture.tone == "failed" and picture.cure.values["storage_spline"] > 0


def test_no_view_takes_a_parameter_from_another():
    names = [name for view in PAGE.views for name in view.form({}).settings if name != "method"]
    assert len(names) == len(set(names))


@each_classic
def test_the_first_picture_has_every_card_and_claims_no_verdict(classic):
    name, slider = next((n, c) for n, c in classic.view.form({}).named.items() if isinstance(c, Slider))
    form = classic.view.form({name: slider.default + 0.0123 * (slider.high - slider.low)})
    first = next(step for step in classic.view.steps(form) if isinstance(step, Picture))
    assert_presentable(first)
    assert first.progress and first.tone == "neutral" and len(first.cards) == 4


@each_classic
def test_the_player_shows_an_early_rule(classic):
    early = classic.view.picture(**{classic.named("iteration"): 1})
    assert_presentable(early)
    assert early.headline.startswith(f"Iteration 1 of {early.lengths[classic.named('iteration')]}. ")
    assert early.tone != "failed" and early.cards[0].tag.startswith("iteration 1")
    assert not early.cards[0].table().equals(classic.view.picture().cards[0].table())
    assert early.lengths[classic.named("iteration")] > 1


def test_consumption_follows_the_diagonal_and_then_leaves_it():
    poorest = card(PAGE.view("saving").picture(), "Consumption and cash").series()["y = 0.76"]
    assert poorest.y[:10] == approx(poorest.x[:10], abs=1e-12) and poorest.y[-1] < poorest.x[-1] - 0.2


def test_the_price_never_lies_below_the_demand_curve():
    price = card(PAGE.view("storage").picture(storage_rho=0.5), "Price and supply").series()[
        "price, at each harvest"
    ]
    above = (price.y * price.x**5)[np.isfinite(price.y)]
    assert above.min() == approx(1) and above.max() > 2


def test_both_bond_policies_are_v_shaped_and_the_planner_borrows_less():
    series = card(PAGE.view("stops").picture(), "Borrowing").series()
    market, planner = series["market"].y, series["planner"].y
    assert all(5 < bonds.argmin() < len(bonds) - 5 for bonds in (market, planner))
    assert (planner >= market - 1e-9).all() and planner.min() > market.min() + 0.02


def test_past_the_end_of_the_equilibrium_the_curves_stay_and_the_solve_is_shown_as_failed():
    picture = PAGE.view("bound").picture(bound_shock=0.045)
    assert_presentable(picture)
    assert picture.tone == "failed" and "ends at a shock of 0.0379" in picture.headline
    assert list(card(picture, "Output in a crisis").series()) == [
        "output",
        "rate reaches zero",
        "no equilibrium",
    ]


def test_a_coarse_grid_is_doubted_and_the_cure_is_one_of_the_views_own_controls():
    picture = PAGE.view("taxes").picture(taxes_knots=25)
    assert picture.tone == "warning" and picture.cure.values == {"taxes_knots": 50}


@pytest.mark.slow
@pytest.mark.fuzz
@each_classic
def test_it_draws_at_both_ends_of_its_sliders_and_between(classic):
    ranges = {name: r.slider for name, r in classic.model.ranges().items() if r.slider}
    lows, highs = np.transpose(list(ranges.values()))
    for point in [lows, highs, *qmc.scale(qmc.Halton(len(ranges), seed=0).random(3), lows, highs)]:
        picture = classic.view.picture(
            **{classic.named(name): x for name, x in zip(ranges, point, strict=True)}
        )
        assert_presentable(picture)
        assert picture.tone != "failed" and len(picture.cards) == 4, (point, picture.headline)
