"""What every page gets from the shell, tried on Explore."""

import io
import re
from urllib.parse import parse_qs, urlsplit
from xml.etree import ElementTree

import pandas as pd
import pytest

RESPONSE = "Impulse response"


def consumption(lab):
    return lab.lines(RESPONSE)["consumption c"][1].tolist()


def clipboard(lab):
    return lab.page.evaluate("navigator.clipboard.readText()")


def downloaded(lab, button):
    with lab.page.expect_download() as download:
        lab.press(button, wait=False)
    return download.value.path().read_bytes()


def test_a_bad_value_in_a_link_is_named_and_the_rest_loads(lab):
    lab.open(gamma="<b>two</b>", mu="0,5", colour="red")
    notices = lab.page.inner_text("#notices")
    assert "gamma, “<b>two</b>” is not a number" in notices
    assert "“colour”" in notices
    assert (lab.value("gamma"), lab.value("mu"), lab.tone) == (1, 0.5, "good")


def test_a_link_of_format_1_still_opens(lab):
    lab.page.goto(
        f"{lab.url}?v=1&page=explore&view=solve&model=growth&gamma=4&delta=0.99&mu=0.98&rho=0.95&sigma=0.009"
        "&alpha=0.33&degree=5&damping=1&integration=quadrature&linear=false&period=quarter"
        "&beliefs=rule_of_thumb&update=newton&periods=2500&seed=0&show=distance&iteration=-1&response=path"
        "&pin=1&pin.gamma=2"
    )
    assert lab.settle().page.is_hidden("#notices")
    assert consumption(lab)[0] == pytest.approx(0.29715, abs=1e-4)  # by independent collocation
    assert "γ = 2" in lab.page.inner_text("#pinned")


def test_the_link_holds_only_the_choices_and_adds_nothing_to_the_history(lab):
    steps = lab.open().page.evaluate("history.length")
    lab.set("seed", 7).drag("rho", 0.5).press("Link")
    query = parse_qs(urlsplit(clipboard(lab)).query)
    assert (query["v"], query["seed"], query.keys()) == (["3"], ["7"], {"v", "page", "view", "seed", "rho"})
    assert lab.page.evaluate("history.length") == steps


def test_typed_numbers_undo_and_reset(lab):
    start = consumption(lab.open())
    typed = consumption(lab.set("gamma", "2,5"))
    assert lab.value("gamma") == 2.5
    for bad in ("lots", "99"):
        assert lab.set("gamma", bad).value("gamma") == 2.5
        assert f"from 0.25 to 10, not “{bad}”" in lab.page.inner_text("#toast")
    assert lab.set("periods", "10,000").value("periods") == 10_000
    assert consumption(lab.press("Undo")) == typed
    assert consumption(lab.press("Reset")) == start
    assert consumption(lab.press("Undo")) == typed


def test_a_pinned_result_stays_as_a_ghost_on_every_plot(lab):
    pinned = consumption(lab.open())
    lab.press("Pin").set("gamma", 4)
    assert "γ = 1." in lab.page.inner_text("#pinned")
    assert pinned in lab.layer(RESPONSE, "lines")["ys"]
    assert consumption(lab) != pinned
    for title in lab.titles:
        assert min(lab.layer(title, "lines")["line_alpha"] + lab.layer(title, "dots")["alpha"]) <= 0.3
    assert pinned not in lab.press("Pin").layer(RESPONSE, "lines")["ys"]


def test_predict_holds_the_plots_until_one_key_reveals_them(lab):
    before = consumption(lab.open())
    lab.press("Predict").drag("gamma", 0.5)
    assert lab.page.is_visible("#held")
    assert consumption(lab) == before
    lab.page.keyboard.press("r")
    assert consumption(lab.settle()) != before


def test_nothing_gives_the_answer_away_while_predict_holds(lab):
    before = consumption(lab.open().set("gamma", 2).press("Predict"))
    assert consumption(lab.press("Undo")) == before and lab.value("gamma") == 1
    lab.control("preset").locator("select").select_option("Quarterly")
    assert consumption(lab.settle()) == before and lab.value("gamma") == 4
    assert "gamma=2" in lab.link()
    assert consumption(lab.set("show", "policy").press("Pin")) == before
    assert lab.titles[0] == "Policy and law of motion" and "the same settings" in lab.page.inner_text(
        "#pinned"
    )
    colour = "(f) => Bokeh.index.get_by_id(f.dataset.figure).model.below[0].major_label_text_color"
    assert lab.press("Dark").card(RESPONSE).locator(".figure").evaluate(colour) == "#e6eaf0"
    assert consumption(lab.reload()) == before
    lab.control("gamma").locator("input[type=text]").fill("3")
    lab.page.keyboard.press("r")
    assert len(consumption(lab.settle())) == 120 and lab.value("gamma") == 3
    assert lab.page.is_hidden("#held")


def test_the_cure_waits_under_predict_and_can_be_undone(lab):
    failing = lab.open(mu=0.1).press("Predict").headline
    lab.page.click("#cure")
    assert lab.settle().headline == failing and lab.page.is_visible("#held")
    assert lab.press("Reveal (R)").tone == "good"
    assert lab.press("Predict").press("Undo").headline.startswith("Diverged")


def test_ctrl_z_undoes_one_step_and_leaves_a_typed_box_alone(lab):
    typed = consumption(lab.open().set("gamma", 2))
    lab.drag("rho", 0.5).page.keyboard.press("Control+z")
    assert (consumption(lab.settle()), lab.value("gamma"), lab.value("rho")) == (typed, 2, 0.95)
    lab.control("gamma").locator("input[type=text]").press("Control+z")
    assert lab.settle().value("gamma") == 1 and consumption(lab) != typed


