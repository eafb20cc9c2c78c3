import numpy as np

from dashboard.plots import households as plots


def test_patience_bends_the_lorenz_curve_and_a_button_cures_overshooting(lab):
    lab.open("markets", view="aiyagari")
    assert lab.kinds == ["plot"] * 4 and "own 22%" in lab.headline
    lab.set("spread", 0.0036)
    assert "own 64%" in lab.headline and "Gini 0.69" in lab.card(plots.LORENZ).inner_text()

    lab.set("spread", 0).press("Krusell–Smith", role="tab")
    assert lab.tone == "good" and "Converged" in lab.headline
    lab.set("update", "damped").set("damping", 0.6)
    lines = lab.lines(plots.ALONE)
    assert lab.tone == "failed" and np.abs(lines["the law alone"][1] - lines["households"][1]).max() > 3
    lab.press("Set λ = 0.3")
    assert lab.tone == "good" and lab.value("damping") == 0.3
    assert "Iteration 0 of" in lab.set("iteration", 0).headline
