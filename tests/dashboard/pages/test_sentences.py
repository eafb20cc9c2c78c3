"""Headlines and captions are true at the settings shown, and say the number that the view is about."""

import re

import numpy as np
import pytest

import engine
from dashboard.live.job import Request, reports
from dashboard.live.reply import reply
from dashboard.live.verdicts import in_words
from dashboard.pages import all_pages
from dashboard.pages.markets.households import PRESETS as HOUSEHOLDS
from dashboard.pages.prices.economy import PRESETS as ECONOMIES
from dashboard.plots import Axis, Line, Plot
from dashboard.plots.layers import Layers, Look
from dashboard.plots.marks import Words
from engine.analysis.prices.pricing import Pricing
from engine.core.method import Iterate
from engine.methods.search.starts import Starts, Try
from engine.numerics.updates import OutOfDomain
from engine.toolkit.dynamics import cycle_states


def picture(page, view, **values):
    return all_pages()[page].view(view).picture(**values)


def report(page, view, **values):
    return [*reports(Request(1, page, view, values), all_pages(), [])][-1]


def figures(text):
    return [float(x.replace(",", "")) for x in re.findall(r"\d[\d,]*(?:\.\d+)?", text)]


@pytest.mark.parametrize("seed", range(4))
def test_learning_opens_on_a_good_answer(seed):
    assert picture("inside", "learning", seed=seed).tone == "good"


@pytest.mark.parametrize("model", ["irreversible", "lucas", "habit", "market"])
def test_learning_opens_on_no_failure_in_any_model(model):
    assert picture("inside", "learning", model=model).tone != "failed"


def test_the_irreversible_model_opens_on_its_lesson():
    shown = picture("explore", "solve", model="irreversible")
    often = (shown.solution.simulate(50_000, seed=3)["i"] < 1e-12).mean()
    said = re.search(r"binds in (\d+)% of periods, and no polynomial can follow its kink", shown.headline)
    assert shown.tone == "warning" and int(said[1]) == pytest.approx(100 * often, abs=2.5)
    assert picture("prices", "stocks", **ECONOMIES["Irreversible (annual)"]).tone == "good"


@pytest.mark.parametrize("model", ["lucas", "habit"])
def test_one_iteration_opens_on_beliefs_that_move(model):
    beliefs = picture("inside", "step", model=model).cards[0].series()
    assert np.abs(beliefs["next beliefs"].y / beliefs["beliefs β"].y - 1).max() > 0.01


def test_beliefs_that_confirm_themselves_show_no_rounding():
    regression = picture("inside", "step", model="lucas", expectation="2").cards[2]
    assert not regression.series()["what happened"].y.any() and "just what" in regression.hint


def test_a_grade_stands_beside_the_number_that_earned_it():
    doubted = engine.Verdict(0.005, "c", "unreliable", "", doubts=("The premium is off by about 30%.",))
    assert in_words(doubted).startswith("Unreliable, though on average c is right to about 0.5%. The premium")
    assert in_words(engine.Verdict(0, "c", "good", ""), at_most=True) == "c is exact."


def test_a_yield_near_zero_is_judged_in_basis_points():
    shown = picture("explore", "solve", gamma=2.735, seed=23)
    better, drawn = engine.solve(shown.model, engine.Projection(degree=10)), shown.cards[2].series()
    gap = max(
        np.abs(100 * drawn[phase].y - 1e4 * engine.yield_curve(better, range(1, 31), **state)).mean()
        for phase, state in cycle_states(shown.solution).items()
    )
    said = float(re.search(r"about ([\d.]+) basis points", shown.headline)[1])
    assert shown.tone == "warning" and said == pytest.approx(gap, rel=0.3)


def test_explore_prices_its_yields_once_to_draw_them_and_once_to_check_them(monkeypatch):
    priced, original = [], Pricing.__init__
    monkeypatch.setattr(
        Pricing, "__init__", lambda self, *given: priced.append(given) or original(self, *given)
    )
    assert picture("explore", "solve", gamma=1.0123).tone == "good"
    assert (
        len({id(solution) for solution, _ in priced}) == len({degree for _, degree in priced}) == len(priced)
    )


def test_a_verdict_on_one_of_two_solutions_says_which():
    assert picture("model", "errors").headline.count("By PEA, every variable is right") == 1


