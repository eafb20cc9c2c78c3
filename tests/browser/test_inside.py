import numpy as np
import pytest

from dashboard.pages.inside import PAGE


def test_stepping_through_an_iteration(lab):
    lab.open("inside", stage=1)
    assert lab.kinds == ["plot", "note", "note", "note"]
    first = lab.lines("1 Believe")["beliefs β"][1]
    lab.set("stage", "4")
    assert lab.kinds == ["plot", "plot", "plot", "table"]
    following = lab.lines("1 Believe")["next beliefs"][1]
    lab.set("iteration", 1)
    assert lab.headline.startswith("Iteration 1:")
    assert lab.lines("1 Believe")["beliefs β"][1] == pytest.approx(following)
    assert first != pytest.approx(following, rel=0.01)
    assert (lab.lines("3 Regress")["beliefs β"][1] == 0).all()
    assert (lab.set("outcome", "level").lines("3 Regress")["beliefs β"][1] > 0).all()


def test_a_click_starts_the_paths_and_a_steep_market_is_explained(lab):
    lab.open("inside", view="map").click_plot("The map S", 0.35, 0.55)
    start = lab.value("level"), lab.value("slope")
    assert start[0] < 0 and start != (0.3, 0.3)
    for name in ("damped", "Anderson", "Newton"):
        x, y = lab.lines("The map S")[name]
        assert (x[0], y[0]) == pytest.approx(start, abs=0.006)
        assert (x[-1], y[-1]) == pytest.approx((0, 0), abs=1e-4)
    lab.set("preset", "Market, slope 1.5")
    assert "damped fails" in lab.headline and "however small λ" in lab.card("Why").inner_text()


def test_a_long_homotopy_fills_in_and_stops_for_a_new_setting(lab):
    lab.open("inside", wait=False, view="homotopy", damping=0.05, periods=25_000, steps=40)
    lab.page.get_by_text("Solved up to μ = 0.0").first.wait_for()
    lab.set("integration", "quadrature", wait=False).set("update", "newton", wait=False).set("damping", 1)
    assert "in 40 steps" in lab.headline
    x, y = lab.lines("The power on capital β₂")["this walk"]
    assert (x[0], y[0], x[-1]) == pytest.approx((0, -0.33, 1))


def test_the_gain_changes_what_agents_learn(lab):
    lab.open("inside", view="learning")
    before = lab.lines("Coefficients over time")["log θ"][1]
    lab.set("gain", 0.0005)
    expected = next(
        m for m in PAGE.view("learning").picture(gain=0.0005).cards[0].marks if m.label == "log θ"
    )
    after = lab.lines("Coefficients over time")["log θ"][1]
    assert after == pytest.approx(expected.y, abs=1e-6) and np.abs(after - before).max() > 0.05
    assert "After 5,000 periods" in lab.set("snapshot", 20).headline
    lab.set("model", "market").set("b", 1.5)
    assert "cannot be learnt" in lab.headline


def test_accuracy_follows_the_degree(lab):
    lab.open("inside", samples=50, view="accuracy")
    assert lab.kinds == ["plot", "plot", "plot", "table"]
    errors = lab.lines("Error against degree")
    assert errors["quadrature"][1][-1] < -7.5 and errors["simulation"][1][-1] > -4
    assert "χ² with 10 degrees of freedom" in lab.lines("Den Haan–Marcet test")
    assert "χ² with 6 degrees of freedom" in lab.set("degree", 1).lines("Den Haan–Marcet test")


def test_a_click_is_for_the_picture_on_the_screen_while_views_change(lab):
    lab.open("inside", view="step").press("Predict")
    # The slider moves before the new view arrives, which is then drawn at the setting that is held.
    lab.page.evaluate("""() => {
      [...document.querySelectorAll("[role=tab]")].find((tab) => tab.textContent === "The map S").click()
      const slider = document.querySelector('[data-control="gamma"] input[type=range]')
      slider.stepUp()
      slider.dispatchEvent(new Event("input"))
    }""")
    lab.card("The map S").locator(".picks canvas").first.wait_for()
    assert lab.settle().page.is_visible("#held")
    lab.click_plot("The map S", 0.35, 0.55, wait=False)
    lab.press("Predict")
    chosen = lab.value("level")
    assert chosen < 0

    # A click on a picture whose page has just been left changes nothing, so one undo comes back.
    lab.page.evaluate("""() => {
      document.querySelector('nav a[data-page="explore"]').click()
      const map = document.querySelector(".picks"), {left, top, width, height} = map.getBoundingClientRect()
      const at = {buttons: 1, clientX: left + 0.7 * width, clientY: top + 0.4 * height}
      map.dispatchEvent(new PointerEvent("pointerdown", at))
    }""")
    lab.settle().press("Undo")
    assert "The map S" in lab.titles and lab.value("level") == chosen


def test_a_figure_that_is_put_away_takes_no_more_clicks(lab):
    lab.open("inside", view="map")
    assert lab.page.locator(".picks").count() == 1
    lab.set("gamma", 10)
    assert lab.tone == "failed" and lab.page.locator(".picks").count() == 0
