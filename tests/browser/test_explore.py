import re

import numpy as np
import pytest

import engine
from dashboard.plots.words import typical_error
from engine.analysis.accuracy.region import error_map

ITERATION, RESPONSE, YIELDS, ERRORS = (
    "Fixed-point iteration",
    "Impulse response",
    "Term structure",
    "Euler errors",
)


def assert_the_engines_numbers(lab, **method):
    model = engine.Growth(**{name: lab.value(name) for name in ("gamma", "mu", "rho", "sigma")})
    method |= {"degree": lab.value("degree"), "damping": lab.value("damping")}
    solution = engine.solve(model, engine.PEA(update="damped", beliefs="rule_of_thumb", **method))
    assert f"Converged in {solution.iterations:,} iterations" in lab.headline
    assert typical_error(engine.accuracy(solution)) in lab.headline
    (_, distance), *_ = lab.lines(ITERATION).values()
    assert 10**distance == pytest.approx(solution.history["distance"], rel=1e-6, abs=1e-13)
    assert lab.lines(RESPONSE)["consumption c"][1] == pytest.approx(engine.impulse_response(solution)["c"])
    assert lab.lines(YIELDS)["steady state"][1] == pytest.approx(
        100 * engine.yield_curve(solution, range(1, 31))
    )
    assert 10 ** np.array(lab.layer(ERRORS, "image")["image"][0]) == pytest.approx(
        error_map(solution).values.ravel(), rel=1e-4, abs=1e-12
    )


def test_each_slider_moves_the_plots_to_the_engines_numbers(lab):
    lab.open()
    assert_the_engines_numbers(lab)
    moves = {"gamma": 0.2, "mu": 0.8, "rho": 0.7, "sigma": 0.4, "degree": 0.5, "damping": 0.55}
    for name, share in moves.items():
        title = ITERATION if name == "damping" else RESPONSE
        before = lab.layer(title, "lines")["ys"]
        lab.drag(name, share)
        assert lab.layer(title, "lines")["ys"] != before, name
        assert_the_engines_numbers(lab)


def test_a_slider_stops_at_round_numbers_and_at_its_ends(lab):
    thumb, stops = lab.open().control("gamma").locator("input[type=range]"), []
    for key in ("ArrowRight", "ArrowLeft", "Home", "ArrowRight", "End"):
        thumb.press(key)
        stops.append(lab.settle().value("gamma"))
    assert stops == [1.1, 1, 0.25, 0.3, 10]


def test_it_fits_the_screen(lab):
    lab.open()
    for method in ("PEA", "Automatic", "TimeIteration", "Projection", "ValueIteration", "Perturbation"):
        assert lab.set("method", method).kinds[1:] == ["plot"] * 3
        for part in ("html", "aside", "#cards"):
            assert lab.page.locator(part).evaluate("(e) => e.scrollHeight <= e.clientHeight"), (method, part)
    lab.set("method", "PEA")
    for form, slider in (("spline", "spline"), ("network", "hidden_units")):
        assert lab.set("psi_form", form).kinds == ["plot"] * 4 and lab.control(slider).is_visible()
        assert lab.page.locator("aside").evaluate("(e) => e.scrollHeight <= e.clientHeight"), form


def test_the_cure_changes_the_method_and_a_pin_outlasts_it(lab):
    lab.open(model="irreversible", method="Perturbation").press("Pin").press("Switch to Automatic")
    assert (lab.tone, lab.titles[0]) == ("good", "Methods tried")
    assert "Solve by: Perturbation" in lab.page.inner_text("main")
    assert lab.reload().titles[0] == "Methods tried"


def test_a_fast_drag_with_a_slow_setting_ends_on_the_final_value(lab):
    lab.open(integration="simulation", periods=50_000, degree=3, sigma=0.05)
    lab.drag("gamma", 0.3, steps=60)
    assert lab.value("gamma") == pytest.approx(3.175, abs=0.1)
    assert_the_engines_numbers(lab, integration="simulation", periods=50_000)


def test_a_slow_solve_dims_the_old_plots_and_says_how_far_it_is(lab):
    def opacity():
        return float(lab.page.locator("#cards").evaluate("(cards) => getComputedStyle(cards).opacity"))

    lab.open(integration="simulation").set("periods", 50_000).set("damping", 0.05, wait=False)
    lab.page.get_by_text("Solving: iteration").wait_for()
    assert opacity() < 1
    lab.set("damping", 1)
    assert (opacity(), lab.page.is_visible("#working")) == (1, False)


def test_a_tap_on_a_name_explains_the_control(lab):
    lab.open().control("damping").locator(".label").click()
    assert "share of the step" in lab.page.inner_text("#toast")


def test_failures_are_shown_and_leave_nothing_stale(lab):
    lab.open().set("preset", "Overshooting (annual)")
    assert lab.headline.startswith("Diverged")
    assert "Newton's fixed point" in lab.card(YIELDS).inner_text()
    assert "stable near the fixed point below 0." in lab.control("damping").inner_text()
    lab.open(gamma=10, mu=0, rho=0, degree=1)
    assert (lab.tone, lab.kinds[1:]) == ("failed", ["blank"] * 3)
    assert lab.press("Reset").kinds == ["plot"] * 4


def test_playing_shows_each_iterate_and_ends_at_the_fixed_point(lab):
    lab.open().set("preset", "Brock–Mirman (annual)")
    final = lab.headline
    assert "iteration 1" in lab.set("iteration", 1).card(ERRORS).inner_text()
    lab.press("Play the iterations", wait=False)
    lab.page.get_by_text(re.compile(r"Iteration ([2-9]|\d\d) of \d+\.")).wait_for()
    lab.page.wait_for_selector(".play[aria-pressed=false]")
    assert lab.settle().headline == final


def test_the_sliders_and_plots_follow_the_model(lab):
    lab.open(gamma=5).set("model", "habit")
    assert (lab.value("gamma"), lab.value("habit")) == (2, 0.5)
    assert not lab.control("mu").count()
    assert "price p" in lab.lines(RESPONSE)
    assert "constraint starts to bind" in lab.set("model", "irreversible").lines(ERRORS)
    path = lab.lines(RESPONSE)["consumption c"][1]
    assert not np.allclose(lab.set("response", "generalised").lines(RESPONSE)["consumption c"][1], path)
    assert lab.set("response", "projection").layer(RESPONSE, "areas")["xs"]


def test_the_plots_hold_still_while_a_long_headline_awaits_its_verdict(lab):
    lab.page.set_viewport_size({"width": 1000, "height": 720})  # so that a failure takes three lines
    lab.open(mu=0.1, degree=4, gamma=1.5)
    assert "Diverged" in lab.headline
    lab.page.evaluate("""() => {
      const status = document.querySelector("#status")
      window.heights = [status.offsetHeight]
      new MutationObserver(() => heights.push(status.offsetHeight))
        .observe(document.querySelector("#headline"), {childList: true, characterData: true, subtree: true})
    }""")
    lab.set("gamma", 1.6)
    before, *after = lab.page.evaluate("heights")
    assert len(after) > 1
    assert min(after) == before
    lab.set("gamma", 4)  # a short verdict gives the room back
    assert lab.page.evaluate("heights.at(-1)") < before
