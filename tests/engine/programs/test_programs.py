"""The notation, the algorithms and the verdict of single programs."""

import pickle
from dataclasses import dataclass

import numpy as np
import pytest
from scipy.stats import norm

import engine
from engine import DynamicProgramming, E, Status, exp, log, maximum, minimum, power_utility
from tests.engine.programs.economies import Saver, SaverOnAGrid, solved


def program(write):
    return dataclass(frozen=True, kw_only=True)(type("Mine", (engine.Program,), {"equations": write}))()


def test_growth_on_a_grid_has_its_closed_form():
    def write(p, v):
        v.z = v.chain([0.9, 1.1], [[0.7, 0.3], [0.3, 0.7]])
        v.k = v.choice(0.05, 0.4, 1001, start=0.2)
        v.V = v.maximise(log(v.z * v.k(-1) ** 0.3 - v.k) + 0.95 * E(v.V(+1)), over=v.k)

    people = solved(program(write)).distribution
    assert people["k"] == pytest.approx(0.285 * people["z"] * people["k_lag"] ** 0.3, abs=0.00035)


def test_a_budget_that_is_not_linear_has_its_closed_form():
    def write(p, v):
        v.z = v.chain([0.9, 1.1], [[0.7, 0.3], [0.3, 0.7]])
        v.k = v.asset(0.6, 300, start=0.2)
        v.c = 1 / (0.95 * E(0.3 * v.z(+1) * v.k**-0.7 / v.c(+1)) + v.m)
        v.equation(v.c + v.k, v.z * v.k(-1) ** 0.3)
        v.complementary(v.m, v.k - 0.01)

    people = solved(program(write)).distribution
    assert people["k"] == pytest.approx(0.285 * people["z"] * people["k_lag"] ** 0.3, rel=1e-3)


def test_the_euler_and_the_bellman_form_of_one_problem_agree():
    def write(p, v):
        v.e = v.chain([0.5, 1.5], [[0.8, 0.2], [0.2, 0.8]])
        v.a = v.asset(12, 400)
        v.c = (0.95 * 1.02 * E(v.c(+1) ** -2) + v.m) ** -0.5
        v.equation(v.c + v.a, 1.02 * v.a(-1) + v.e)
        v.complementary(v.m, v.a + 1)
        v.V = power_utility(v.c, 2) + 0.95 * E(v.V(+1))

    euler, bellman = solved(program(write)).statistics, solved(SaverOnAGrid()).statistics
    assert euler["mean_a"] == pytest.approx(bellman["mean_a"], abs=0.02)
    assert euler["mean_V"] == pytest.approx(bellman["mean_V"], rel=1e-3)


@pytest.mark.parametrize("seed", range(4))
def test_a_choice_that_does_not_rise_is_found_all_the_same(seed):
    waves = np.random.default_rng(seed).uniform(0.5, 3, 2).tolist()

    def reward(x, choice, exp):
        return -((choice - 3 * exp(-waves[0] * (x - 2) ** 2)) ** 2) - 0.1 * waves[1] * x

    def write(p, v):
        v.x = v.choice(0, 4, 81)
        v.V = v.maximise(reward(v.x(-1), v.x, exp) + 0.9 * E(v.V(+1)), over=v.x)

    grid, V = np.linspace(0, 4, 81), np.zeros(81)
    for _ in range(300):
        V = (reward(grid[:, None], grid, np.exp) + 0.9 * V).max(axis=1)
    assert solved(program(write)).distribution["V"] == pytest.approx(V, abs=1e-8)


