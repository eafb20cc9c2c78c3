"""Models that hold populations: Jacobians, responses, paths and their refusals."""

from dataclasses import dataclass

import numpy as np
import pytest

import engine
from engine import E, SequenceSpace, Status, log
from tests.engine.programs.economies import (
    Bus,
    Generation,
    LumpyInvestment,
    Neoclassical,
    Plant,
    Saver,
    solved,
)

HANK = engine.Hank(points=60)


def model(write, **more):
    kind = type("Mine", (engine.HeterogeneousModel,), {"equations": write, **more})
    return dataclass(frozen=True, kw_only=True)(kind)()


@pytest.mark.parametrize(
    "program", [Saver(points=60), Generation(), engine.LifeCycle(limit=1, points=80)], ids=str
)
def test_a_jacobian_is_the_slope_of_the_nonlinear_path(program):
    def write(p, v):
        v.r = program.r + 1e-6 * v.shock("news")
        h = v.population(program, r=v.r)
        v.A = h.mean(h.a)

    with pytest.warns(UserWarning, match="More periods"):
        path = engine.transition(model(write), 20, shocks={"news": [0] * 7 + [1]})
    slopes = (path["A"] - path.attrs["before"]["A"]).to_numpy() / 1e-6
    column = engine.jacobian(solved(program), "a", "r", 20)[7].to_numpy()
    assert column == pytest.approx(slopes, abs=2e-3 * slopes.max())


def test_a_small_shock_follows_the_linear_response_and_goods_clear():
    solution = solved(Neoclassical(points=60))
    linear = engine.impulse_response(solution, 300, size=0.01, units="level")
    path = engine.transition(solution, shocks={"productivity": [0.01]})
    assert (path["K"] - path.attrs["before"]["K"]).tolist() == pytest.approx(linear["K"].tolist(), abs=1e-7)
    assert (path["C"] + path["K"] - 0.975 * path["K"].shift())[1:].tolist() == pytest.approx(
        path["Y"][1:].tolist()
    )


def test_moments_are_exact_and_a_simulation_has_them():
    solution = solved(Neoclassical(points=60))
    exact = engine.moments(solution, units="level")
    assert exact.loc["x", ["sd", "autocorrelation"]].tolist() == pytest.approx([0.01 / 0.6, 0.8])
    assert solution.simulate(50_000).std().tolist() == pytest.approx(exact["sd"].tolist(), rel=0.05)
    assert engine.moments(solution, "growth", "level").loc["x", "sd"] == pytest.approx(0.01 / 0.6 * 0.4**0.5)


def test_the_one_agent_beside_hank_is_the_three_equation_model():
    @dataclass(frozen=True, kw_only=True)
    class OneAgent(engine.Model):
        def equations(p, v):
            v.cut = 0.61 * v.cut(-1) - 0.0025 * v.shock("policy")
            v.Y = (E((1.005 + v.cut + 1.5 * v.pi) / 1.005 / (1 + v.pi(+1)) * v.Y(+1) ** -2)) ** -0.5
            v.equation(log(1 + v.pi), 0.1 / 1.2 * (v.Y**4 - 1) + E(v.pi(+1), positive=False) / 1.005)

        def steady_guess(self):
            return {"cut": 0, "pi": 0}

    one = engine.impulse_response(
        engine.solve(OneAgent(), engine.Perturbation()), 10, size=1e-3, units="level"
    )
    channels = HANK.channels(solved(HANK))
    assert channels["one_agent"][:10].tolist() == pytest.approx((1e3 * one["Y"]).tolist(), rel=1e-4)
    response = engine.impulse_response(solved(HANK), 300, units="level")
    indirect = sum(engine.jacobian(solved(HANK), "c", x).to_numpy() @ response[x].to_numpy() for x in "wt")
    assert channels["indirect"][:40].tolist() == pytest.approx(indirect[:40].tolist(), abs=2e-6)


@pytest.mark.parametrize(("phi", "unique"), [(0.5, False), (0.9, False), (1.1, True), (3, True)])
def test_a_passive_rule_leaves_many_equilibria(phi, unique):
    solution = engine.solve(engine.Hank(points=60, phi=phi), SequenceSpace())
    assert solution.status is (Status.CONVERGED if unique else Status.INDETERMINATE)


def test_a_guess_for_a_variable_that_only_reports_starts_the_search():
    def write(p, v):
        h = v.population(Saver(points=30), r=v.gross - 21)  # far from 1, where a search with no guess starts
        v.equation(h.mean(h.a), 3)
        v.percent = 100 * (v.gross - 21)

    assert engine.solve(model(write, steady_guess=lambda self: {"percent": 1})).converged


@pytest.mark.parametrize("fed", [1, 0])
def test_an_explosive_stock_has_no_path_back(fed):
    def write(p, v):
        h = v.population(Saver(points=30), transfer=fed * v.debt)
        v.debt = 1.2 * v.debt(-1) + 0.01 * v.shock("e")
        v.A = h.mean(h.a)

    assert engine.solve(model(write), SequenceSpace()).status is Status.NO_STABLE_SOLUTION


def test_a_crunch_that_nobody_could_survive_is_refused():
    with pytest.raises(ValueError, match=r"In period 1, .* no feasible plan"):
        engine.transition(engine.Huggett(periods=1, points=60))


