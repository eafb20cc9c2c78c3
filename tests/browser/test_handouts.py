"""Handouts, opened from the disk with no network, beside the server's own page."""

import io
import json

import numpy as np
import pandas as pd
import pytest

from dashboard.commands.cli import main
from dashboard.pages import all_pages
from dashboard.teaching.tours import all_tours
from tests.browser.driver import Lab

PLOT = "Impulse response"
ADDRESS_HAS = "(words) => location.search.includes(words)"  # it is written a moment after a change
MARKUP = "</script><img src=x onerror=window.ran=1> <!-- pictures --> {{ 7*7 }}"


@pytest.fixture
def opened(browser, tmp_path):
    """Write a handout by these arguments, or take a file, and open it offline."""
    labs = []

    def open_handout(*arguments, path=tmp_path / "handout.html"):
        assert not arguments or main(["handout", *arguments, "--output", str(path)]) == 0
        labs.append(lab := Lab(browser, path.as_uri()))
        lab.context.set_offline(True)
        lab.page.goto(lab.url)
        return lab.settle()

    yield open_handout
    for lab in labs:
        lab.context.close()
        assert lab.problems == []


def assert_same_lines(lab, picture):
    series = next(plot for plot in picture.plots if plot.title == PLOT).series()
    lines = {label: y for label, (_, y) in lab.lines(PLOT).items() if label}
    assert len(lines) > 1
    for label, y in lines.items():
        np.testing.assert_array_equal(y, series[label].y)


def downloaded_csv(lab):
    lab.press("Export")
    with lab.page.expect_download() as download:
        lab.press(f"{PLOT} as CSV")
    lab.press("Close")
    return pd.read_csv(io.StringIO(download.value.path().read_text("utf-8-sig")))


def test_sliders_readouts_pin_and_predict_give_the_servers_numbers(opened, lab):
    explore = all_pages()["explore"].views[0]
    link = "http://localhost:5006/dashboard?v=2&page=explore&rho=0.9&gamma=2"
    offline = opened(link, "--vary", "gamma=1,2,5", "degree=2,3")
    assert (offline.value("gamma"), offline.value("rho")) == (2, 0.9)
    assert offline.control("rho").locator("input[type=range]").is_disabled()
    assert_same_lines(offline, explore.picture(rho=0.9, gamma=2))
    assert offline.drag("gamma", 1).set("degree", 3).value("gamma") == 5
    assert_same_lines(offline, explore.picture(rho=0.9, gamma=5, degree=3))

    offline.press("Predict").set("gamma", 1.2)
    assert offline.value("gamma") == 1  # the nearest that was recorded
    assert_same_lines(offline, explore.picture(rho=0.9, gamma=5, degree=3))
    assert_same_lines(
        offline.press("Reveal (R)").press("Predict"), explore.picture(rho=0.9, gamma=1, degree=3)
    )

    for tab in (offline, lab.open(rho=0.9, gamma=1, degree=3)):
        tab.press("Pin").set("gamma", 2).press("Dark").press("Projector")
    assert offline.layer(PLOT, "lines")["line_alpha"] == lab.layer(PLOT, "lines")["line_alpha"]
    for ours, theirs in zip(*(tab.layer(PLOT, "lines")["ys"] for tab in (offline, lab)), strict=True):
        np.testing.assert_allclose(ours, theirs, rtol=1e-12)
    assert offline.page.locator("#pinned").get_by_text("drawn faint").is_visible()
    assert "γ = 1" in offline.page.inner_text("#pinned")
    pd.testing.assert_frame_equal(downloaded_csv(offline), downloaded_csv(lab), check_dtype=False)
    offline.card(PLOT).locator(".figure").hover()
    offline.page.locator(".readout", has_text="(pinned)").wait_for()


def test_text_from_a_tour_or_a_model_stays_text(opened, tmp_path):
    text = json.dumps(f"var x (long_name='{MARKUP}'); varexo e; model; x = 0.5*x(-1) + e; end;")
    words = json.dumps(MARKUP)
    steps = (
        f'[[step]]\npage = "model"\nstart = {{ text = {text} }}\nquestion = {words}\nexplanation = {words}'
    )
    (tmp_path / "mine.toml").write_text(f"format = 2\ntitle = {words}\n{steps}\n")
    offline = opened("--tour", str(tmp_path / "mine.toml"))
    assert MARKUP in offline.page.inner_text("#tour")
    assert MARKUP in offline.control("text").locator("textarea").input_value()
    assert MARKUP in offline.press("Reveal (R)").page.inner_text("#tour")
    assert offline.page.evaluate("window.ran") is None and offline.page.locator("img").count() == 1


def test_the_export_menu_states_the_size_and_saves_a_handout(opened, lab, tmp_path):
    lab.open(gamma=2).press("Export").press("This view as a handout")
    lab.page.locator('dialog input[value="degree"]').check()
    lab.page.locator("dialog").get_by_text("5 pictures: about").wait_for()
    with lab.page.expect_download() as download:
        lab.press("Save")
    download.value.save_as(tmp_path / "saved.html")
    offline = opened(path=tmp_path / "saved.html").set("degree", 4)
    assert_same_lines(offline, all_pages()["explore"].views[0].picture(gamma=2, degree=4))


@pytest.mark.slow
@pytest.mark.load
def test_explore_over_gamma_and_the_degree_is_under_ten_megabytes(opened, tmp_path):
    offline = opened("explore", "--vary", "gamma", "degree").set("gamma", 10).set("degree", 5)
    assert (tmp_path / "handout.html").stat().st_size < 10e6
    assert_same_lines(offline, all_pages()["explore"].views[0].picture(gamma=10, degree=5))


@pytest.mark.slow
@pytest.mark.load
@pytest.mark.parametrize("tour", all_tours(), ids=lambda tour: tour["title"])
def test_every_tour_makes_a_handout_that_plays_to_its_end(opened, tour, shared_pictures):
    offline = opened("--tour", tour["title"])
    for step in tour["steps"]:
        for place, words, button in (
            (step["before"], step["question"], "Reveal (R)"),
            (step["after"], step["explanation"], "Finish" if step is tour["steps"][-1] else "Next"),
        ):
            assert words in offline.page.inner_text("#tour")
            offline.page.wait_for_function(ADDRESS_HAS, arg=f"view={place['view']}", polling=20)
            assert len(offline.titles) == len(step["focus"]) or not step["focus"]
            assert offline.page.locator("#pinned").is_hidden() == (place["pin"] is None) or step["focus"]
            offline.press(button)


def test_a_links_pin_is_kept_and_no_locked_slider_is_advised(opened):
    explore = all_pages()["explore"].views[0]
    offline = opened("?v=2&page=explore&mu=0.1&pin=1&pin.mu=&pin.rho=0.5", "--vary", "gamma=1,2")
    pinned = next(plot for plot in explore.picture(rho=0.5).plots if plot.title == PLOT).series()
    for tab in (offline, offline.set("gamma", 2)):
        assert pinned["consumption c"].y.tolist() in tab.layer(PLOT, "lines")["ys"]
    cure = explore.picture(mu=0.1).cure
    assert cure.text[-12:] not in offline.set("gamma", 1).headline and "Diverged" in offline.headline
