import re

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import engine
from dashboard.pages import all_pages
from dashboard.pages.prices import PAGE
from dashboard.pages.prices.economy import PRESETS
from dashboard.plots import Heatmap, Line, Note, Shade
from tests.engine.analysis.prices.prices_reference import solved

VIEWS = [view.slug for view in PAGE.views]


def picture(view, **values):
    known = PAGE.view(view).form({}).settings
    return PAGE.view(view).picture(**{name: x for name, x in values.items() if name in known})


def lines(plot):
    return {mark.label: np.array([mark.x, mark.y], float) for mark in plot.marks if isinstance(mark, Line)}


def test_it_has_every_slider_of_explore():
    def sliders(view):
        return {c.name: (c.low, c.high) for c in view.form({}).controls if hasattr(c, "low")}

    explore = sliders(all_pages()["explore"].views[0])
    del explore["nodes"]  # which is for kinks in users' models
    assert all(explore.items() <= sliders(view).items() for view in PAGE.views)
    assert not any("psi_form" in view.form({}).settings for view in PAGE.views)


@pytest.mark.parametrize("preset", PRESETS)
def test_each_preset_fills_each_view_without_a_warning(preset):
    for view in VIEWS:
        found = picture(view, **PRESETS[preset])
        explained = "Missing dots are explained below" in found.headline
        assert (found.tone, len(found.cards)) == ("good", 4 + explained)
        assert "premium on the" not in found.headline


@pytest.mark.parametrize(
    ("capital", "productivity", "shape"),
    [(-1, -1.5, "humped"), (1, 1.5, "dipped"), (1.5, -1, "rising"), (-1.5, 1, "falling"), (-4, 4, "falling")],
)
def test_the_curve_is_that_of_the_picked_state(capital, productivity, shape):
    found = picture("map", capital=capital, productivity=productivity)
    curve = lines(found.cards[1])
    assert f"the curve is {shape}" in found.headline
    assert engine.curve_shape(curve["yield"][1] / 400, 4) == shape
    gap = 100 * (curve["yield"][1] - curve["mean expected short rate"][1])
    np.testing.assert_allclose(lines(found.cards[3])["term premium"], [np.arange(1, 161) / 4, gap], atol=1e-9)


def test_the_history_shades_low_output_and_its_curve_follows_the_date():
    found = picture("history", date=100)
    output, rates = lines(found.cards[0])["output y"], lines(found.cards[2])
    (shade,) = (mark for mark in found.cards[0].marks if isinstance(mark, Shade))
    shaded = np.any([(a < output[0]) & (output[0] < b) for a, b in shade.stretches], axis=0)
    assert shaded.sum() == 75
    assert output[1, shaded].max() < output[1, ~shaded].min()
    ends = lines(found.cards[1])["yield"][1, [0, -1]]
    assert ends == pytest.approx([rates["short"][1, 100], rates["long"][1, 100]])


def test_responses_are_per_year_and_match_chebyshev_collocation():
    found = picture("responses")
    assert [y[0] for _, y in lines(found.cards[0]).values()] == pytest.approx([9.71, -0.19, -2.38], abs=0.04)
    assert lines(found.cards[1])["capital"][1].argmax() == 33


def test_the_tables_are_per_year():
    table = picture("premium", degree=5).cards[2].frame
    assert table.loc["consumption"].tolist()[:2] == pytest.approx([4 * 0.0073, 2 * 0.623], rel=0.05)
    assert table.loc["consumption", "Sharpe ratio"] == pytest.approx(
        2 * engine.equity_premium(solved("quarterly")).sharpe
    )
    np.testing.assert_allclose(table["premium, %"] / table["s.d., %"], table["Sharpe ratio"])


def test_missing_premia_of_one_kind_share_a_row():
    table = picture("premium", habit=0.7, gamma=10, sigma=0.02).cards[4].frame
    assert table.loc[["habit tree"], "γ"].tolist() == ["2", "4, 7, 10"]
    assert table["reason"].iloc[-1].startswith("At γ = 4: The habit is too strong")


def test_without_habit_the_two_trees_agree():
    found = lines(picture("premium", habit=0).cards[0])
    np.testing.assert_allclose(found["habit tree"], found["Lucas tree"], rtol=1e-3)


def test_too_high_a_wage_is_reported_and_nothing_undefined_is_drawn():
    found = picture("stocks", wage_share=0.938)
    assert found.tone == "warning"
    assert re.search(r"wage of 2\.38\..*Dividends are negative 1\.\d+% of the time", found.headline)

    found = picture("stocks", wage_share=0.98)
    volatility, price = (lines(found.cards[n])["fixed wage"][1] for n in (0, 2))
    assert "returns are undefined" in found.headline
    assert 0 < np.isnan(price).sum() < len(price)
    assert np.nanmin(price) > 0
    assert (np.isnan(volatility) == np.isnan(price)).all()
    assert found.cards[1].frame.loc["fixed wage"].isna().all()
    assert "fixed wage" not in lines(picture("premium", wage_share=1).cards[0])
    assert "fixed wage" not in lines(picture("responses", wage_share=1).cards[1])


def test_prices_that_cannot_be_trusted_are_flagged_or_refused():
    wild = {**PRESETS["Annual"], "gamma": 10}
    assert "Yields may be off" in picture("map", **wild).headline
    assert isinstance(picture("responses", **wild).cards[1], Note)
    with pytest.raises(ValueError, match="hardly ever visits"):
        picture("stocks", **wild)


@pytest.mark.slow
@pytest.mark.fuzz
@settings(max_examples=60)
@given(
    st.sampled_from(VIEWS),
    st.fixed_dictionaries(
        {
            "model": st.sampled_from(["growth", "irreversible"]),
            "gamma": st.floats(0.25, 10),
            "mu": st.floats(0, 0.99),
            "rho": st.floats(0, 0.99),
            "sigma": st.floats(0.001, 0.1),
            "delta": st.floats(0.9, 0.995),
            "degree": st.integers(1, 5),
            "period": st.sampled_from(["year", "quarter"]),
            "wage_share": st.floats(0, 1),
            "size": st.floats(-3, 3),
            "response": st.sampled_from(["path", "generalised"]),
        }
    ),
)
def test_any_setting_gives_a_picture_or_a_reason(view, values):
    try:
        found = picture(view, **values)
    except ValueError as error:
        assert any(advice in str(error) for advice in ("Try", "try", "Make")), error
        return
    assert "nan" not in found.headline
    for mark in (mark for plot in found.plots for mark in plot.marks):
        assert not np.isinf(
            mark.values if isinstance(mark, Heatmap) else np.asarray(mark.points(), float)
        ).any()


@pytest.mark.parametrize("view", VIEWS)
def test_each_views_script_runs(view, capsys):
    exec(picture(view, start="boom").script, {})
    assert capsys.readouterr().out