def test_the_verdict_covers_responses_the_horizon_and_derived_numbers():
    found = engine.verdict(solved(HANK))
    ours, truth = (engine.impulse_response(solved(x))["Y"] for x in (HANK, engine.Hank(points=600)))
    gap = (ours - truth).abs().max() / truth.max()
    assert (
        gap < found.errors["the response of Y"] < 0.01
    )  # it wanders from grid to grid, so may be overstated
    short = engine.solve(Neoclassical(), SequenceSpace(horizon=15))
    assert engine.verdict(short).errors["the response of K"] > 0.01
    assert (
        0
        < engine.verdict(solved(HANK), of=lambda s: engine.jacobian(s, "c", "transfer").loc[0, 0]).error
        < 0.1
    )


@pytest.mark.parametrize("seed", range(4))
def test_hank_is_calibrated_at_random_settings(seed):
    random, ranges = np.random.default_rng(seed), engine.Hank.ranges()
    hank = engine.Hank(points=60, **{x: random.uniform(*ranges[x].slider) for x in ("B", "sd_e", "gamma")})
    people = solved(hank).distribution
    assert (people.mean("a"), people.mean("c")) == pytest.approx((hank.B, 1), rel=1e-5)


def test_free_entry_has_a_steady_state_but_no_path():
    with pytest.raises(ValueError, match="only the stationary equilibrium"):
        engine.transition(engine.Hopenhayn(), change={"entry": 50})


@dataclass(frozen=True, kw_only=True)
class Student(engine.Program):
    """It may drop out for a wage, and is then replaced, or study on and perhaps be suspended for a while."""

    wage: float = engine.parameter(1.0)

    def equations(p, v):
        v.age = v.ages(1, 6, survival=[0.9] * 5)
        v.luck = v.chain([0, 1], [[0.8, 0.2], [0.3, 0.7]])
        v.X = 0.9 * E(0.5 * v.V(+1) + 0.5 * v.X(+1))
        v.V = v.best(study=v.luck + 0.9 * E(0.8 * v.V(+1) + 0.2 * v.X(+1)), work=p.wage, taste=0.5)


@pytest.mark.filterwarnings("ignore:Near period")
@pytest.mark.parametrize(
    ("program", "price", "option", "own"),
    [(Bus(delta=0.9, upkeep=0.1), "new_engine", "replace", "mileage"), (Student(), "wage", "work", "age")],
    ids=["bus", "student"],
)
def test_logit_choices_have_a_linear_response_that_a_small_shock_follows(program, price, option, own):
    def write(p, v):
        v.x = 0.7 * v.x(-1) + 1e-4 * v.shock("e")
        h = v.population(program, **{price: getattr(program, price) + v.x + 0.5 * v.leaving})
        v.leaving, v.mean = h.share(option), h.mean(getattr(h, own), among=option)

    solution = engine.solve(model(write, steady_guess=lambda _: {"leaving": 0.1}), SequenceSpace(horizon=100))
    path = engine.transition(solution, 100, shocks={"e": [1]})
    linear = engine.impulse_response(solution, 20, units="level")
    for name in ("leaving", "mean"):
        moves = (path[name] - path.attrs["before"][name])[:20].tolist()
        assert moves == pytest.approx(linear[name].tolist(), abs=2e-3 * linear[name].abs().max())


def test_choices_that_jump_say_what_they_leave_uncleared_and_have_no_linear_response():
    solution = solved(LumpyInvestment())
    gap = abs(np.log(solution.distribution.mean("n")))
    assert solution.model.own_errors(solution)["market_clearing"] == pytest.approx(gap) and gap < 0.01
    with pytest.raises(ValueError, match="no linear response"):
        engine.jacobian(solution, "n", "w")


def test_too_many_states_and_dates_are_refused_before_any_work():
    solution = engine.solve(engine.Hank(points=30_000))
    assert solution.status is Status.UNSUPPORTED and "the limit is 20,000,000" in solution.reason
    assert solution.convergence.empty


def test_a_market_that_cannot_clear_says_so():
    def write(p, v):
        h = v.population(Saver(points=30), r=v.r)
        v.equation(h.mean(h.a), -1)

    solution = engine.solve(model(write, steady_guess=lambda _: {"r": 0.01}), SequenceSpace())
    assert solution.status is Status.NO_STEADY_STATE and "equation 1 still misses" in solution.reason


@pytest.mark.parametrize(
    ("write", "words"),
    [
        (lambda v: v.population(Saver(), rate=v.r), "no real parameter 'rate'"),
        (lambda v: v.equation(v.K, v.population(Saver()).a), "only inside h.mean"),
        (lambda v: (h := v.population(Saver())).mean(h.k), "has no k"),
        (lambda v: (h := v.population(Saver())).mean(v.w * h.e), "Multiply by that outside"),
        (lambda v: (h := v.population(Plant())).mean(h.k), r'h.share\("adjust"\)'),
        (lambda v: v.population(Saver(), r=v.r), "0 equation"),
        (lambda v: v.equation(v.r, 1), "needs a population"),
        (lambda v: v.equation(v.P, v.P(-1) * (h := v.population(Saver())).mean(h.c)), "gives P a steady"),
        (lambda v: v.equation(v.P, v.P(-1) + (h := v.population(Saver())).mean(h.c)), "gives P a steady"),
    ],
)
def test_a_mistake_in_the_equations_is_named(write, words):
    with pytest.raises(ValueError, match=words):
        engine.solve(model(lambda p, v: write(v)), SequenceSpace())
