"""Models that the engine was not designed around, each against a solution that shares no code with it."""

import numpy as np
import pytest
from scipy.special import expit

import engine
from tests.engine.programs.economies import (
    Bus,
    Finance,
    LumpyInvestment,
    Pensions,
    PublicDebt,
    Saver,
    TaxedCapital,
    solved,
)


def test_rusts_engine_replacement():
    bus, miles, jumps = Bus(), np.arange(90), [0.3919, 0.5953, 0.0128]
    drive = sum(chance * np.eye(90)[np.minimum(miles + n, 89)] for n, chance in enumerate(jumps))
    V = np.zeros(90)
    for _ in range(30):  # Newton-Kantorovich, as in the paper
        keep, new = -bus.upkeep * miles + bus.delta * drive @ V, -bus.new_engine + bus.delta * drive[0] @ V
        hazard = expit(new - keep)
        moves = (1 - hazard)[:, None] * drive + hazard[:, None] * drive[0]
        V += np.linalg.solve(np.eye(90) - bus.delta * moves, np.logaddexp(keep, new) - V)
    fleet = np.linalg.matrix_power(moves, 2**20)[0]

    solution = solved(bus)
    policy = solution.policy(x_lag=miles, driven=0)
    assert policy["chose_replace"] == pytest.approx(hazard, rel=1e-5)
    assert policy["V"] == pytest.approx(V, rel=1e-6)
    assert solution.statistics["share_replace"] == pytest.approx(fleet @ hazard, rel=1e-5)
    assert solution.statistics["mean_mileage"] == pytest.approx(fleet @ miles, rel=1e-5)
    assert engine.panel(solution, 2000, 50)["chose_replace"].mean() == pytest.approx(fleet @ hazard, rel=0.1)
    assert engine.verdict(solution).grade == "good"


def consumption(marginal_value, grid, gross, income):
    """One step of endogenous grids, at a risk aversion of 2."""
    c, cash = marginal_value**-0.5, gross * grid + income[:, None]
    return np.array(
        [np.minimum(x, np.interp(x, own + grid, own)) for x, own in zip(cash, c, strict=True)]
    ), cash


def moved(mass, saving, grid, moves):
    place = np.interp(saving, grid, np.arange(len(grid))).clip(max=len(grid) - 1 - 1e-9)
    after, rows, lower = np.zeros_like(mass), np.arange(len(mass))[:, None], place.astype(int)
    np.add.at(after, (rows, lower), mass * (lower + 1 - place))
    np.add.at(after, (rows, lower + 1), mass * (place - lower))
    return moves.T @ after


@pytest.mark.parametrize("nominal", [False, True])
def test_a_rate_that_is_agreed_a_period_ahead_clears_the_market_for_public_debt(nominal):
    solution = engine.solve(PublicDebt(nominal=nominal), engine.SequenceSpace(horizon=100))
    steady, response = solution.statistics["r"], engine.impulse_response(solution, 60, units="level")
    grid, income = 40 * np.linspace(0, 1, 800) ** 3, np.array([0.4, 1.0, 1.6])
    moves = np.array([[0.7, 0.3, 0], [0.1, 0.8, 0.1], [0, 0.3, 0.7]])

    def assets(r, B):
        """At each date, after 200 dates at rest, and with as many to come."""
        r, B, savings = steady + np.pad(r, 201), 1 + np.pad(B, 201), []
        c, mass, held = 0.1 * grid + income[:, None], np.full((3, 800), 1 / 2400), []
        for t in range(len(r) - 2, 199, -1):
            tax = (1 + r[t]) * B[t - 1] - B[t] + 0.1
            c, cash = consumption(0.95 * (1 + r[t + 1]) * moves @ c**-2, grid, 1 + r[t], (1 - tax) * income)
            savings.append(cash - c)
        for saving in [savings[150]] * 200 + savings[-2:-62:-1]:
            held.append((mass * saving).sum())
            mass = moved(mass, saving, grid, moves)
        return np.array(held[200:])

    at_rest = assets(np.zeros(60), np.zeros(60))
    assert at_rest == pytest.approx(1, abs=2e-3)
    assert assets(response["r"], response["B"]) - at_rest == pytest.approx(response["B"].to_numpy(), abs=3e-5)
    assert response["r"][0] == pytest.approx(0, abs=1e-12)
    path = engine.transition(solution, shocks={"deficit": [0.1]})
    assert (path["r"][:60] - steady).tolist() == pytest.approx((response["r"] / 10).tolist(), abs=3e-6)