def test_a_pin_belongs_to_its_view_and_says_where_it_is_not_drawn(lab):
    lab.open("inside").press("Pin").press("The map S", role="tab")
    assert lab.page.is_hidden("#pinned")
    lab.page.goto(lab.link())
    assert lab.settle().press("One iteration", role="tab").page.is_visible("#pinned")
    lab.open().press("Pin").control("preset").locator("select").select_option("Quarterly")
    assert f"Off the axes of: {RESPONSE}" in lab.settle().page.inner_text("#pinned")


def test_reset_stops_the_player(lab):
    lab.open().press("Play the iterations", wait=False)
    lab.page.get_by_text(re.compile(r"iteration ([2-9]|[1-5]\d) of 82")).wait_for()
    lab.press("Reset").page.locator('.play[aria-pressed="false"]').wait_for(timeout=2000)
    assert "iteration" not in lab.settle().link()


def test_export_gives_images_data_and_python_with_the_same_numbers(lab):
    drawn = consumption(lab.open(gamma=3, degree=3).press("Export"))
    svg = ElementTree.fromstring(downloaded(lab, f"{RESPONSE} as SVG"))
    assert [each.get("width") for each in svg.iter() if each.tag.endswith("svg")] == [
        "800",
        "776",
    ]  # a slide's
    assert {RESPONSE, "consumption c", "years after a shock of +1σ"} <= set(svg.itertext())
    assert downloaded(lab, "Euler errors as PNG")[16:24] == (2400).to_bytes(4) + (1350).to_bytes(
        4
    )  # its size
    table = pd.read_csv(io.BytesIO(downloaded(lab, f"{RESPONSE} as CSV")))
    assert table[table["series"] == "consumption c"].iloc[:, 2].tolist() == pytest.approx(drawn)
    names = {}
    exec(clipboard(lab.press("Copy as Python")), names)
    assert names["engine"].impulse_response(names["solution"])["c"].tolist() == pytest.approx(drawn)


def test_projector_dark_full_screen_and_equations(lab):
    thin = max(lab.open().layer(RESPONSE, "lines")["line_width"])
    assert max(lab.press("Projector").layer(RESPONSE, "lines")["line_width"]) > 1.5 * thin
    assert lab.press("Dark").layer("Fixed-point iteration", "dots")["color"] == ["#e6eaf0"]
    lab.press("Equations").set("gamma", 7.5)
    lab.page.locator("#typeset mn", has_text="7.5").first.wait_for()
    lab.press(f"{RESPONSE} at full screen")
    assert lab.card(RESPONSE).bounding_box() == {"x": 0, "y": 0, "width": 1280, "height": 720}
    lab.page.keyboard.press("Escape")
    assert lab.card(RESPONSE).bounding_box()["width"] < 640


def test_a_lecturers_own_tour_opens_and_its_text_stays_text(lab):
    def upload(text):
        file = {"name": "mine.toml", "mimeType": "text/plain", "buffer": text.encode("utf-16")}
        lab.page.set_input_files("dialog input[type=file]", file)

    tour = (
        'title = "Mine"\r\n[[step]]\r\nquestion = "<i>Why?</i>"\r\nexplanation = "So."\r\nset = {gamma = 3}'
    )
    lab.open().press("Tours")
    upload(tour.replace("gamma", "gama"))
    lab.page.get_by_text("mine.toml: Step 1: “gama” is no setting").wait_for()
    upload(tour)
    lab.page.get_by_text("<i>Why?</i>").wait_for()
    assert lab.settle().press("Reveal (R)").value("gamma") == 3


def test_back_and_forward_move_between_pages_and_keep_their_choices(lab):
    lab.open(gamma=2).press("Asset prices", "link").set("gamma", 3)
    for step, page, gamma in ("back", "explore", 2), ("forward", "prices", 3):
        lab.page.evaluate(f"new Promise((r) => (addEventListener('popstate', r), history.{step}()))")
        assert f"page={page}" in lab.settle().link() and lab.value("gamma") == gamma


def test_undo_after_reveal_goes_back_to_the_question(lab):
    lab.open().press("Tours").press("Start: Why damp? Overshooting and its cure")
    asked, before = lab.page.inner_text("#tour"), lab.link()
    lab.page.keyboard.press("r")
    assert lab.settle().page.inner_text("#tour") != asked
    assert (lab.press("Undo").page.inner_text("#tour"), lab.link()) == (asked, before)


def test_a_preset_keeps_the_method(lab):
    lab.open("classics", view="premium").set("method", "PEA")
    lab.control("preset").locator("select").select_option("Rare disasters")
    assert "method=PEA" in lab.settle().link() and lab.value("premium_gamma") == 10


def test_an_export_fits_its_axes_and_marks_a_fallback_to_newton(lab):
    fitting = lab.open(sigma=0.07).ranges(RESPONSE)
    assert lab.open().set("sigma", 0.07).ranges(RESPONSE) != fitting
    assert lab.press("Export").ranges(RESPONSE) == fitting
    lab.open(mu=0.1).press("Export")
    table = pd.read_csv(io.BytesIO(downloaded(lab, f"{RESPONSE} as CSV")))
    assert set(table["note"]) == {"Newton's fixed point"}
    assert "Newton's fixed point" in lab.page.inner_text("#script")
