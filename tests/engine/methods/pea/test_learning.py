import numpy as np
import pytest

import engine
from engine import PEA, Growth, Learning, LinearMarket, Status, solve

# Den Haan and Marcet's Table 1, computed independently with 300,000 periods.
FIXED_POINTS = {0.5: (1.388, -0.432, -0.832), 0.9: (1.761, -0.565, -0.564)}


@pytest.mark.parametrize("seed", range(5))
@pytest.mark.parametrize("mu", FIXED_POINTS)
def test_agents_learn_the_fixed_point(mu, seed):
    solution = solve(Growth(mu=mu), Learning(seed=seed, beliefs="rule_of_thumb"))
    assert solution.converged
    assert solution.at(0).coefficients.tolist() != pytest.approx(FIXED_POINTS[mu], rel=0.05)
    assert solution.coefficients.tolist() == pytest.approx(FIXED_POINTS[mu], rel=0.02)


def test_agents_learn_two_expectations_at_once():
    solution = solve(engine.HabitTree(), Learning(degree=2, beliefs="rule_of_thumb"))
    exact = solve(engine.HabitTree(), PEA(degree=5))
    assert engine.path_gap(solution, exact).loc["p", "mean"] < 1


def test_a_constant_gain_keeps_beliefs_moving_by_its_square_root():
    def wobble(gain):
        history = solve(LinearMarket(b=0), Learning(gain=gain, tracking=1, periods=200_000)).history
        assert len(history) == 201  # noise around an exact start is not divergence
        return history["constant"].std()

    for gain in (0.002, 0.02):  # a running mean of errors with a standard deviation of 0.1
        assert wobble(gain) == pytest.approx(0.1 * np.sqrt(gain / 2), rel=0.2)


def test_too_large_a_gain_wrecks_the_economy():
    solution = solve(Growth(), Learning(gain=0.2, periods=20_000))
    assert solution.status is Status.DIVERGED and "smaller gain" in solution.reason


def test_a_divergence_is_dated_in_periods():
    solution = solve(LinearMarket(b=1.5), Learning(gain=0.01, periods=20_000, beliefs="rule_of_thumb"))
    assert solution.cause.startswith(f"Diverged: by period {100 * solution.iterations:,} ")
