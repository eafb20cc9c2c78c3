"""The map S and its derivative."""

from functools import partial
from itertools import islice

import numpy as np
import pytest

import engine
from engine import PEA, Growth, HabitTree, LinearMarket, LucasTree, solve
from engine.methods.pea.algorithm import refit
from engine.numerics.updates import damped

SIMULATION = {"integration": "simulation", "periods": 400}
CASES = [
    (Growth(), PEA()),
    (Growth(), PEA(polynomial="plain", omit=["log(k_lag)^2"])),
    (HabitTree(), PEA()),
    (LucasTree(longer_lags=(0.05,), wage=1, wage_sigma=0.01), PEA()),
    (engine.IrreversibleGrowth(), PEA()),
    (engine.MixedUtilityGrowth(sigma=0.02), PEA()),
    (Growth(), PEA(**SIMULATION)),
    (Growth(sigma=0.02), PEA(polynomial="plain", **SIMULATION)),
    (Growth(), PEA(weights="relative", **SIMULATION)),
    (Growth(), PEA(moving_bounds=True, **SIMULATION)),
    (Growth(), PEA(origin={"k_lag": 1.0}, **SIMULATION)),
    (HabitTree(), PEA(**SIMULATION)),
    (engine.IrreversibleGrowth(), PEA(**SIMULATION)),
]


@pytest.mark.parametrize(("model", "method"), CASES)
def test_the_chain_rule_agrees_with_differences(model, method):
    first = next(engine.iterate(model, method)).rule
    s = partial(refit, first.map)
    guess = s(first.beta)
    steps = 1e-7 * np.eye(len(guess.point))
    differences = [(s(guess.point + h).residual - s(guess.point - h).residual) / 2e-7 for h in steps]
    assert guess.jacobian() == pytest.approx(np.array(differences).T, abs=2e-6, rel=1e-5)


@pytest.mark.parametrize(("a", "b", "rho"), [(1, 0.5, 0.5), (2, -2.5, 0.9), (0.5, 1.5, 0.3)])
def test_the_linear_markets_map(a, b, rho):
    model, (level, slope) = LinearMarket(a=a, b=b, rho=rho), (0.7, -0.4)
    first = next(engine.iterate(model, PEA(degree=1), start=[level, slope]))
    fitted = engine.anatomy(first).coefficients["refit"]
    assert fitted.tolist() == pytest.approx([a + b * level, rho * (b * slope + 1)], abs=1e-12)
    eigenvalues = engine.stability(solve(model, PEA(degree=1))).eigenvalues
    assert eigenvalues == pytest.approx(sorted([b, b * rho], reverse=True), abs=1e-12)


def test_the_lucas_trees_map_is_linear():
    """With plain powers f of z = log d, E[f(z')] = f(z) G. Then S1 = delta G (b1 + b2), and S2 is fixed."""
    delta, rho, sigma = 0.9, 0.8, 0.1
    model, method = LucasTree(delta=delta, rho=rho, sigma=sigma), PEA(degree=2, polynomial="plain")
    g = np.array([[1, 0, sigma**2], [0, rho, 0], [0, 0, rho**2]])
    refits = []
    for b1, b2 in np.array([[[9, -3, 2], [1, 0.5, 0.2]], [[12, 1, 0], [2, 0, 1]]]):
        first = next(engine.iterate(model, method, start=[*b1, *b2]))
        fitted = engine.anatomy(first).coefficients["refit"].to_numpy().reshape(2, 3)
        resale = int(fitted[0, 0] < fitted[1, 0])
        assert fitted[resale] == pytest.approx(delta * g @ (b1 + b2), abs=1e-9)
        refits.append(fitted[1 - resale])
    assert refits[0] == pytest.approx(refits[1], abs=1e-10)
    eigenvalues = engine.stability(solve(model, method)).eigenvalues
    assert eigenvalues == pytest.approx([delta, delta * rho, delta * rho**2, 0, 0, 0], abs=1e-9)


@pytest.mark.parametrize(("weights", "power"), [("equal", 0), ("relative", -2), ("heaton", -1.5)])
def test_a_simulated_fixed_point_solves_its_weighted_regression(weights, power):
    """Each weight is a power of psi: at gamma = 2, |dc / dpsi| goes as psi ** -1.5."""
    method = PEA(degree=1, integration="simulation", weights=weights, periods=2000)
    data = engine.anatomy(solve(Growth(gamma=2, sigma=0.05), method)).sample
    psi, phi = data["psi"].to_numpy(), data["phi"].to_numpy()
    gradient = psi * np.vstack([np.ones(len(data)), np.log(data[["k_lag", "theta"]]).T])
    for n in (0, -2, -1.5):
        moments = np.abs(gradient @ (psi**n * (phi - psi))).max() / len(data)
        assert (moments < 1e-7) == (n == power)


@pytest.mark.parametrize(
    ("model", "damping"),
    [
        (Growth(gamma=4, delta=0.99, mu=0.98, sigma=0.009), 1.0),
        (Growth(), 0.2),
        (engine.IrreversibleGrowth(), 0.3),
        (HabitTree(), 0.5),
    ],
)
def test_steps_along_the_tangent_are_the_textbook_steps_up_to_rounding(model, damping):
    first = next(engine.iterate(model, PEA(degree=3, beliefs="rule_of_thumb"))).rule
    s = partial(refit, first.map)
    quick, textbook = (
        list(islice(steps, 1000))
        for steps in (
            first.map.updates["damped"](s, s(first.beta), damping),
            damped(s, s(first.beta), damping),
        )
    )
    assert textbook[-1].distance < 1e-8
    for field in ("point", "residual", "distance"):
        ours, theirs = (np.array([getattr(guess, field) for guess in each]) for each in (quick, textbook))
        assert np.abs(ours - theirs).max() < 1e-12


@pytest.mark.parametrize("gamma", [0.5, 1, 3])
def test_a_negative_belief_tomorrow_is_infeasible_though_its_powers_cancel(gamma):
    model = Growth(gamma=gamma)
    ahead, frame = model.system.closure("expectations").ahead, model.steady_frame[:, None]
    phi = ahead(model.constants, frame, frame[:2], np.array([[model.steady_psi[0], -1.0]]))[0]
    assert phi[0] == pytest.approx(model.steady_psi[0], rel=1e-13)
    assert not np.isfinite(phi[1])
