"""What each explanation claims, asserted on the series that its step draws before and after Reveal."""

import re
from pathlib import Path

import numpy as np
import pytest

import engine
from dashboard.live.job import Request, reports
from dashboard.live.stage import focus_notices, staged
from dashboard.pages import all_pages
from dashboard.pages.race.presets import SWITCHES
from dashboard.plots import Table
from dashboard.teaching import tours
from engine.toolkit.files import read_text

pytestmark = pytest.mark.usefixtures("shared_pictures")

FILES = {path.name[:2]: path for path in Path(tours.__file__).with_name("tour_files").glob("*.toml")}
ITERATION, RESPONSE, ERRORS = "Fixed-point iteration", "Impulse response", "Euler errors"
RETURNS = "Returns over the riskless rate, per year"


class Shown:
    """One side of a step. Its focus must name cards and lines that are there."""

    def __init__(self, place, focus):
        request = Request(1, place["page"], place["view"], place["values"], focus=focus)
        *_, self.report = reports(request, all_pages(), [])
        assert not self.report.notices and not focus_notices(self.report)
        self.picture, self.headline = self.report.picture, self.report.picture.headline
        self.covered = any(entry.get("answer") for entry in focus)  # and with it the headline

    @property
    def visible(self):
        """The names of the series and of the tables that the class can see."""
        cards = [each for each in staged(self.report) if not each.aside]
        tables = {each.card.title for each in cards if isinstance(each.card, Table)}
        return tables.union(*(each.plot.series() for each in cards if each.plot))

    def card(self, title):
        return next(card for n, card in enumerate(self.picture.cards, 1) if title in (card.title, n))

    def series(self, title, name):
        return self.card(title).series()[name]

    def y(self, title, name):
        return self.series(title, name).y

    def at(self, title, name, x):
        series = self.series(title, name)
        return np.interp(x, series.x, series.y)

    def row(self, title, name):
        table = self.card(title).table()
        return table.set_index(table.columns[0]).loc[name]

    def number(self, pattern):
        return float(re.search(pattern, self.headline)[1].replace("−", "-").replace(",", ""))

    @property
    def error(self):
        """log10 of the mean Euler error."""
        return self.number(r"log₁₀ = (−[\d.]+)")


def step(tour, number):
    told = tours.read_tour(read_text(FILES[tour]))["steps"][number - 1]
    revealed = [{**entry, "answer": False} for entry in told["focus"]]
    return Shown(told["before"], told["focus"]), Shown(told["after"], revealed)


def swings(path):
    return np.abs(np.diff(path))


def alternates(path):
    return (np.diff(path)[1:] * np.diff(path)[:-1] < 0).all()


def test_a_step_that_changes_nothing_covers_its_answer():
    for tour in tours.all_tours():
        for told in tour["steps"]:
            if told["before"]["values"] == told["after"]["values"]:
                assert any(entry.get("answer") for entry in told["focus"]), told["question"]


@pytest.mark.parametrize(
    ("tour", "number", "answers"),
    [
        ("33", 1, {"no disasters", "premium", "risk-free rate"}),
        ("36", 1, {"output", "rate reaches zero"}),
        ("36", 2, {"multiplier"}),
        ("36", 4, {"no equilibrium"}),
        ("37", 1, {"premium on capital"}),
    ],
)
def test_a_curve_that_holds_the_answer_waits_for_reveal(tour, number, answers):
    before, after = step(tour, number)
    assert before.covered and not answers & before.visible and answers <= after.visible


def test_the_zero_bound_keeps_its_last_answer_to_the_end():
    assert not any("no equilibrium" in side.visible for n in (1, 2, 3) for side in step("36", n))
    assert "Normal times and crisis" in step("36", 4)[0].visible  # whose interest rate the question cites


def test_beliefs_become_rational():
    before, after = step("01", 1)
    assert 10**-before.error == pytest.approx(50, rel=0.2) and 3 < 10 ** (before.error - after.error) < 5
    gaps = np.log(after.y(ITERATION, "gap between beliefs β and their refit S(β)"))
    assert np.corrcoef(gaps, np.arange(len(gaps)))[0, 1] < -0.99
    _, settled = step("01", 2)
    assert gaps[-1] < np.log(1e-7) and settled.error > -5
    before, after = step("01", 3)
    assert before.error - after.error > 3
    assert after.y(RESPONSE, "capital k") == pytest.approx(before.y(RESPONSE, "capital k"), rel=0.003)
    cells = after.series(ERRORS, "log₁₀ error in c").columns
    near = np.hypot(np.log(cells["x"]), np.log(cells["y"])) < 0.2
    assert cells["value"][near].mean() < cells["value"][~near].mean() - 0.5
    before, after = step("01", 4)
    assert after.error > before.error + 3 and after.report.form.settings["periods"] == 10_000


