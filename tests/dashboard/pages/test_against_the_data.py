import contextlib
import io

import pytest

import engine
from dashboard.live.job import Request, reports
from dashboard.live.page import Picture
from dashboard.notebook import embed
from dashboard.pages import all_pages
from dashboard.pages.data import choices
from dashboard.pages.your_model.file import EXAMPLES
from dashboard.server.services import SERVICES
from tests.dashboard.pages.checks import assert_presentable
from tests.dashboard.teaching.test_tour_claims import step

BUILT_IN, OWN = all_pages()["data"].view("fit"), all_pages()["model"].view("data")
US = {"y": "gdp", "c": "consumption", "i": "investment"}


def upload(table):
    return choices.unpack({"mine.csv": table.to_csv(sep=";", decimal=",").encode()})


def cards(picture):
    return {card.title: card for card in picture.cards}


def test_the_plots_hold_the_engines_moments():
    series = cards(BUILT_IN.picture(sigma=0.02))["Volatility"].series()
    table = engine.data_moments(engine.us_data(), "hp").loc[list(US.values())]
    assert series["data"].y == pytest.approx(table["sd"].to_numpy())
    assert series["sd(i), ±2 s.e."].columns["high"][0] == pytest.approx(table.eval("sd + 2 * sd_se").iloc[2])
    solution = engine.solve(engine.Growth(gamma=4, mu=0.98, sigma=0.02, delta=0.99), engine.PEA())
    assert series["model"].y == pytest.approx(engine.moments(solution, "hp").loc[list(US), "sd"], rel=0.05)


@pytest.mark.parametrize(
    ("view", "values"),
    [
        (BUILT_IN, {}),
        (BUILT_IN, {"free": "gamma,rho,sigma", "weights": "identity", "period": "year"}),
        (BUILT_IN, {"model": "lucas", "free": "rho,sigma"}),
        (OWN, {"example": "labour", "free": "gamma,rho,stderr_eps"}),
        (OWN, {"example": "new_keynesian"}),
    ],
)
def test_fit_moves_the_sliders_to_where_the_picture_says_that_the_fit_is_best(view, values):
    assert "Press Fit" in view.picture(**values).headline
    steps = [x for x in view.steps(view.form(values | {"fit": True})) if isinstance(x, Picture)]
    assert len({tuple(x.moves.values()) for x in steps}) > 2 and not steps[-1].progress
    after = view.picture(**values, **steps[-1].moves)
    assert "This is the best fit" in after.headline and not after.moves
    assert cards(after)["Estimates"].frame["standard error"].notna().any()
    assert_presentable(after)


@pytest.mark.parametrize("example", EXAMPLES)
def test_each_example_opens_beside_the_data(example):
    picture, period = OWN.picture(example=example), OWN.form({"example": example}).settings["period"]
    assert (period == "year") == (example in ("growth", "two_countries"))
    model, data = (cards(picture)["Volatility"].series()[name].y[0] for name in ("model", "data"))
    assert 0.05 < model / data < 20, "The units are wrong by a factor of 100."
    assert_presentable(picture)


def test_an_upload_is_paired_by_name_sets_the_period_and_goes_into_the_script():
    table = engine.us_data("year")[["investment", "gdp"]].set_axis(['it\'s "mine"', "GDPC1"], axis=1)
    values = {"data": upload(table), "column.1": "i", "last_year": 2000, "moments": "sd"}
    settings, picture = BUILT_IN.form(values).settings, BUILT_IN.picture(**values)
    assert (settings["period"], settings["column.2"]) == ("year", "y")
    assert cards(picture)["Persistence"].tag == "not matched"
    with contextlib.redirect_stdout(io.StringIO()):
        exec(picture.script, found := {})
    assert found["fit"].moments["data"].tolist() == pytest.approx(
        cards(picture)["Volatility"].series()["data"].y
    )
    assert len(found["data"]) == 41


@pytest.mark.parametrize(
    ("values", "cause"),
    [
        ({"data": "not a table"}, "No column of dates"),
        ({"data": upload(engine.us_data()), "period": "year"}, "for each quarter, but a period is a year"),
        ({"column.2": "y"}, "y is measured by both gdp and consumption"),
        ({"moments": "none"}, "no moment to match"),
        ({"free": "none", "fit": True}, "nothing to fit"),
        ({"first_year": 2008}, "at least 20"),
        ({"data": "," * 900 + "\n" * 900}, "limits are 12 series"),
    ],
    ids=range(7),
)
def test_a_choice_that_cannot_work_is_explained_and_the_controls_stay(values, cause):
    *_, report = reports(Request(1, "data", values=values), all_pages(), [])
    assert cause in report.picture.headline and "data" in report.form.named


def test_investment_that_turns_negative_is_still_drawn():
    assert cards(BUILT_IN.picture(sigma=0.1))["Volatility"].series()["model"].y[2] > 20


def test_an_upload_has_limits():
    wide = engine.us_data().assign(**{f"x{n}": 1.5 for n in range(8)})
    with pytest.raises(ValueError, match=r"13 series .* limits are 12"):
        upload(wide)
    *_, report = reports(Request(1, "data"), all_pages(), [])
    with pytest.raises(ValueError, match="one file at a time"):
        SERVICES["upload"](report, {"control": "data", "files": [("a.csv", ""), ("b.csv", "")]})


def test_the_tours_claims():
    before, after = step("55", 1)
    model, data = after.y("Volatility", "model"), after.y("Volatility", "data")
    assert model / before.y("Volatility", "model") == pytest.approx(4 / 3, rel=0.01)
    assert model[0] == pytest.approx(data[0], rel=0.03) and model[1] < data[1] / 2 and model[2] < data[2]
    before, after = step("55", 2)
    assert [before.y("Persistence", name)[0].round(2) for name in ("model", "data")] == [0.69, 0.85]
    assert after.y("Persistence", "model")[0] < 0.71
    _, after = step("55", 3)
    assert round(after.picture.moves["gamma"], 1) == 0.7
    assert "misses 4 of 8" in after.headline and "J test rejects" in after.headline


def test_fit_moves_the_widgets_of_a_notebook_too():
    app = embed("data")
    app.widgets["free"].value = ["sigma"]
    app.widgets["fit"].value = True
    assert "This is the best fit" in app.picture.headline and not app.widgets["fit"].value
    assert app.widgets["sigma"].value > 0.012 and app.widgets["gamma"].value == 4