def test_what_is_zero_by_walrass_law_is_not_blamed():
    errors = engine.verdict(engine.solve(PublicDebt(), engine.SequenceSpace(horizon=100))).errors
    assert errors[["unsold", "the response of unsold", "the response of C"]].max() < 1e-3
    assert errors[["r", "the response of r"]].min() > 1e-3


def test_a_pension_in_general_equilibrium():
    steady = solved(Pensions()).statistics
    grid, moves = 60 * np.linspace(0, 1, 800) ** 2, np.array([[0.9, 0.1], [0.1, 0.9]])
    alive, gross = np.r_[np.ones(44), np.full(16, 0.95)], 1 + steady["r"]
    sizes = np.r_[1, alive[:-1].cumprod()]
    pension = 0.1 * steady["w"] * sizes[:44].sum() / sizes[44:].sum()
    c, savings = np.tile(gross * grid + pension, (2, 1)), [np.zeros((2, 800))]
    for age in reversed(range(59)):
        income = np.full(2, pension) if age >= 44 else 0.9 * steady["w"] * np.array([0.6, 1.4])
        c, cash = consumption(0.98 * alive[age] * gross * moves @ c**-2, grid, gross, income)
        savings.insert(0, cash - c)
    mass, capital = np.outer([0.5, 0.5], grid == 0), 0
    for size, saving in zip(sizes, savings, strict=True):
        capital += size * np.vdot(mass, saving) / sizes[:44].sum()
        mass = moved(mass, saving, grid, moves)
    assert steady["pension"] == pytest.approx(pension, rel=1e-6)
    assert steady["k"] == pytest.approx(capital, rel=1e-3)
    assert solved(Pensions(tax=0.2)).statistics["k"] < 0.95 * steady["k"]


def test_a_pension_reform_passes_from_one_equilibrium_to_the_other():
    path = engine.transition(solved(Pensions()), 100, change={"tax": 0.11}, when=5)
    before, after = (solved(Pensions(tax=tax)).statistics for tax in (0.1, 0.11))
    assert path["k"].iloc[-10] == pytest.approx(after["k"], rel=1e-4)
    assert path.loc[1, "r"] == pytest.approx(before["r"]) and after["k"] < path.loc[1, "k"] < before["k"]
    assert (path["pension"] / path["w"]).loc[4:5].pct_change().iloc[-1] == pytest.approx(0.1)


def test_a_tax_reform_and_its_transition():
    path = engine.transition(TaxedCapital(), change={"tax": 0.3})
    before, after = path.attrs["before"], path.attrs["after"]
    chain, grid = Saver(rho=0.9, sd=0.4).chains["e"], np.geomspace(0.25, 200.25, 200) - 0.25

    def step(c, today, gross_tomorrow, tax):
        gross, income = 1 + (1 - tax) * today["r"], today["w"] * chain.values + today["rebate"]
        c, cash = consumption(0.96 * gross_tomorrow * chain.transition @ c**-2, grid, gross, income)
        return c, cash - c

    ends = []
    for steady, tax in ((before, 0), (after, 0.3)):
        c, mass = np.tile(0.05 * grid + 1, (7, 1)), np.full((7, 200), 1 / 1400)
        for _ in range(500):
            c, saving = step(c, steady, 1 + (1 - tax) * steady["r"], tax)
        for _ in range(1200):
            mass = moved(mass, saving, grid, chain.transition)
        assert np.vdot(mass, saving) == pytest.approx(steady["K"], rel=1e-4)
        ends.append(mass)
    savings, rate = [], after["r"]
    for _, today in path[::-1].iterrows():
        (c, saving), rate = step(c, today, 1 + 0.7 * rate, 0.3), today["r"]
        savings.insert(0, saving)
    mass = ends[0]
    for saving, K in zip(savings, path["K"], strict=True):
        assert np.vdot(mass, saving) == pytest.approx(K, rel=1e-4)
        mass = moved(mass, saving, grid, chain.transition)
    assert after["K"] < 0.9 * before["K"] and path.attrs["settled"]


