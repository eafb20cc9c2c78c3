"""What the tours of many countries and of the network claim."""

import pytest

from tests.dashboard.teaching.test_tour_claims import step

pytestmark = [pytest.mark.thorough, pytest.mark.usefixtures("shared_pictures")]

TRAINING, SIZE = "Error while training", "Error against size"


def test_first_order_is_off_by_the_variance():
    before, after = (side.y(SIZE, "Perturbation, order 1")[-1] for side in step("29", 2))
    assert after / before == pytest.approx(9, rel=0.3) and after < 0.01


def test_a_network_wins_at_a_kink_and_only_there():
    one, twelve = step("30", 1)
    assert one.headline.startswith("The polynomial")
    assert twelve.headline.startswith("The network") and twelve.number(r"is ([\d.]+) times") > 8
    assert twelve.y(TRAINING, "network")[-1] < twelve.y(TRAINING, "network")[0] / 3
    _, calm = step("30", 2)
    assert calm.headline.startswith("The polynomial") and (calm.y("Investment", "truth") > 0).all()
