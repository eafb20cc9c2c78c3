"""Work that stocks and economies share gives what each would have found alone."""

import pytest

import engine
from engine.analysis.prices.stocks import THINNING, LongRun, long_run_states


def test_trees_share_a_history_only_if_their_dividends_follow_one_law():
    for changes in ({}, {"gamma": 3}, {"rho": 0.8}, {"sigma": 0.01}, {"habit": 0.3}):
        solution = engine.solve(engine.HabitTree(**changes), engine.PEA(degree=3))
        own = solution.simulate(2000, seed=4)[list(solution.model.states)].to_numpy()[::THINNING].T
        assert long_run_states(solution, 2000, 4) == pytest.approx(own, rel=1e-12)


def test_several_stocks_of_one_economy():
    shared = LongRun(engine.solve(engine.Growth(gamma=2), engine.PEA(degree=3)))
    for stock in (("fixed_wage", 0.2), ("capital", 0.0), ("consumption", 0.0)):
        alone = engine.equity_premium(engine.solve(engine.Growth(gamma=2), engine.PEA(degree=3)), *stock)
        assert vars(shared.premium(*stock)) == pytest.approx(vars(alone), rel=1e-12, nan_ok=True)
