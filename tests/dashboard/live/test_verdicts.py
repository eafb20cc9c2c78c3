"""The verdict as the pages show it."""

import numpy as np
import pytest

import engine
from dashboard.live.controls import Presets, Slider
from dashboard.live.page import Picture
from dashboard.pages import all_pages

EXPLORE = next(iter(all_pages()["explore"].views))
WILD = {"model": "lucas", "gamma": 10, "rho": 0.99, "sigma": 0.1, "update": "newton"}


def test_the_plots_come_first_under_a_neutral_headline():
    pictures = [step for step in EXPLORE.steps(EXPLORE.form({})) if isinstance(step, Picture)]
    assert {picture.tone for picture in pictures[:-1]} == {"neutral"} and len(pictures[-2].plots) == 4
    assert pictures[-1].tone == "good" and pictures[-1].cure is None
    assert pictures[-1].headline.startswith("Every variable is right to about 0.02%. Converged")


def test_a_wrong_price_is_red_in_words_and_its_cure_helps():
    picture = EXPLORE.picture(**WILD)
    assert picture.tone == "failed" and picture.headline.startswith("Unreliable: the price is off by about")
    assert EXPLORE.picture(**WILD, **picture.cure.values).tone != "failed"


def test_a_rough_answer_is_amber():
    picture = EXPLORE.picture(degree=1, sigma=0.05)
    assert picture.tone == "warning" and picture.headline.startswith("Rough: investment is off by about 0.3")
    assert (picture.cure.label, picture.cure.values) == ("Set polynomial degree = 2", {"degree": 2})


def test_the_limit_on_damping_is_one_number_and_its_cure_converges():
    values = {"gamma": 4, "degree": 5, "damping": 2.9}
    picture = EXPLORE.picture(**values)
    limit, caption = picture.marks["damping"]
    assert f"Near the fixed point, any λ below {limit:.3g} converges" in picture.headline
    assert "near the fixed point" in caption and picture.tone == "warning"
    assert EXPLORE.picture(**values | picture.cure.values).tone == "good"


@pytest.mark.parametrize(
    ("values", "words"),
    [
        ({"habit": 0.7, "gamma": 10, "sigma": 0.02}, "For habit tree: The habit is too strong"),
        (
            {"gamma": 2, "mu": 0.9, "sigma": 0.1, "delta": 0.95, "period": "year", "wage_share": 0.2},
            "For habit tree:",
        ),
    ],
)
def test_each_missing_premium_has_its_reason(values, words):
    picture = all_pages()["prices"].view("premium").picture(**values)
    table = picture.cards[2].frame
    missing = table.index[table.isna().any(axis=1)]
    assert len(missing) and all(name in picture.headline for name in missing)
    assert words in picture.headline and picture.tone != "good"


def test_the_accuracy_view_sets_three_errors_side_by_side():
    view = all_pages()["inside"].view("accuracy")
    cases = next(control for control in view.form({}).controls if isinstance(control, Presets))
    series = view.picture(**cases.options["A flattering Euler error"], samples=50).plots[0].marks
    lines = {mark.label: np.asarray(mark.y) for mark in series if mark.label}
    euler, estimate, true = (
        lines[name] for name in ("quadrature", "estimated, in the answer", "true, in the answer")
    )
    assert (true > euler + 0.7)[:3].all() and np.abs(estimate - true).max() < 0.3


@pytest.mark.parametrize(
    ("page", "view", "values", "cure"),
    [
        ("model", "file", {}, {"method": "second"}),
        ("classics", "taxes", {"method": "PEA"}, {"method": "TimeIteration"}),
    ],
)
def test_another_of_the_pages_methods_is_offered_if_it_is_good(page, view, values, cure):
    view = all_pages()[page].view(view)
    picture = view.picture(**values)
    assert picture.tone == "warning" and picture.cure.values == cure and "unit root" not in picture.headline
    assert view.picture(**values | cure).tone == "good"


def test_a_higher_degree_that_diverges_is_offered_with_the_update_that_reaches_it():
    values = {"model": "lucas", "gamma": 10, "rho": 0.99, "sigma": 0.1}
    picture = EXPLORE.picture(**values)
    assert picture.tone == "failed" and EXPLORE.picture(**values | picture.cure.values).tone == "warning"


