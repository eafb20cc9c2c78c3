"""Reference values come from a separate program with 4,000 points in the rule and 16,000 in the histogram."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import engine
from engine import KrusellSmith, aiyagari
from engine.households.distribution import means_by_rank
from engine.programs.lines import brackets

economies = st.builds(
    KrusellSmith,
    gamma=st.floats(0.5, 5),
    benefit=st.floats(0.05, 0.6),
    spells=st.floats(0.7, 4),
    spread=st.sampled_from([0.0, 0.001, 0.004]),
    patience=st.sampled_from(["random", "permanent"]),
)


def test_the_chain_is_that_of_den_haan_judd_and_juillard():
    published = [
        [0.525, 0.35, 0.03125, 0.09375],
        [0.038889, 0.836111, 0.002083, 0.122917],
        [0.09375, 0.03125, 0.291667, 0.583333],
        [0.009115, 0.115885, 0.024306, 0.850694],
    ]
    assert KrusellSmith().chances.reshape(4, 4) == pytest.approx(np.array(published), abs=6e-7)
    assert KrusellSmith().stationary_moves == pytest.approx(np.array([[1 / 2, 1 / 2], [7 / 186, 179 / 186]]))


@given(economies, st.floats(2 / 3, 20))
def test_any_spells_give_probabilities_that_keep_unemployment_exact(model, spells):
    model = model.with_values({"spells": spells})
    assert model.moves.min() >= 0 and model.chances.sum(axis=(2, 3)) == pytest.approx(1)
    shares = [np.kron(model.patience_shares, [u, 1 - u]) for u in model.unemployment]
    for z, z1 in np.ndindex(2, 2):
        assert shares[z] @ model.moves[z, :, z1] == pytest.approx(shares[z1])


def test_the_defaults_match_the_reference():
    still = aiyagari(KrusellSmith())
    assert (still.K, still.r) == pytest.approx((39.3867, 0.0100262), rel=3e-4)
    assert still.gini == pytest.approx(0.282, abs=0.004)
    assert still.distribution.mean_mpc == pytest.approx(0.01235, rel=0.005)


def test_its_verdict_is_near_the_true_error_and_doubts_a_short_grid():
    for points, grade in ((30, "rough"), (200, "good")):
        still = aiyagari(KrusellSmith(), points, 3 * points)
        assert still.verdict().grade == grade
        assert 0.5 < still.verdict().error / abs(still.K / 39.3867 - 1) < 1.1
    short = aiyagari(KrusellSmith(), top=3).verdict()
    assert short.grade == "rough" and short.advice[0].changes == {"top": 300}


def test_fine_grids_close_in_on_it():
    still = aiyagari(KrusellSmith(), points=2000, bins=6000)
    assert pytest.approx(39.3867, abs=2e-4) == still.K
    assert still.gini == pytest.approx(0.282, abs=3e-4)
    assert still.distribution.share_at_limit == pytest.approx(3.29e-5, abs=1e-6)


@given(economies)
def test_an_equilibrium_clears_repeats_itself_and_obeys_the_euler_equation(model):
    still = aiyagari(model, points=120, bins=120)
    held = still.distribution
    assert held.mean == pytest.approx(still.K, rel=2e-4)
    assert held.mass.sum() == pytest.approx(1) and held.mass[::2].sum() == pytest.approx(0.07)
    assert held.mass.reshape(len(model.patience_shares), -1).sum(axis=1) == pytest.approx(
        model.patience_shares
    )

    lower, upper = brackets(held.wealth, held.saving.clip(max=held.wealth[-1]))
    saved = np.zeros_like(held.mass)
    for s, row in enumerate(held.mass):
        np.add.at(saved[s], np.r_[lower[s], lower[s] + 1], np.r_[row * (1 - upper[s]), row * upper[s]])
    assert np.abs(model.stationary_moves.T @ saved - held.mass).sum() < 1e-4

    for s, delta in enumerate(np.repeat(model.discount_factors, 2)):
        tomorrow = np.array([np.interp(held.saving[s], held.wealth, c) for c in held.consumption])
        wanted = (delta * (1 + still.r) * model.stationary_moves[s] @ tomorrow**-model.gamma) ** (
            -1 / model.gamma
        )
        gap, free = wanted / held.consumption[s] - 1, held.saving[s] > 0
        assert np.abs(gap[free]) @ held.mass[s, free] < 1e-4
        assert (gap[~free] > -1e-3).all()


def test_the_market_for_capital_crosses_at_the_equilibrium():
    still = aiyagari(KrusellSmith())
    market = still.capital_market()
    assert (np.diff(market["supply"]) > 0).all() and (np.diff(market["demand"]) < 0).all()
    assert (np.sign(market["supply"] - market["demand"]) == np.sign(market.index - still.r)).all()
    assert market.index.max() < 1 / 0.99 - 1


def test_the_gini_and_the_lorenz_curve_agree_with_their_definitions():
    held = aiyagari(KrusellSmith(spread=0.0036), 60, 130).distribution
    people = held.mass.sum(axis=0)
    mean_difference = people @ np.abs(np.subtract.outer(held.wealth, held.wealth)) @ people
    assert held.gini == pytest.approx(mean_difference / 2 / held.mean)
    assert held.lorenz([0, 1]) == pytest.approx([0, 1])
    (richest,) = means_by_rank(held.mass, held.wealth, np.array([[0.9, 1]]))
    assert richest == pytest.approx(10 * (1 - held.lorenz(0.9)) * held.mean)


def test_with_no_risk_it_is_the_steady_state_of_the_growth_model():
    still = aiyagari(KrusellSmith(unemployment=(0, 0), hours=1))
    assert pytest.approx(engine.Growth(delta=0.99, mu=0.975, alpha=0.36).steady_state["k"]) == still.K
    assert still.gini < 0.005


@pytest.mark.parametrize(
    ("make", "words"),
    [
        (lambda: KrusellSmith(benefit=1), "benefit must be below 1"),
        (lambda: KrusellSmith(spread=0.01), r"delta \+ spread must be below 1"),
        (lambda: KrusellSmith(unemployment=(0.04, 0.1)), "bad times and then"),
        (lambda: KrusellSmith(unemployment=0.07), "list of numbers"),
        (lambda: KrusellSmith(patience="fixed"), "'random', 'permanent'"),
        (lambda: aiyagari(engine.Growth()), "must be an engine.KrusellSmith"),
        (lambda: aiyagari(KrusellSmith(), points=5), "points must be"),
        (lambda: aiyagari(KrusellSmith(spread=0.001, unemployment=(0, 0))), "needs some unemployment"),
        (lambda: aiyagari(KrusellSmith(spread=0.004), top=3), "Raise top"),
    ],
)
def test_bad_input_is_named(make, words):
    with pytest.raises(ValueError, match=words):
        make()