@pytest.mark.parametrize("seed", range(3))
def test_arellano_at_other_parameters_is_a_fixed_point_of_plain_iteration(seed):
    ranges = {name: x.slider for name, x in engine.Arellano.ranges().items() if x.slider}
    random = np.random.default_rng(seed)
    p = engine.Arellano(income_points=11, bond_points=41, **{x: random.uniform(*ranges[x]) for x in ranges})
    (y, moves), b = engine.tauchen(11, p.rho, p.sigma), np.linspace(-0.45, 0.45, 41)
    people = solved(p).distribution  # so coarse a grid can have several equilibria
    V, X, repays = people["V"], people["X"][:, 0], people["chose_repay"]
    for _ in range(50):
        c = y[:, None, None] + b[:, None] - (moves @ repays / (1 + p.r) * b)[:, None]
        worth = np.where(c > 0, c.clip(1e-9) ** (1 - p.gamma) / (1 - p.gamma), -1e99)
        repay = (worth + p.delta * (moves @ V)[:, None]).max(axis=2)
        later = p.delta * moves @ (p.theta * V[:, 20] + (1 - p.theta) * X)
        X = np.minimum(y, p.cap) ** (1 - p.gamma) / (1 - p.gamma) + later
        V, repays = np.maximum(repay, X[:, None]), repay >= X[:, None]
    assert solved(p).distribution["V"] == pytest.approx(V, rel=1e-7)


def test_splitting_cells_puts_a_threshold_between_two_points():
    def taking(split):
        def write(p, v):
            v.w = v.process(0, 0.3, 41, width=4)
            v.V = v.best(take=log(v.w), leave=0.1, split=v.w if split else None)

        return solved(program(write)).distribution.share("take")

    truth = norm.sf(0.1 / 0.3)
    assert abs(taking(True) - truth) < 0.001 < 0.01 < abs(taking(False) - truth)


def test_splitting_cells_brings_arellano_near_far_finer_grids():
    """With hard choices, 401 × 2,001 points give 3.01 defaults a century, and 21 × 251 give 3.99."""
    found = solved(engine.Arellano(income_points=21, split=True)).statistics
    assert found["defaults_per_100_years"] == pytest.approx(2.85, abs=0.01)  # from a separate program


def test_values_that_are_written_one_by_one_give_the_same_worker():
    def write(p, v):
        v.w = v.process(0, 0.3, 60)
        v.U = -1 / 0.6 + 0.98 * E(v.V(+1))
        v.V = v.best(work=v.W, refuse=v.U)
        v.W = -1 / v.w + 0.98 * (0.05 * E(v.V(+1)) + 0.95 * E(v.W(+1, w=v.w)))

    people, expected = solved(program(write)).distribution, solved(engine.McCall()).statistics
    assert people.share("refuse") == pytest.approx(expected["unemployment"])
    assert people["U"][0] == pytest.approx(expected["value_refusing"])


@pytest.mark.parametrize("taste", [None, 0.3])
def test_a_choice_within_the_period_sends_nobody_away(taste):
    def write(p, v):
        v.e = v.chain([0.5, 1.5], [[0.8, 0.2], [0.2, 0.8]])
        v.a = v.choice(0, 10, 101)
        cash = 1.02 * v.a(-1) - v.a
        v.u = v.best(work=log(cash + v.e) - 0.6, rest=log(cash + 0.2), taste=taste)
        v.V = v.maximise(v.u + 0.95 * E(v.V(+1)), over=v.a)

    people = solved(program(write)).distribution
    assert people.mean("a_lag") == pytest.approx(people.mean("a")) and people.mean("a") > 0.1
    assert people.share("work") == pytest.approx(people.mean("chose_work"))
    assert people.share("work") + people.share("rest") == pytest.approx(1)


def test_recursive_utility_is_solved_and_nests_expected_utility():
    def saver(value):
        def write(p, v):
            v.e = v.chain([0.5, 1.5], [[0.8, 0.2], [0.2, 0.8]])
            v.a = v.choice(0, 10, 101)
            v.c = 1.02 * v.a(-1) + v.e - v.a
            v.V = v.maximise(value(v.c, v.V(+1)), over=v.a, positive=v.c)

        return solved(program(write)).distribution

    plain = saver(lambda c, V: -0.05 / c + 0.95 * E(V))
    same = saver(lambda c, V: 1 / (0.05 / c + 0.95 * E(1 / V)))
    wary = saver(lambda c, V: 1 / (0.05 / c + 0.95 * E(V**-9) ** (1 / 9)))
    assert same["V"] == pytest.approx(-1 / plain["V"]) and same.mass == pytest.approx(plain.mass)
    assert wary.mean("a") > 1.1 * plain.mean("a")


