"""Every step of the Classics tours claims something, and the pictures before and after it bear it out."""

import re

import numpy as np
import pytest
from pytest import approx

from dashboard.pages.classics import PAGE
from dashboard.teaching import tours

pytestmark = pytest.mark.usefixtures("shared_pictures")

STEPS = {
    (step["before"]["view"], n): step
    for tour in tours.all_tours()
    for n, step in enumerate(tour["steps"], start=1)
    if step["before"]["page"] == "classics"
}


class Shown:
    """Reads figures off a picture, as the class does."""

    def __init__(self, picture):
        self.picture, self.cards = picture, {card.title: card for card in picture.cards}

    def after(self, words):
        """The number that follows these words in the headline."""
        return float(re.search(rf"{words} (−?\d+\.?\d*)", self.picture.headline)[1].replace("−", "-"))

    def line(self, title, name):
        return self.cards[title].series()[name].y

    def long_run(self, row, column):
        return self.cards["In the long run"].frame.loc[row, column]

    def crisis(self, row, column="crisis"):
        frame = self.cards["Normal times and crisis"].frame
        return frame.loc[frame.index.str.startswith(row), column].item()

    @property
    def returns(self):
        return self.after("premium is"), self.after("rate of")


def premium_1(before, after):
    assert before.returns[0] == 0.29 and round(after.returns[0], 1) == 2.7 and round(after.returns[1]) == 13


def premium_2(before, after):
    assert round(before.returns[1] - after.returns[1]) == 15 and round(after.returns[1]) == -2
    assert round(after.returns[0], 1) == 6.5


def premium_3(before, after):
    assert np.round(after.returns, 1).tolist() == [6.6, 1.0]


def premium_4(before, after):
    assert 0.4 < after.returns[0] / before.returns[0] < 0.5 and round(after.returns[1]) == 12


def saving_1(before, after):
    assert (before.after("binds in"), after.after("binds in")) == (22, 15)
    assert 2.6 < after.after("average") / before.after("average") < 3


def saving_2(before, after):
    assert (before.after("and consumption is"), after.after("and consumption is")) == (58, 94)


def saving_3(before, after):
    assert 7 < after.picture.solution.iterations / before.picture.solution.iterations < 14
    assert after.line("Consumption and cash", "y = 1.00") == approx(
        before.line("Consumption and cash", "y = 1.00")
    )


def storage_1(before, after):
    assert before.after("autocorrelation of") == 0.23 and after.after("autocorrelation of") > 0.5
    assert before.after("skewness of") == 2.4 and round(after.after("skewness of")) == 4


def storage_2(before, after):
    assert before.after("run out in") == 16 and after.after("run out in") > 60
    assert after.long_run("price: s.d. over mean", "value") < 0.1


def bound_1(before, after):
    assert [round(x) for x in (before.crisis("interest"), before.crisis("output"))] == [1, -2]
    assert round(after.crisis("output")) == -7 and after.crisis("interest") == 0 > after.crisis("inflation")


def bound_2(before, after):
    assert [round(each.crisis("output"), 1) for each in (before, after)] == [-7.0, -4.2]
    assert after.crisis("inflation") > before.crisis("inflation") and after.crisis("interest") == 0
    assert after.line("The spending multiplier", "multiplier")[0] < 1


def bound_3(before, after):
    assert round(after.crisis("output"), 1) == -4.7 and 0 < after.crisis("interest") < 0.2
    assert after.crisis("inflation") > before.crisis("inflation")


def bound_4(before, after):
    assert 0 < before.crisis("interest", "normal") < 0.1
    assert after.picture.tone == "failed" and "c falls towards zero" in after.picture.headline


def recursive_1(before, after):
    assert (
        round(after.returns[0] / before.returns[0]) == 12 and 0 < before.returns[1] - after.returns[1] < 0.3
    )
    for name in ("output y", "consumption c", "investment i"):
        assert after.line("Impulse response", name) == approx(before.line("Impulse response", name), abs=0.01)


def recursive_2(before, after):
    assert (before.returns[0], after.returns[0]) == (0.18, 0.29)
    impacts = [each.line("Impulse response", "investment i")[0] for each in (before, after)]
    assert (
        after.line("Impulse response", "output y")[0] == approx(1)
        and impacts[0] > 1.7
        and 1 < impacts[1] < 1.2
    )


def stops_1(before, after):
    assert round(after.long_run("mean debt", "planner") / after.long_run("mean debt", "market"), 2) == 0.97
    assert (after.after("binds in"), round(after.after("worth"), 2)) == (18, 0.03)
    assert 4.5 < after.after("and") < 5


def stops_2(before, after):
    assert [round(each.long_run("its lowest value", "market"), 2) for each in (before, after)] == [0.58, 0.73]
    assert after.after("binds in") > before.after("binds in")


def taxes_1(before, after):
    assert after.line("The tax rate", "complete markets") == approx(18.3, abs=0.05)
    eve, outbreak, last_year = after.line("The tax rate", "risk-free debt")[[12, 13, 24]]  # the long war
    assert outbreak > eve + 1 and last_year > outbreak + 2
    assert np.diff(after.line("Debt due", "complete markets")[[12, 13]]) < -0.1


def taxes_2(before, after):
    assert round(after.long_run("tax: autocorrelation", "risk-free debt"), 2) == 0.95


def taxes_3(before, after):
    def both(row):
        return [each.long_run(row, "risk-free debt") for each in (before, after)]

    assert np.round(both("tax: s.d., points"), 1).tolist() == [2.5, 3.6]
    assert np.diff(both("tax: autocorrelation")) < -0.05 and 45 < both("years at a debt limit, %")[1] < 55


@pytest.mark.parametrize(("view", "n"), STEPS)
def test_the_pictures_bear_out_the_step(view, n):
    step = STEPS[view, n]
    before, after = (Shown(PAGE.view(view).picture(**step[when]["values"])) for when in ("before", "after"))
    assert {entry["plot"] for entry in step["focus"]} <= before.cards.keys() & after.cards.keys()
    globals()[f"{view}_{n}"](before, after)


def test_every_view_has_a_tour():
    assert {view for view, _ in STEPS} == {view.slug for view in PAGE.views}
