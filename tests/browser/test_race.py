import numpy as np


def test_a_change_of_settings_in_mid_race_starts_a_new_race(lab):
    lab.open("race", wait=False, model="irreversible", rho=0.93)  # a race that the server has not run
    lab.page.wait_for_function("document.querySelector('#headline')?.textContent.includes(' leads')")
    lab.set("preset", "Perturbation is exact")
    assert "none but rounding" in lab.headline
    assert "Brock–Mirman" in lab.headline
    errors = lab.lines("Euler errors")
    assert len(errors) == 7
    assert np.median(errors.pop("Time iteration")[1]) < -4  # straight lines between knots cannot be exact
    assert all(np.median(y) < -13 for _, y in errors.values())

    lab.set("projection", False).set("along", "theta")
    assert "Projection" not in lab.lines("Error against time")
    policies = lab.lines("Policies")
    assert np.allclose(policies["Perturbation"][1], policies["exact"][1], rtol=1e-6)
    assert "Compile time is left out" in lab.card("The rules").inner_text()


def test_every_method_is_timed_at_every_size(lab):
    lab.open("race", view="countries", countries=2)
    lines = lab.lines("Cost against size")
    assert [x.tolist() for x, _ in lines.values()] == [[2, 4]] * 6
    assert lab.headline.startswith("With 4 states")


def test_draws_remove_the_extended_paths_bias(lab):
    lab.open("race", view="path")
    _, gaps = lab.lines("Error against the draws")["stochastic"]
    _, bias = lab.lines("Error against the horizon")["ends on the linear solution"]
    assert gaps[-1] < bias[-1] - 1
    lab.set("model", "growth")
    assert lab.kinds[:2] == ["plot", "blank"]