def test_agents_who_leave_by_chance_are_replaced_by_newcomers():
    def write(p, v):
        v.years = v.state(0, 200, 201, exact=True)
        later = 0.2 * v.leave() + 0.8 * v.V(+1, years=minimum(v.years(-1) + 1, 200))
        v.V = v.best(stay=1 + 0.9 * E(later), quit=0)

    people = solved(program(write)).distribution
    assert people.mass[:5] == pytest.approx(0.2 * 0.8 ** np.arange(5))
    assert people.mean("V") == pytest.approx(1 / (1 - 0.72))


def test_a_finite_life_with_a_choice_on_a_grid_eats_a_cake_evenly():
    def write(p, v):
        v.age = v.ages(1, 5)
        v.cake = v.choice(0, 1, 101, start=1)
        v.c = v.cake(-1) - v.cake
        v.V = v.maximise(log(v.c) + E(v.V(+1)), over=v.cake)

    assert solved(program(write)).distribution.mean_by("age", "c").tolist() == pytest.approx([0.2] * 5)


def test_whoever_leaves_a_finite_life_is_replaced_at_the_first_age():
    def write(p, v):
        v.age = v.ages(1, 3)
        v.w = v.chain([1, 3], [[0.5, 0.5]] * 2)
        v.V = v.best(sell=v.w, wait=E(v.V(+1)))

    solution, shares = solved(program(write)), np.array([4, 2, 1]) / 7
    assert solution.distribution.mass.sum(axis=1) == pytest.approx(shares)
    ages = engine.panel(solution, 200, 100)["age"].value_counts(normalize=True)
    assert ages.tolist() == pytest.approx(shares, abs=0.01)


def test_types_that_never_change_keep_their_shares_and_several_chains_are_independent():
    def write(p, v):
        v.patience = v.chain([0.9, 0.95], np.eye(2))
        v.e = v.chain([0.5, 1.5], [[0.5, 0.5], [0.1, 0.9]])
        v.a = v.asset(30, 100)
        v.c = 1 / (v.patience * 1.02 * E(1 / v.c(+1)) + v.m)
        v.equation(v.c + v.a, 1.02 * v.a(-1) + v.e)
        v.complementary(v.m, v.a)

    people = solved(program(write)).distribution
    assert people.mass.sum(axis=2) == pytest.approx(np.outer([0.5, 0.5], [1 / 6, 5 / 6]))
    assert people.mean("c") == pytest.approx(0.02 * people.mean("a") + 4 / 3)


def test_people_who_may_borrow_die_without_debt():
    solution = solved(engine.LifeCycle(limit=2, pension=0.3))
    lives = solution.model.profiles(solution.distribution)
    discount = 1.03 ** -np.arange(60)
    assert lives["consumption"] @ discount == pytest.approx(lives["income"] @ discount)
    assert lives["assets"].min() < 0 and lives["assets"].iloc[-1] == 0
    assert np.isnan(solution.policy(age=84, a_lag=-2)["c"])


def test_a_limit_beyond_what_can_be_repaid_does_not_bind():
    means = [solved(Saver(limit=limit, r=0.03, delta=0.95, gamma=2, points=800)) for limit in (15, 25)]
    assert means[0].statistics["mean_a"] == pytest.approx(means[1].statistics["mean_a"], rel=0.02)
    assert means[0].distribution.histogram("c").index[0] > 0


@pytest.mark.parametrize("model", [engine.McCall(), engine.Arellano(), engine.LifeCycle(), Saver()], ids=str)
def test_a_panel_has_the_means_of_the_distribution(model):
    solution = solved(model)
    lives, name = engine.panel(solution, 4000, 60), "V" if "V" in model.variables else "c"
    people = solution.distribution
    assert lives[name].mean() == pytest.approx(people.mean(name), abs=4 * people.sd(name) / 4000**0.5)
    assert solution.simulate(30, seed=1).equals(solution.simulate(30, seed=1))