def test_why_damp():
    before, after = step("02", 1)
    assert len(after.y(ITERATION, "log θ")) > 2 * len(before.y(ITERATION, "log θ"))
    assert after.y(RESPONSE, "capital k") == pytest.approx(before.y(RESPONSE, "capital k"), rel=1e-4)
    _, after = step("02", 2)
    path = after.y(ITERATION, "log θ")
    assert alternates(path) and (np.diff(swings(path)) > 0).all() and after.picture.marks["damping"][0] < 1
    before, after = step("02", 3)
    assert before.picture.solution.converged and after.picture.marks["damping"][0] > 0.65
    path = after.y(ITERATION, "log θ")[:30]
    assert alternates(path) and swings(path)[-1] < 0.02 * swings(path)[1]
    assert swings(path)[5] > 0.1 * np.ptp(path)  # so that it can be seen
    before, after = step("02", 4)
    slow, quick = (each.number(r"in ([\d,]+) iterations") for each in (before, after))
    assert 750 < slow < 850 and 3.7 < slow / quick < 4.3 and after.picture.marks["damping"][0] > 4


def test_who_smooths():
    before, after = (each.y(RESPONSE, "capital k") for each in step("03", 1))
    assert after.max() > 1.3 * before.max() and after.argmax() > before.argmax()
    _, after = step("03", 2)
    rest = after.picture.model.steady_state
    eaten = rest["c"] * after.y(RESPONSE, "consumption c")[0] / (rest["y"] * after.y(RESPONSE, "output y")[0])
    assert 0 < eaten < 0.1
    before, after = step("03", 3)
    small, large = (each.number(r"rest ([\d.]+)% above") for each in (before, after))
    assert (round(small, 1), round(large)) == (1.5, 44) and large > 25 * small
    assert (after.y("Term structure", "steady state") < before.y("Term structure", "steady state")).all()


def test_a_constraint_that_sometimes_binds():
    before, after = step("04", 1)
    assert "constraint starts to bind" not in before.card(ERRORS).series()  # nothing gives the answer away
    edge = after.series(ERRORS, "constraint starts to bind")
    assert np.corrcoef(edge.x, edge.y)[0, 1] > 0.9  # it rises with capital, and below it nothing is invested
    below = after.picture.solution.policy(
        k_lag=edge.x * after.picture.model.steady_state["k"], theta=0.95 * edge.y
    )
    assert np.abs(below["i"]).max() < 1e-12
    before, after = step("04", 2)
    smooth = [engine.accuracy(engine.solve(engine.Growth(), engine.PEA(degree=n))).mean for n in (3, 5)]
    assert 1 < 10 ** (before.error - after.error) < 2 and 100 < 10 ** (smooth[0] - smooth[1]) < 1000
    assert after.number(r"investment is off by about ([\d.]+)%") >= before.number(r"about ([\d.]+)%")
    _, after = step("04", 3)
    ours, linear = (series.y for series in staged(after.report)[0].plot.series().values())
    gaps = np.abs(ours - linear) / np.ptp(linear)
    assert gaps[-1] > 0.08 and gaps[-1] > 5 * gaps[0] and after.picture.tone != "failed"


def test_when_pea_converges():
    circle, map_ = "Eigenvalues of ∂S/∂β", "The map S"
    _, after = step("10", 1)
    level = after.series(map_, "damped").x
    assert after.series(circle, "grows").x.min() == pytest.approx(-2)
    assert level[6] / level[5] == pytest.approx(-2, rel=0.05)
    _, after = step("10", 2)
    assert after.series(circle, "stable at this λ").x.min() == pytest.approx(-3)
    assert len(after.y(circle, "dies out")) == 2 and after.picture.marks["damping"][0] == pytest.approx(2 / 3)
    _, after = step("10", 3)
    assert "damped fails" in after.headline and after.series(circle, "stable at this λ").x.max() <= 1
    assert np.hypot(after.series(map_, "Newton").x, after.series(map_, "Newton").y)[1] < 1e-6
    damped = after.series(map_, "damped")
    assert damped.x[20] > 2 * damped.x[0] and damped.y[20] < damped.y[0]  # the level away, the slope home
    learnt, lost = step("10", 4)
    before, after = (np.abs(each.y("Coefficients over time", "constant")) for each in (learnt, lost))
    assert before[-1] < 0.1 * before[0] and learnt.picture.tone == "good" and after[-1] > 2000
    assert lost.headline.startswith("This equilibrium cannot be learnt") and "iteration" not in lost.headline


