"""The address holds the visitor's choices and no more, and the browser's storage keeps their work."""

import json
from pathlib import Path

import numpy as np
import pytest

from dashboard.pages import all_pages
from tests.browser.driver import Lab, Server
from tests.browser.test_every_page import ACT, drawn
from tests.dashboard.live.test_formats import LINKS, fields_of

DERIVED = fields_of(LINKS[-1])["text"]  # it has rr = 0.04; beta = 1/(1+rr);


def box(lab):
    return lab.control("text").locator("textarea")


def chosen(lab, name):
    return lab.control(name).locator("select").input_value()


@pytest.mark.parametrize("link", [LINKS[0], LINKS[-1]], ids=["with a pin", "with a text"])
def test_a_released_link_opens_whole_and_is_rewritten_as_its_choices(lab, link):
    lab.page.goto(lab.url + link)
    assert lab.settle().page.is_hidden("#notices") and lab.tone != "failed"
    rewritten = fields_of(lab.link())
    if "pin" in fields_of(link):
        assert lab.value("gamma") == 5.125 and "γ = 1." in lab.page.inner_text("#pinned")
        assert rewritten.keys() <= {"v", "page", "view", "gamma", "pin", "pin.gamma"}
    else:
        assert (box(lab).input_value(), lab.value("p.rho"), chosen(lab, "method")) == (DERIVED, 0.5, "first")
        assert lab.set("p.rr", 0.05).value("p.beta") == pytest.approx(1 / 1.05)


def test_after_a_reload_a_derived_parameter_and_the_files_order_still_follow(lab):
    first = DERIVED.replace("irf=20", "order=1, irf=20")
    lab.open("model").set("text", first).reload()
    assert lab.set("p.rr", 0.05).value("p.beta") == pytest.approx(1 / 1.05)
    assert chosen(lab.reload(), "method") == "first"
    assert chosen(lab.set("text", first.replace("order=1", "order=2")), "method") == "second"


def test_an_edit_resets_only_the_sliders_whose_values_it_changes(lab):
    lab.open("model").set("text", DERIVED).set("p.rho", 0.5).set("p.alpha", 0.4)
    for text in (f"/* unfinished\n{DERIVED}", f"/* finished */\n{DERIVED}"):
        lab.set("text", text)
    assert (lab.value("p.rho"), lab.value("p.alpha")) == (0.5, 0.4)
    lab.set("text", text.replace("rho = 0.9", "rho = 0.8"))
    assert (lab.value("p.rho"), lab.value("p.alpha")) == (0.8, 0.4)


def test_after_a_reload_defaults_still_follow_the_view_and_other_controls(lab):
    assert lab.open().reload().set("integration", "simulation").value("periods") == 10_000
    lab.open("inside").reload().press("Homotopy", role="tab")
    assert (lab.value("damping"), lab.tone) == (0.5, "good")


def test_a_link_that_differs_only_after_the_hash_opens_in_the_same_tab(lab):
    link = lab.open("model").set("text", DERIVED).link()
    lab.page.goto(link.replace("rho+%3D+0.9", "rho+%3D+0.7"))
    lab.page.wait_for_function("document.querySelector('textarea').value.includes('rho = 0.7')")
    assert lab.settle().value("p.rho") == 0.7


def test_a_parameter_stays_with_its_model_in_another_view(lab):
    off = dict.fromkeys(("simulated_pea", "projection", "value_iteration", "extended_path", "pea"), "false")
    lab.open("race", sigma=0.03, **off).press("Extended path", role="tab", wait=False)
    lab.control("horizon").wait_for()
    assert (chosen(lab, "model"), lab.value("sigma")) == ("growth", 0.03)


def test_a_text_outlives_another_page_a_reload_an_example_and_its_tab(lab):
    box(lab.open("model")).fill(DERIVED)
    lab.press("Explore", role="link", wait=False).reload().press("Your model", role="link")
    assert box(lab).input_value() == DERIVED
    box(lab).press_sequentially("//ok")
    typed = box(lab).input_value()
    assert box(lab.reload()).input_value() == typed != DERIVED  # before the typing had paused
    lab.control("preset").locator("select").select_option(label="New Keynesian")
    lab.settle().page.close()
    lab.new_tab().open("model").press("Recent")
    assert lab.page.locator("dialog li").count() == 1  # and not one for each key
    lab.page.locator("dialog li").get_by_text("Open").click()
    assert box(lab.settle()).input_value() == typed
    with lab.page.expect_download() as download:
        lab.press("Save")
    assert Path(download.value.path()).read_text() == typed


def test_what_is_typed_while_the_server_restarts_is_kept(browser):
    server = Server()
    with server:
        lab = Lab(browser, server.url).open().press("Pin").set("gamma", 3)
        before = lab.layer("Impulse response", "lines")
        lab.press("Your model", role="link").set("text", DERIVED)
    lab.page.get_by_text("The connection is lost").wait_for()
    box(lab).fill(f"// typed alone\n{DERIVED}")
    lab.control("p.rho").locator("input[type=text]").fill("0.6")
    with server:
        lab.page.wait_for_selector("body[data-state=ready]", timeout=240_000)
        assert all("ERR_CONNECTION" in problem for problem in lab.problems)  # from asking if it is back
        lab.problems.clear()
        assert (box(lab).input_value(), lab.value("p.rho")) == (f"// typed alone\n{DERIVED}", 0.6)
        assert lab.press("Explore", role="link").layer("Impulse response", "lines") == before
    lab.context.close()


def test_a_connection_that_never_comes_ends_in_a_message(browser, server):
    lab = Lab(browser, server.url)
    lab.page.clock.install()
    lab.page.route_web_socket("**/ws*", lambda socket: None)  # as a proxy that swallows it
    lab.open(wait=False).page.clock.fast_forward(16_000)
    assert "cannot connect to its server" in lab.headline and lab.tone == "failed"
    lab.context.close()


def picture_of(lab):
    values = lab.page.locator("[data-control] :is(input, select, textarea)").evaluate_all(
        "(all) => all.map((e) => [e.closest('[data-control]').dataset.control, e.value, e.checked])"
    )
    pinned = lab.page.is_visible("#pinned") and lab.page.inner_text("#pinned b")
    return json.dumps(values), pinned, lab.titles, lab.kinds, lab.tone, drawn(lab)


@pytest.mark.slow
@pytest.mark.fuzz
@pytest.mark.parametrize("page", all_pages().values(), ids=all_pages())
def test_a_later_action_gives_one_picture_in_the_tab_after_a_reload_and_from_the_link(lab, other, page):
    """A seeded walk through every view. Sliders keep to their lower halves, where solves are quick."""
    random = np.random.default_rng(page.order)
    kinds = ["aside input[type=range]"] * 3 + ["select", "input[type=radio], input[type=checkbox]", "#pin"]

    def act(tab, action):
        return tab.page.evaluate(ACT, action) and bool(tab.settle())

    def choose(kinds):
        for _ in range(50):
            if act(lab, action := [str(random.choice(kinds)), random.random(), random.random() / 2]):
                return action
        raise AssertionError("There is nothing to do.")

    lab.open(page.slug)
    for view in page.views:
        if len(page.views) > 1:
            lab.press(view.title, "tab")
        choose(kinds)
        link = lab.link()
        later = choose([*kinds, "[role=tab][aria-selected=false]"])
        original = picture_of(lab)
        if lab.link() != link:
            lab.press("Undo")
        for tab in (lab.reload(), other.visit(link)):
            assert tab.page.is_hidden("#notices"), link
            assert act(tab, later) and picture_of(tab) == original, (link, later)
