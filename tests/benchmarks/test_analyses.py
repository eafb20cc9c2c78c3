"""Every public analysis of a `Model`, on a small and a large one that no solver was tuned to.

The floor is the solve and a simulation of 20,000 periods, which a user pays before any analysis.
"""

import time
from dataclasses import dataclass
from functools import partial

import pytest

import engine
from engine import E, exp, log

pytestmark = [pytest.mark.slow, pytest.mark.benchmark]


@dataclass(frozen=True, kw_only=True)
class Sectors(engine.Model):
    """One household, and sectors that each have their own capital, productivity and cost of adjustment."""

    count: int
    gamma: float = 3.0

    def equations(p, v):
        sectors = [(v[f"a{j}"], v[f"k{j}"], v[f"q{j}"]) for j in range(p.count)]
        for j, (a, k, q) in enumerate(sectors):
            v[f"a{j}"] = exp((0.8 + j / 100) * log(a(-1)) + 0.015 * v.shock(f"e{j}"))
            payoff = 0.3 * a(+1) * k**-0.7 + 0.9 + (q(+1) ** 2 - 1) / 8 + q(+1) - 1
            v[f"q{j}"] = 0.96 * E(v.c(+1) ** -p.gamma * payoff) / v.c**-p.gamma
            v[f"k{j}"] = k(-1) * (1 + (q - 1) / 4)
        v.y = sum(a * k(-1) ** 0.3 for a, k, _ in sectors) / p.count
        v.c = v.y - sum(k - k(-1) * (0.9 - (q - 1) ** 2 / 8) for _, k, q in sectors) / p.count

    def steady_guess(self):
        return {"c": 1, "y": 1.4, **{f"k{j}": 3 for j in range(self.count)}}

    def discount_factor(self, today, tomorrow):
        return 0.96 * (tomorrow["c"] / today["c"]) ** -self.gamma

    def dividends(self, frame, wage):
        return {"consumption": frame["c"], "fixed_wage": frame["c"] - wage}

    def utility(self, frame):
        return frame["c"] ** (1 - self.gamma) / (1 - self.gamma)


SHOCK = {"e0": [1, -1, 2]}
AS_THEY_ARE = """accuracy anatomy asset_response binding contraction_rate cost_of_cycles den_haan_marcet
equation_errors equity_premium error_map euler_errors impulse_response moments next_degree_gap raise_degree
shape_map stability stock_cycle stock_price stock_returns verdict welfare yield_history"""
ANALYSES = {
    **{name: getattr(engine, name) for name in AS_THEY_ARE.split()},
    "consumption_equivalent": lambda s: engine.consumption_equivalent(s, s),
    "follow": lambda s: engine.follow(s, SHOCK),
    "impulse_response, average": lambda s: engine.impulse_response(s, kind="generalised"),
    "linear_moments": lambda s: engine.linear_moments(s.model, "hp"),
    "moments, filtered": lambda s: engine.moments(s, "hp"),
    "path_gap": lambda s: engine.path_gap(s, s),
    "state_after": lambda s: engine.state_after(s, [1, 1]),
    "term_structure": lambda s: engine.term_structure(s, range(1, 41)),
    "transition": lambda s: engine.transition(s.model, start={"k0_lag": 2}),
    "wage_for_volatility": lambda s: engine.wage_for_volatility(s, 0.1),
    "yield_curve": lambda s: engine.yield_curve(s, range(1, 41)),
    "yield_curve_by_regression": lambda s: engine.yield_curve_by_regression(s, range(1, 11)),
    "automatic": lambda s: engine.solve(s.model),
}


def seconds(work):
    began = time.process_time()
    work()
    return time.process_time() - began


@pytest.mark.parametrize("count", [1, 5])
def test_no_analysis_takes_over_forty_times_the_floor(count):
    engine.warm()
    model = Sectors(count=count)
    first = engine.solve(model, engine.PEA())
    floor = seconds(lambda: engine.solve(model, engine.PEA()).simulate(20_000))
    print(f"\n{2 * count} states: the floor is {1000 * floor:.0f} ms.")
    for name, analysis in ANALYSES.items():
        fresh = engine.solve(model, engine.PEA(), first)  # a solution remembers what analyses share
        try:
            ratio = seconds(partial(analysis, fresh)) / floor
        except ValueError as refusal:
            assert count > 1, refusal
        else:
            print(f"| {name} | {ratio:.2f} |")
            assert ratio < 40, name