def test_a_policy_is_linear_between_states_that_are_listed_in_any_order():
    def write(p, v):
        v.w = v.chain([3, 1, 2], [[1 / 3] * 3] * 3)
        v.sure = v.chain([5, 5], [[0.5, 0.5]] * 2)
        v.x = v.state(0, 1, 3)
        v.V = v.best(take=v.w**2 + v.sure * v.x(-1), leave=2)

    found = solved(program(write)).policy(w=[1, 2, 3 + 1e-8], x_lag=[0, 0.25, 1])
    assert found["V"] == pytest.approx([2, 4 + 1.25, 14], rel=1e-12)
    assert found["chose_take"].tolist() == [0, 1, 1]


def test_a_simulation_starts_where_it_is_told():
    path = solved(engine.LifeCycle()).simulate(3, age=83, a_lag=5)
    assert path["age"].tolist() == [83, 84, 25] and path["new"].tolist()[1:] == [False, True]
    assert path["a_lag"].tolist() == [5, path.loc[0, "a"], 0]
    with pytest.raises(ValueError, match="a_lag is solved from 0 to 150"):
        solved(engine.LifeCycle()).policy(a_lag=200)


@pytest.mark.parametrize(
    ("model", "finest"),
    [
        (engine.McCall(), engine.McCall(points=4001)),
        (engine.LifeCycle(points=60), engine.LifeCycle(points=4000)),
        (engine.Hopenhayn(), engine.Hopenhayn(points=2001)),
    ],
)
def test_the_verdict_is_near_the_true_error(model, finest):
    ours, truth = solved(model).statistics, solved(finest).statistics
    errors, gaps = engine.verdict(solved(model)).errors, (ours / truth - 1).abs()
    name = {"McCall": "acceptance", "LifeCycle": "mean_assets", "Hopenhayn": "exit_rate"}[model.title]
    scale = {"McCall": 0.75, "LifeCycle": 0.9, "Hopenhayn": 1}[model.title]  # a mean's spread may be larger
    assert 0.7 * scale * gaps[name] < errors[name] < 3 * gaps[name]


def test_a_coarse_chain_is_not_trusted_for_defaults():
    found = engine.verdict(solved(engine.Arellano(income_points=11, bond_points=101)))
    assert found.grade == "unreliable" and found.errors["defaults_per_100_years"] > 0.3


def test_mass_on_the_top_of_the_grid_is_never_good():
    found = engine.verdict(solved(Saver(top=1, r=0.03)))
    assert found.grade == "unreliable" and "top of the grid" in found.doubts[0]
    found = engine.verdict(solved(engine.Arellano(low=-0.05, high=0.05, income_points=11, bond_points=21)))
    assert "lowest point" in found.doubts[0]

    def wearing_out(p, v):
        v.k = v.state(1, 2, 11, start=2)
        v.V = v.best(keep=v.k(-1) + 0.9 * E(v.V(+1, k=0.9 * v.k(-1))), scrap=0)

    assert "lowest point" in engine.verdict(solved(program(wearing_out))).doubts[0]


@pytest.mark.parametrize(
    ("model", "status", "words"),
    [
        (
            engine.Arellano(income_points=4001, bond_points=40_001),
            Status.UNSUPPORTED,
            "the limit is 2,500,000",
        ),
        (Saver(transfer=-5, top=20), Status.INFEASIBLE, "consumption"),
        (Saver(rho=1.5), Status.UNSUPPORTED, "rho between"),
        (engine.Growth(), Status.UNSUPPORTED, "solves programs"),
    ],
)
def test_what_cannot_be_solved_says_why(model, status, words):
    solution = engine.solve(model, DynamicProgramming())
    assert solution.status is status and words in solution.reason


def test_other_methods_point_to_the_right_one():
    assert "DynamicProgramming" in engine.solve(engine.McCall(), engine.PEA()).reason
    assert "SequenceSpace" in engine.solve(engine.Hank(), engine.Perturbation()).reason
    with pytest.raises(ValueError, match="statistics and distribution"):
        engine.moments(solved(engine.McCall()))