@pytest.mark.slow
@pytest.mark.fuzz
def test_how_far_to_trust_it():
    degree, length = 1, 2  # the positions of the plots
    _, after = step("11", 1)
    for kind in ("quadrature", "simulation"):
        assert 10 ** -after.at(degree, kind, 1) == pytest.approx(700, rel=0.35)
    assert after.at(degree, "quadrature", 1) - after.at(degree, "quadrature", 4) > 3
    assert after.at(degree, "simulation", 1) - after.at(degree, "simulation", 4) < 0.1
    _, after = step("11", 2)
    assert 0 < after.at(length, "simulation", 2500) - after.at(length, "simulation", 25_000) < 1
    behind = after.at(length, "simulation", 25_000) - after.at(length, "quadrature", 25_000)
    assert 25_000 * 100**behind > 1e9
    _, after = step("11", 3)
    assert 30 < float(after.row("Checks", "samples rejected (5% if exact)")["quadrature"][:-1]) < 50


def test_why_rates_move_apart():
    def pivot(shown):
        curve = shown.series("The whole curve on impact", "change on impact")
        return curve.x[np.argmax(curve.y < 0)]

    _, after = step("20", 1)
    assert after.y("Interest rates", "1-quarter yield")[0] > 0 > after.y("Interest rates", "40-year yield")[0]
    assert after.y("The real economy", "consumption c").argmax() == 15
    before, after = step("20", 2)
    assert 9 <= pivot(before) <= 12 and 4 <= pivot(after) <= 6
    consumption = after.y("The real economy", "consumption c")
    assert np.argmax(consumption < consumption[0]) / 4 == pytest.approx(pivot(after), abs=1)
    shapes = [engine.curve_shape(each.y("Yield curve", "yield") / 400, 4) for each in step("20", 3)]
    assert shapes == ["rising", "humped"]
    before, after = (each.y("Term premium", "term premium") for each in step("20", 4))
    assert 0.5 < np.abs(before).max() < 2 and 8 < np.abs(after).max() / np.abs(before).max() < 12
    assert after[4:40].max() < 0


@pytest.mark.slow
@pytest.mark.fuzz
def test_leverage_and_habit():
    before, after = step("21", 1)
    premium, sd, sharpe = after.row(RETURNS, "fixed wage") / before.row(RETURNS, "fixed wage")
    assert (round(premium), round(sd), after.picture.tone) == (4, 4, "good")
    assert sharpe == pytest.approx(1, abs=0.05)
    assert after.at("Volatility of returns", "fixed wage", -2) > after.at(
        "Volatility of returns", "fixed wage", 2
    )
    _, after = step("21", 2)
    assert (
        after.y("Dividend", "fixed wage").min() < 0 and np.isnan(after.y("Stock price", "fixed wage")).any()
    )
    assert after.row(RETURNS, "fixed wage").isna().all()
    bound, us = "Hansen–Jagannathan bound", engine.US_STOCKS.sharpe
    before, after = step("21", 3)
    assert all(np.nanmax(before.y(bound, name)) < us for name in ("production", "Lucas tree", "habit tree"))
    assert after.at(bound, "habit tree", 7) > us
    assert 10 < after.at("Volatility of the riskless rate", "habit tree", 7) < 100


@pytest.mark.slow
@pytest.mark.fuzz
def test_which_method_wins():
    def digits(shown):
        return {name: -np.log10(s.y.min()) for name, s in shown.card(1).series().items() if name in SWITCHES}

    before, after = map(digits, step("31", 1))
    assert [name for name in before if before[name] < 12] == ["Time iteration"]
    assert all(after[name] > 8 for name in ("PEA", "Projection", "Value iteration"))
    assert all(after[name] < 6 for name in ("Perturbation", "PEA by simulation", "Extended path"))
    before, after = map(digits, step("31", 2))
    assert before["Projection"] - after["Projection"] > before["PEA"] - after["PEA"] + 1
    before, after = map(digits, step("31", 3))
    assert round(before["PEA"] - after["PEA"]) == 2
    assert after["Perturbation"] < 3 and max(after, key=after.get) in (
        "Time iteration",
        "Value iteration",
        "Projection",
    )


