"""The plots, the CSV files and the exported script hold the same named series."""

import contextlib
import io
import json
import re

import pandas as pd
import pytest

from dashboard.live.job import Request, reports
from dashboard.live.reply import reply
from dashboard.pages import all_pages
from dashboard.server.services import SERVICES

CODE_NAME = re.compile(r"\w+_lag\b|marginal_utility|\b[kc]\d₋₁")


def report_of(page, view="", **values):
    return list(reports(Request(1, page, view, values), all_pages(), []))[-1]


def output_of(script):
    with contextlib.redirect_stdout(io.StringIO()) as printed:
        exec(script, {})
    return printed.getvalue()


def csv_of(report, position):
    return pd.read_csv(io.StringIO(SERVICES["csv"](report, position)), dtype={"series": str})


def words_of(report):
    """All that is written on the screen about a picture."""
    picture = reply(report)["picture"]
    return json.dumps([picture["headline"], picture["cards"]], ensure_ascii=False)


def test_explores_calls_of_the_engine_print_what_is_drawn():
    quarterly = {"gamma": 4, "mu": 0.98, "sigma": 0.009, "delta": 0.99, "period": "quarter"}
    picture = report_of("explore", **quarterly, update="newton", response="projection").picture
    output = output_of(picture.script)
    capital, yields = picture.cards[1].series()["capital k"].y, picture.cards[2].series()["recession"].y
    assert (len(capital), len(yields)) == (120, 160)
    assert all(f"{x:.6f}" in output for x in (capital[39], capital[-1], yields[0], yields[-1]))


def test_each_overlaid_line_and_each_band_has_a_name():
    table = csv_of(report_of("explore", linear=True, response="projection"), 1)
    counts = table["series"].value_counts()
    assert set(counts) == {40} and {"capital k", "capital k, ±2 s.e.", "capital k, log-linear"} <= set(
        counts.index
    )


def test_the_term_premium_is_the_gap_and_not_the_bands_outline():
    table = csv_of(report_of("prices", "map"), 1)
    y = {name: rows.iloc[:, 2].to_numpy() for name, rows in table.groupby("series")}
    assert y["term premium"] == pytest.approx(y["yield"] - y["mean expected short rate"])


def test_a_state_that_never_occurs_says_which_is_drawn_instead():
    picture = report_of("prices", "map", capital=-4, productivity=4).picture
    drawn = picture.cards[0].series()["this state"]
    state = f"({drawn.x[0]:.1f}, {drawn.y[0]:.1f})".replace("-", "−").replace(".0", "")
    assert state in picture.headline and state in picture.cards[1].tag
    assert state[1:].startswith(picture.marks["capital"][1].removeprefix("the curve is for "))
    assert not report_of("prices", "map").picture.marks


@pytest.mark.parametrize("show", ["coefficients", "policy"])
def test_no_code_name_reaches_the_screen(show):
    for habit in (0.5, 0.7):
        assert not CODE_NAME.search(
            words_of(report_of("explore", model="habit", show=show, habit=habit, sigma=0.05))
        )


def test_two_types_with_one_gamma_have_two_names():
    report = report_of("markets", "agents", gamma_first=2, gamma_last=2, tilt=0.4, degree=2)
    assert list(report.picture.cards[0].series())[:2] == ["type 1, γ = 2", "type 2, γ = 2"]
    assert not CODE_NAME.search(words_of(report))
