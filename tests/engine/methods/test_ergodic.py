"""Projection on the ergodic set, against closed forms and the other methods."""

import numpy as np
import pytest

import engine
from engine import ErgodicProjection, Status, solve, verdict

CALVO = """
var c n w pi r reset top bottom dispersion a; varexo e;
parameters beta theta eps; beta = 0.99; theta = 0.75; eps = 9;
model;
1/c = beta*r/(c(+1)*pi(+1));
w = c*n^3;
c*dispersion = exp(a)*n;
top = w/exp(a) + beta*theta*pi(+1)^eps*top(+1);
bottom = 1 + beta*theta*pi(+1)^(eps-1)*bottom(+1);
reset = top/bottom;
1 = theta*pi^(eps-1) + (1-theta)*reset^(1-eps);
dispersion = (1-theta)*reset^(-eps) + theta*pi^eps*dispersion(-1);
r = r(-1)^0.7*(pi^1.5*(c/c(-1))^0.5/beta)^0.3;
a = 0.9*a(-1) + e;
end;
initval; c = 1; n = 1; w = 1; pi = 1; r = 1/beta; reset = 1; top = 3.88; bottom = 3.88; dispersion = 1; end;
shocks; var e; stderr 0.007; end;
"""
MONEY = """
var m g p; varexo e;
model;
m = g*m(-1);
log(g) = 0.9*log(g(-1)) + e;
1/p = 0.1/m + 0.9/p(+1);
end;
initval; m = 1; g = 1; p = 1; end;
shocks; var e; stderr 0.01; end;
"""


def test_it_finds_brock_and_mirmans_closed_form():
    model, states = engine.Growth(mu=0), {"k_lag": [0.1, 0.25], "theta": [0.8, 1.3]}
    exact = solve(model, engine.ClosedForm()).policy(**states)["c"]
    assert solve(model, ErgodicProjection(degree=1)).policy(**states)["c"] == pytest.approx(exact, rel=1e-8)


@pytest.mark.parametrize("model", [engine.Countries(), engine.EpsteinZin(), engine.HabitTree()], ids=repr)
def test_it_agrees_with_pea(model):
    ours, theirs = (solve(model, kind(degree=4)) for kind in (ErgodicProjection, engine.PEA))
    assert engine.path_gap(ours, theirs, 300)["mean"].max() < 0.003  # in percent


def test_a_new_keynesian_model_is_given_to_it_and_beats_third_order():
    model = engine.parse_mod(CALVO)
    solution, third = solve(model), solve(model, engine.Perturbation(order=3))
    assert isinstance(solution.method, ErgodicProjection) and verdict(solution).grade == "good"
    assert engine.accuracy(solution).mean < engine.accuracy(third).mean
    assert solution.policy(a=0.01)["c"] == pytest.approx(third.policy(a=0.01)["c"], rel=1e-4)


def test_money_that_is_only_ever_multiplied_is_taken_in_logs():
    """m / p is the discounted sum of the expected inverses of the growth of money, which are lognormal."""
    loadings = np.cumsum(0.9 ** np.arange(400))
    inverses = np.exp(-0.9 * loadings * np.log(1.02) + np.cumsum((0.01 * loadings) ** 2) / 2)
    balances = 0.1 * (1 + 0.9 ** np.arange(1, 401) @ inverses)
    policy = solve(engine.parse_mod(MONEY), ErgodicProjection(degree=4)).policy(m_lag=[0.05, 20], g=1.02)
    assert policy["m"] / policy["p"] == pytest.approx(balances, rel=1e-4)


def test_it_refuses_chains_coefficients_and_what_is_too_large():
    assert solve(engine.BufferStock(), ErgodicProjection()).status is Status.UNSUPPORTED
    assert "Too large" in solve(engine.Countries(count=10), ErgodicProjection(degree=6)).reason
    with pytest.raises(ValueError, match="start must be a solution"):
        solve(engine.Growth(), ErgodicProjection(), start=[1.0, 0.0])
