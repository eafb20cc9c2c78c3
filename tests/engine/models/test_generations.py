import numpy as np
import pytest

import engine
from engine import PEA, Generations


@pytest.mark.parametrize("ages", [2, 6])
def test_the_closed_form_solves_the_equations(ages):
    exact = engine.solve(Generations(ages=ages), engine.ClosedForm())
    assert engine.equation_errors(exact).max().max() < 1e-12
    assert exact.policy()["c1"] / exact.policy()["w"] == pytest.approx(0.1 / (1 - 0.9**ages))


@pytest.mark.parametrize("gamma", [0.5, 3])
def test_other_risk_aversion_has_no_closed_form_but_two_methods_agree(gamma):
    model = Generations(ages=6, gamma=gamma, delta=0.7, mu=0.3)
    assert "gamma=1" in engine.solve(model, engine.ClosedForm()).reason
    assert model.steady_state == pytest.approx({"theta": 1, **model.steady_guess()})
    ours, local = (
        engine.solve(model, m) for m in (PEA(basis="sparse", degree=3), engine.Perturbation(order=3))
    )
    path = ours.simulate(200)
    assert np.abs(local.policy(**path[list(model.states)])["c1"] / path["c1"] - 1).mean() < 1e-5
    eaten = path.filter(regex=r"^[ca]\d$").sum(axis=1)
    np.testing.assert_allclose(eaten, path["w"] + path["r"] * path["k"], rtol=1e-12)