@pytest.mark.slow
@pytest.mark.fuzz
def test_what_ignoring_risk_costs():
    horizon, line = "Error against the horizon", "ends on the linear solution"
    before, after = step("32", 1)
    assert before.y(horizon, line)[-1] < 1e-10
    bias = after.y(horizon, line)
    assert bias[-1] == pytest.approx(0.015, abs=0.002) and bias[-2] == pytest.approx(bias[-1], rel=0.02)
    assert after.y("Error against the draws", "stochastic")[-1] < bias[-1] / 5
    _, after = step("32", 2)
    assert 3.5 < after.y(horizon, line)[-1] / bias[-1] < 4


@pytest.mark.slow
@pytest.mark.fuzz
def test_who_owns_the_capital():
    def gaps(shown):
        return {
            name: np.ptp(s.y) for name, s in shown.card("The aggregate against one agent").series().items()
        }

    _, after = step("41", 1)
    assert max(gaps(after).values()) < 0.02
    _, after = step("41", 2)
    bold, cautious = (
        after.y("Who saves after a shock", name) for name in ("type 1, γ = 0.5", "type 2, γ = 4")
    )
    assert cautious[-1] > 0 > bold[-1] and abs(cautious[-1] + bold[-1]) < 0.3 * (cautious[-1] - bold[-1])
    bold, cautious = (after.y("Who consumes after a shock", x) for x in ("type 1, γ = 0.5", "type 2, γ = 4"))
    assert bold.max() > cautious.max() and cautious[-1] > max(bold[-1], 0)
    before, after = map(gaps, step("41", 3))
    assert max(before.values()) == pytest.approx(0.6, abs=0.05) and max(after.values()) < 0.2
    assert after["steady state"] < 0.2 * max(after.values())


@pytest.mark.slow
@pytest.mark.fuzz
def test_what_a_price_knows():
    def fit(shown):
        dots = shown.series("The price against the signals", "one meeting of the market")
        return np.corrcoef(dots.x, dots.y)[0, 1]

    def bets(shown):
        return [series.y[-1] - series.y[0] for series in shown.card("Who holds the shares").series().values()]

    _, after = step("42", 1)
    assert np.abs(bets(after)).max() < 1e-6 and after.y("Trading volume", "these settings")[0] < 1e-4
    before, after = step("42", 2)
    assert fit(before) > 0.9999 > 0.99 > fit(after) and np.sign(bets(after)).tolist() == [1, -1, -1]
    before, after = step("42", 3)
    revealed = [
        each.y("How much the price reveals", "the price, at these settings") for each in (before, after)
    ]
    assert revealed[1] < revealed[0] and bets(after)[0] < bets(before)[0]


def test_the_taylor_principle():
    def inflation(shown):
        return next(s.y[0] for name, s in shown.card(RESPONSE).series().items() if name.endswith("pi"))

    before, after = map(inflation, step("51", 1))
    assert before < after < 0
    before, after = ([name[:8] for name in each.card("Eigenvalues").series()] for each in step("51", 2))
    assert (before[0], after[0]) == ("2 stable", "3 stable")
    before, after = step("51", 3)
    history = "The same shocks"
    assert before.y(history, "first order") == pytest.approx(before.y(history, "PEA"), abs=1e-3)
    assert after.y(history, "first order").min() < after.y(history, "PEA").min() == pytest.approx(-0.5)
    errors = np.sort(after.card("Errors by equation").table()["first order"])
    assert errors[-1] > -3 and errors[-2] < -10


@pytest.mark.slow
@pytest.mark.fuzz
def test_do_the_papers_hold_up():
    def gap(shown):
        series = shown.card(1).series()
        pairs = [
            (s, series[name.removesuffix(", published")]) for name, s in series.items() if "published" in name
        ]
        return max(np.abs(np.interp(theirs.x, ours.x, ours.y) / theirs.y - 1).max() for theirs, ours in pairs)

    _, after = step("60", 1)
    published = after.card("Verdicts").table().set_index("result")["published"]
    pairs = [(name, name.replace("Ordinary", "Chebyshev")) for name in published.index if "Ordinary" in name]
    assert max(float(published[ordinary]) - float(published[other]) for ordinary, other in pairs) > 1
    before, after = map(gap, step("60", 2))
    assert before == pytest.approx(0.003, abs=0.001) and after == pytest.approx(0.03, abs=0.005)
    _, after = step("60", 3)
    ours, theirs = after.series(1, "fixed wage"), after.series(1, "fixed wage, published")
    assert ours.x[-1] == pytest.approx(0.04, abs=1e-3) and ours.y[-1] < min(0.2, theirs.y[0])
    assert engine.US_STOCKS.premium == pytest.approx(0.085, abs=5e-4)
