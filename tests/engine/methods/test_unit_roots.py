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


class Indexed(engine.Growth):
    """P compounds half of output's growth, and drifts by its variance. Q compounds all, and follows y."""

    def equations(p, v):
        engine.Growth.equations(p, v)
        v.P = v.P(-1) * (1 + 0.5 * (v.y / v.y(-1) - 1))
        v.Q = v.Q(-1) * v.y / v.y(-1)


@pytest.mark.parametrize("method", [engine.PEA(), engine.Perturbation(order=2)])
@pytest.mark.parametrize("sigma", [0.02, 0.05])
def test_an_index_that_drifts_only_at_second_order_has_no_raw_moments(method, sigma):
    solution = engine.solve(Indexed(sigma=sigma), method)
    raw, growth = engine.moments(solution), engine.moments(solution, "growth")
    assert raw.loc["P", ["mean", "sd"]].isna().all() and raw.drop("P")[["mean", "sd"]].notna().all(axis=None)
    assert raw.loc["Q", "sd"] == pytest.approx(raw.loc["y", "sd"], rel=1e-6)
    assert growth.loc["P", "sd"] == pytest.approx(growth.loc["y", "sd"] / 2, rel=0.01)
