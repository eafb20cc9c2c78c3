"""The verdict, the moments and a Dynare file agree on what wanders."""

import pytest

import engine
from engine.analysis.accuracy.doubts import wandering_state
from engine.methods.unit_roots import wandering

DEBTOR = """
var y c b; varexo e; parameters r; r = 0.04;
model;
y = 1 + 0.5*(y(-1) - 1) + e;
1/c = 1/c(+1);
b = (1 + r)*b(-1) + y - c;
end;
initval; y = 1; b = 2; c = 1.08; end;
shocks; var e; stderr {size}; end;
"""


@pytest.mark.parametrize(("size", "stock", "wanderers"), [(0.01, "b", {"b_lag", "b", "c"}), (0, "", set())])
def test_a_unit_root_matters_only_if_a_shock_moves_it(tmp_path, size, stock, wanderers):
    (file := tmp_path / "debtor.mod").write_text(DEBTOR.format(size=size))
    model = engine.read_mod(file)
    assert model.unit_root == wandering_state(model) == stock
    assert set(wandering(model)) == wanderers


def test_the_lasting_effects_are_those_of_permanent_income(tmp_path):
    (file := tmp_path / "debtor.mod").write_text(DEBTOR.format(size=0.01))
    effects, annuity = wandering(engine.read_mod(file)), 0.01 * 0.04 / (1.04 - 0.5)
    assert effects["c"] == pytest.approx(annuity / 1.08)
    assert effects["b"] == pytest.approx(annuity / 0.04 / 2)