def test_a_model_that_misses_the_data_is_not_good_news():
    shown = picture("data", "fit")
    assert shown.tone == "neutral" and shown.headline.startswith("The model misses")


def test_weakly_identified_values_are_not_called_the_best_fit():
    assert "Press Fit" in picture("model", "data", example="two_countries").headline


@pytest.mark.parametrize(
    ("page", "view", "values"),
    [
        ("explore", "solve", {"mu": 0.1, "iteration": 3}),
        ("explore", "solve", {"model": "market", "b": 1.5, "iteration": 3}),
        ("classics", "bound", {"bound_shock": 0.04, "bound_iteration": 3}),
        ("markets", "krusell_smith", {"update": "damped", "damping": 0.6, "iteration": 3}),
    ],
)
def test_a_failed_run_has_one_account_in_plain_numbers(page, view, values):
    shown = reply(report(page, view, **values))["picture"]
    assert shown["headline"].startswith("Iteration 3 of a run that fails.") and shown["tone"] != "good"
    assert not re.search(r"\de[-+−]\d", shown["headline"])
    assert {card["tag"] for card in shown["cards"]} == {"", "iteration 3 of a failed run"}


def test_a_second_try_from_the_same_start_does_not_blame_itself():
    def failing():
        raise OutOfDomain("k falls to zero")
        yield

    tries = [Try("the rule", failing()), Try("the rule, with care", iter([Iterate(None, 0.0)]))]
    (step,) = Starts().until_one_works(tries)
    assert step.note == "Started from the rule, with care, because at the first try k falls to zero."


def test_a_small_share_is_not_rounded_to_none():
    shown = picture("classics", "storage", storage_mu=1, storage_delta=0.98, storage_elasticity=0.15)
    table = shown.cards[3].frame.loc["years without stocks, %", "value"]
    assert table < 5 and float(re.search(r"in ([\d.]+)%", shown.headline)[1]) == pytest.approx(
        table, rel=0.05
    )


def test_epstein_zin_joins_only_finished_solves():
    early, last = (picture("classics", "recursive", recursive_iteration=n).cards[0].series() for n in (0, -1))
    assert early["premium on capital"].y == pytest.approx(last["premium on capital"].y)
    assert early["this economy"].y != pytest.approx(last["this economy"].y, rel=0.01)


@pytest.mark.parametrize(("preset", "cause"), [("Benchmark", "bad luck"), ("Born patient", "most patient")])
def test_aiyagari_gives_the_interest_rate_and_why_it_is_low(preset, cause):
    shown = picture("markets", "aiyagari", **HOUSEHOLDS[preset])
    rate, insured = figures(shown.headline.partition("The interest rate is")[2])[:2]
    market = shown.cards[0].series()
    assert rate == pytest.approx(market["equilibrium"].y[0], abs=0.005) and insured == 4.04
    assert cause in shown.cards[0].hint and ("luck" in shown.cards[0].hint) == (preset == "Benchmark")


def test_krusell_smith_gives_the_forecast_that_it_draws():
    shown = picture("markets", "krusell_smith")
    law = figures(shown.headline.partition("Households forecast")[2])[:4]
    for times, (constant, slope) in zip(("bad", "good"), np.reshape(law, (2, 2)), strict=True):
        drawn = shown.cards[0].series()[f"believed, {times} times"]
        assert 100 * (constant + (slope - 1) * np.log(drawn.x)) == pytest.approx(drawn.y, abs=0.025)


def test_words_at_the_edge_of_a_plot_have_room():
    plot = Plot(
        "", Axis("x"), Axis("y"), [Line([0, 10], [0, 10]), Words([0, 10], [0, 10], ["γ = 1", "γ = 10"])]
    )
    layers = Layers(plot, Look())
    assert layers.x[0] < -0.6 and layers.x[1] > 10.6 and layers.y[1] > 11


def test_a_race_draws_the_savers_rule_at_one_income():
    others = dict.fromkeys(["pea", "simulated_pea", "projection"], False)
    rule = picture("race", "race", model="saver", **others).cards[1].series()["Time iteration"]
    slopes = np.diff(rule.y)[np.diff(rule.x) > 0] / np.diff(rule.x)[np.diff(rule.x) > 0]
    assert (np.diff(slopes) < 1e-3).all()  # concave, with no jumps
