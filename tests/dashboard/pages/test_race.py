import numpy as np
import pytest

import engine
from dashboard.live.page import Picture
from dashboard.pages.race import PAGE, models
from dashboard.pages.race.presets import PRESETS, SWITCHES, matching
from dashboard.plots import Dots, race
from dashboard.plots.layers import Layers, Look
from engine.studies.race.contenders import CONTENDERS

pytestmark = pytest.mark.usefixtures("shared_pictures")

RACE = PAGE.view("race")


def only(*names, **settings):
    offered = RACE.form(settings).settings
    return {**{switch: name in names for name, switch in SWITCHES.items() if switch in offered}, **settings}


def card(picture, title):
    return next(card for card in picture.cards if card.title == title)


def test_each_method_has_a_switch_a_good_preset_and_a_bad_one():
    assert list(SWITCHES) == list(CONTENDERS)
    fates = sorted((preset.contender, preset.fate == "loses") for preset in PRESETS)
    assert fates == sorted((name, loses) for name in CONTENDERS for loses in (False, True))
    assert [matching(RACE.form(preset.values).settings) for preset in PRESETS] == PRESETS


def test_a_presets_sentence_goes_with_any_racer_that_it_speaks_of():
    form = RACE.form({**PRESETS[0].values, "projection": False})
    assert matching(form.settings) is None
    assert form.controls[1].spec(form.settings, form.display)["chosen"] == ""


@pytest.mark.slow
@pytest.mark.fuzz
@pytest.mark.parametrize("preset", PRESETS, ids=lambda preset: preset.name)
def test_a_preset_keeps_its_promise(preset):
    picture = RACE.picture(**preset.values)
    table = card(picture, race.STANDINGS).frame
    errors, ours = table[["error", "inside"]], table.loc[preset.contender]
    kept = {
        "wins": table.index[0] == preset.contender and ours["verdict"] in ("good", "rough"),
        "is exact": ours["error"] == -13 > ours["inside"],
        "loses": ours["error"] > table["error"].min() + 0.5,
    }
    assert kept[preset.fate], errors
    assert preset.why in picture.headline


@pytest.mark.parametrize("model", models.offered())
def test_every_model_races(model):
    names = ("Time iteration", "PEA") if model == "saver" else ("Perturbation", "Extended path")
    picture = RACE.picture(**only(*names, model=model))
    grade = card(picture, race.STANDINGS).frame["verdict"].iloc[0]
    assert picture.tone == {"good": "good", "rough": "warning", "unreliable": "failed"}[grade]
    assert [plot.title for plot in picture.plots] == [race.TIME, race.POLICIES, race.GAPS, race.ERRORS]
    assert all(np.isfinite(plot.table().iloc[:, 2].astype(float)).any() for plot in picture.plots)


def test_results_fill_in_and_the_script_prints_them(capsys, monkeypatch):
    monkeypatch.setattr("dashboard.live.page.BETWEEN_PICTURES", 0)
    settings = RACE.form(only("PEA", "Perturbation")).settings
    pictures = [step for step in RACE.compute(settings) if isinstance(step, Picture)]
    dots = [sum(len(m.x) for m in card(p, race.TIME).marks if isinstance(m, Dots)) for p in pictures]
    assert dots == [*range(1, 9), 8]
    assert "needs a second solution" in card(pictures[0], race.GAPS).text
    exec(pictures[-1].script, {})
    assert "degree 8" in capsys.readouterr().out


def test_rounding_lies_flat_where_every_method_is_exact():
    picture = RACE.picture(**only("PEA", "Perturbation", mu=0))
    for title in (race.TIME, race.GAPS, race.ERRORS):
        plot = card(picture, title)
        low, high = Layers(plot, Look()).y
        assert np.log10(plot.table().iloc[:, 2].max()) < low + (high - low) / 3


def test_the_error_in_the_answer_decides_and_not_the_euler_error():
    wild = {"model": "lucas", "gamma": 10, "rho": 0.99, "sigma": 0.1}
    picture = RACE.picture(**only("Projection", "Tauchen", "Perturbation", **wild))
    assert picture.tone == "failed" and picture.headline.startswith("No winner: no method has solved it well")
    picture = RACE.picture(**only("PEA", "Projection", "Tauchen", model="lucas", gamma=7))
    table = card(picture, race.STANDINGS).frame
    assert table["error"].is_monotonic_increasing and table.loc["Tauchen", "error"] > table["error"].min() + 3
    assert "Tauchen" not in picture.headline


def test_no_winner_is_named_where_no_answer_can_be_checked():
    """The most self-consistent answer here is 19% off."""
    standings = engine.race(engine.Growth(gamma=10, rho=0.99), ["PEA", "Projection"])
    assert standings.winner is None and not standings.table["grade"].isin(["good", "rough"]).any()
    assert engine.race(engine.Growth(), ["PEA", "Perturbation"]).winner.contender == "PEA"


def test_a_failure_is_shown_with_its_cause():
    picture = RACE.picture(**only("Tauchen", model="habit", habit=0.7, sigma=0.05))
    assert picture.tone == "failed"
    assert picture.headline.startswith("No winner") and "The habit is too strong" in picture.headline
    with pytest.raises(ValueError, match="Switch on at least one"):
        RACE.picture(**only())


def test_the_mean_of_gagnon_and_taylors_dividend_stays_at_eight():
    settings = RACE.form({"model": "levels", "rho": 0.5}).settings
    assert models.model_of(settings).intercept == 4


@pytest.mark.parametrize(
    ("view", "settings", "word"),
    [("countries", {"countries": 2}, "Smolyak"), ("path", {"horizon": 5}, "4096")],
)
def test_the_side_contests_scripts_run(view, settings, word, capsys):
    exec(PAGE.view(view).picture(**settings).script, {})
    assert word in capsys.readouterr().out


def test_draws_are_refused_for_a_growth_model():
    picture = PAGE.view("path").picture(model="growth")
    assert "endowment economies" in card(picture, race.DRAWS).text
    assert "ExtendedPath" not in card(picture, race.DRAWS).text
    assert len(picture.plots) == 1


@pytest.mark.parametrize(
    ("settings", "words"),
    [
        ({"model": "market", "b": -3}, "Many stable solutions"),
        ({"model": "habit", "gamma": 10, "habit": 0.7, "sigma": 0.05, "rho": 0}, "stand for the truth"),
    ],
)
def test_no_error_is_shown_where_it_cannot_be_known(settings, words):
    with pytest.raises(ValueError, match=words):
        PAGE.view("path").picture(**settings)