@pytest.mark.parametrize("guess", [1, 3, 20, 100])
def test_a_rough_guess_finds_the_same_equilibrium(guess):
    found = TaxedCapital(first_guess_of_capital=guess).steady_state["K"]
    assert found == pytest.approx(solved(TaxedCapital()).statistics["K"], rel=1e-6)


def along(path, step, shape, old, new):
    """What `step` reports at each date of a path, by plain iteration back from its end and then forward.

    From tomorrow's values, prices and a parameter, `step` gives today's values, a function that moves
    agents, and what to take means of.
    """
    V, mass, plans = np.zeros(shape), np.full(shape, 1 / np.prod(shape)), []
    for _ in range(250):
        V, move, _ = step(V, path.attrs["before"], old)
    for _ in range(500):
        mass = move(mass)
    for _ in range(250):
        V, _, _ = step(V, path.attrs["after"], new)
    for _, today in path[::-1].iterrows():
        V, *plan = step(V, today, new)
        plans.insert(0, plan)
    for move, reported in plans:
        yield [np.vdot(mass, np.broadcast_to(x, shape)) for x in reported]
        mass = move(mass)


@pytest.mark.filterwarnings("ignore:Agents' choices jump")
def test_lumpy_investment_in_equilibrium_and_after_a_reform():
    path = engine.transition(solved(LumpyInvestment()), 60, change={"fixed": 0.2})
    z, moves, k = np.array([[0.9], [1.1]]), np.array([[0.9, 0.1], [0.1, 0.9]]), np.linspace(0, 8, 240)

    def step(V, prices, fixed):
        n, later = (0.6 * z * k**0.25 / prices["w"]) ** 2.5, 0.96 * moves @ V
        target = k[(later - k).argmax(axis=1)][:, None] + 0 * k
        adjust = (later - k).max(axis=1)[:, None] + 0.9 * k - fixed
        wait = np.array([np.interp(0.9 * k, k, row) for row in later])
        share = expit((adjust - wait) / 0.01)
        V = z * k**0.25 * n**0.6 - prices["w"] * n + 0.01 * np.logaddexp(adjust / 0.01, wait / 0.01)

        def move(mass):
            return moved(mass * share, target, k, moves) + moved(
                mass * (1 - share), 0.9 * k + 0 * z, k, moves
            )

        return V, move, (n, share * (target - 0.9 * k))

    labour, investment = np.transpose(list(along(path, step, (2, 240), 0.03, 0.2)))
    assert labour == pytest.approx(1, abs=0.005)
    assert path["investment"].tolist() == pytest.approx(investment, abs=0.02 * investment.max())
    assert investment[0] < 0.7 * path.attrs["before"]["investment"]


def test_entrepreneurs_in_equilibrium_and_after_a_reform():
    before = solved(Finance())
    with pytest.warns(UserWarning, match="in period 1 markets clear only to within") as said:
        path = engine.transition(before, 60, change={"leverage": 2.5})
    z, a = np.array([[0.5], [1.2], [2]]), np.geomspace(1, 301, 150) - 1
    moves = np.array([[0.95, 0.04, 0.01], [0.1, 0.85, 0.05], [0.05, 0.1, 0.85]])

    def step(V, prices, leverage):
        r, w = prices["r"], prices["w"]
        k = np.minimum(leverage * a, (0.3 * z**2 / (2 * w * (r + 0.06))) ** 2.5)
        n = (0.5 * z * k**0.3 / w) ** 2
        profit = z * k**0.3 * n**0.5 - w * n - (r + 0.06) * k
        c = ((1 + r) * a + np.maximum(profit, w))[:, :, None] - a
        worth = -1 / c.clip(1e-12) + 0.92 * (moves @ V)[:, None]
        saving, boss = a[worth.argmax(axis=2)], profit >= w
        return worth.max(axis=2), lambda mass: moved(mass, saving, a, moves), (boss * k, a, boss * n, ~boss)

    capital, wealth, hired, workers = np.transpose(list(along(path, step, (3, 150), 1.5, 2.5)))
    gaps = np.maximum(np.abs(capital - wealth) / wealth[-1], np.abs(hired - workers) / workers[-1])
    assert np.median(gaps) < 0.005 and f"within {gaps.max():.1%}" in str(said[0].message)
    assert (
        wealth[-1] > 1.1 * wealth[0] and path.loc[1, "r"] > path.attrs["after"]["r"] > before.statistics["r"]
    )