def test_saving_that_jumps_is_refused_by_endogenous_grids():
    def write(p, v):
        v.e = v.chain([0.9, 1.1], [[0.5, 0.5], [0.5, 0.5]])
        v.a = v.asset(10, 200)
        v.R = 1 + 0.3 * (v.a(-1) >= 2)
        v.c = 1 / (0.75 * E(v.R(+1) / v.c(+1)) + v.m)
        v.equation(v.c + v.a, v.a(-1) + 0.3 * maximum(v.a(-1) - 2, 0) + v.e)
        v.complementary(v.m, v.a)

    solution = engine.solve(program(write), DynamicProgramming())
    assert not solution.converged and "Write it as a Bellman equation" in solution.reason


@pytest.mark.parametrize(
    ("value", "words"),
    [
        (lambda v: v.w + 0.9 * E(v.V(+1)), "needs a decision"),
        (lambda v: v.best(a=v.wage, b=0), "No equation defines v.wage"),
        (lambda v: v.best(a=v.w + v.V(+1), b=0), r"inside E"),
        (lambda v: v.best(a=v.w(-1), b=0), "look back only"),
        (lambda v: v.best(a=v.V, b=0), "defined by one another"),
        (lambda v: v.best(a=E(v.V(+1, z=0)), b=0), "z is not"),
        (lambda v: v.best(a=E(log(v.w + v.V(+1))), b=0), "may only multiply"),
        (lambda v: v.best(a=E(v.w(+1) * v.V(+1) + v.V(+1, w=v.w)), b=0), "must be known today"),
        (lambda v: v.best(a=v.shock("e"), b=0), "shocks are chains"),
        (lambda v: v.maximise(v.w, over=v.w), "one v.choice"),
        (lambda v: v.best(a=v.w, b=0, c=1, split=v.w), "two options"),
        (lambda v: v.best(a=v.by_age([1, 2]), b=0), "each age"),
    ],
)
def test_a_mistake_in_the_equations_is_named(value, words):
    def write(p, v):
        v.w = v.process(0, 0.3, 5)
        v.V = value(v)

    with pytest.raises(ValueError, match=words):
        engine.solve(program(write), DynamicProgramming())


def test_a_checkpoint_is_not_reused_after_an_option_changes(tmp_path):
    def swept(outside):
        def write(p, v):
            v.w = v.process(0, 0.3, 5)
            v.V = v.best(take=v.w, leave=outside)

        return engine.sweep(
            program(write), DynamicProgramming(), {"grid_fineness": [1]}, checkpoint=tmp_path / "a"
        )

    assert swept(0.9).equals(swept(0.9))
    with pytest.raises(ValueError, match=r"other|different"):
        swept(1.1)


def test_a_program_is_a_value_and_can_be_swept():
    model = engine.McCall(benefit=0.7)
    assert pickle.loads(pickle.dumps(model)) == model
    table = engine.sweep(model, DynamicProgramming(), {"benefit": [0.4, 0.6]})
    assert table["reservation_wage"].iloc[1] == pytest.approx(1.111775275)


def test_a_global_name_that_changes_is_read_again():
    """As when a notebook's cell that sets it is run again."""

    @dataclass(frozen=True, kw_only=True)
    class Seller(engine.Program):
        def equations(p, v):
            v.w = v.chain([1, outside["high"]], [[0.5, 0.5]] * 2)
            v.V = v.best(sell=v.w, keep=outside["use"])

    @dataclass(frozen=True, kw_only=True)
    class Sellers(engine.HeterogeneousModel):
        def equations(p, v):
            h = v.population(Seller())
            v.total = outside["number"] * h.mean(h.V)

    for high, use, number in (3, 2, 1), (5, 2, 1), (5, 4, 1), (5, 4, 10):
        outside = {"high": high, "use": use, "number": number}
        assert engine.solve(Seller()).statistics["mean_V"] == pytest.approx((high + use) / 2)
        assert engine.solve(Sellers()).statistics["total"] == pytest.approx(number * (high + use) / 2)