def test_an_early_iterate_is_not_blamed_on_the_degree():
    early = EXPLORE.picture(iteration=1)
    assert early.headline.startswith(f"Iteration 1 of {early.lengths['iteration']}. ")
    assert "So far, investment is off by about" in early.headline and "degree" not in early.headline
    assert (early.tone, early.cure) == ("neutral", None)


@pytest.mark.parametrize(
    ("page", "view", "values", "words"),
    [
        (
            "classics",
            "recursive",
            {"method": "PEA", "recursive_degree": 1},
            "The effect of risk on consumption is off",
        ),
        ("explore", "solve", {"gamma": 10, "update": "newton"}, "The yield curve for"),
    ],
)
def test_derived_numbers_are_judged_and_cured(page, view, values, words):
    view = all_pages()[page].view(view)
    picture = view.picture(**values)
    assert picture.tone == "failed" and words in picture.headline
    assert view.picture(**values | picture.cure.values).tone != "failed"


def test_where_no_setting_helps_the_parameter_is_named():
    view = all_pages()["prices"].view("map")
    values = {"gamma": 10, "rho": 0.99, "sigma": 0.1, "mu": 0.9, "delta": 0.95}
    picture = view.picture(**values)
    assert "No setting here helps while “" in picture.headline
    assert view.picture(**values | picture.cure.values).tone != "failed"


def sample(count):
    """Random settings of Explore's sliders, on each of its models."""
    random = np.random.default_rng(0)
    models = list(EXPLORE.form({}).named["model"].options)
    for n in range(count):
        values = {"model": models[n % len(models)]}
        for name, control in EXPLORE.form(values).named.items():
            if isinstance(control, Slider) and control.place == "side":
                x = random.uniform(control.low, control.high)
                values[name] = round(x) if control.whole else x
        yield values


@pytest.mark.slow
@pytest.mark.fuzz
def test_the_cures_of_a_random_sample_help():
    order, ailing, cured = ["good", "warning", "failed"], 0, 0
    for values in sample(40):
        picture = EXPLORE.picture(**values)
        ailing += picture.tone != "good"
        if picture.cure:
            changed = values | picture.cure.values
            known = EXPLORE.form(changed).settings  # another method has other controls
            after = EXPLORE.picture(**{name: x for name, x in changed.items() if name in known})
            assert after.failed is None and after.solution.converged, values
            assert picture.failed or order.index(after.tone) <= order.index(picture.tone), values
            cured += 1
    print(f"\n{ailing} of 40 are not good, and {cured} of those have a cure.")
    assert cured >= 0.6 * ailing > 5


PRESETS = [
    pytest.param(view, values, f"{view.slug}/{name}", id=f"{page.slug}/{view.slug}/{name}")
    for page in all_pages().values()
    for view in page.views
    if view.slug != "race"  # test_race.py runs those
    for control in view.form({}).controls
    if isinstance(control, Presets)
    for name, values in control.options.items()
]


MEANT_TO_FAIL = ("overshooting", "slope −2", "slope 1.5", "flattering", "file/a floor", "results/a floor")


@pytest.mark.slow
@pytest.mark.fuzz
@pytest.mark.parametrize(("view", "values", "name"), PRESETS)
def test_a_preset_is_good_or_else_rough_with_its_reason(view, values, name):
    known = view.form(values).settings  # a page's presets may also hold another view's settings
    picture = view.picture(**{key: value for key, value in values.items() if key in known})
    if any(words in name.lower() for words in MEANT_TO_FAIL):
        assert picture.tone in ("warning", "failed")
    elif any(card.title == "Estimates" and "but" in card.table() for card in picture.cards):
        assert picture.tone == "warning" and engine.verdict(picture.solution).at_least("rough")
    elif picture.tone not in ("good", "neutral"):
        verdict = engine.verdict(picture.solution)
        assert verdict.grade == "rough" and (verdict.doubts or verdict.cause)
        assert "Rough" in picture.headline and (verdict.doubts or verdict.cause in picture.headline)
