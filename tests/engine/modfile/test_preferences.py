"""A file has welfare, bonds and stocks once its utility and its discount factor are named."""

import pickle

import numpy as np
import pytest
from numpy.testing import assert_allclose

import engine
from tests.engine.modfile.files import BASE

#: The variable c is the log of consumption, and follows an AR(1).
TREE = """var c p; varexo e; parameters beta rho; beta = 0.95; rho = 0.8;
model; c = rho*c(-1) + e; p = beta*exp(c - c(+1))*(p(+1) + exp(c(+1))); end;
initval; p = 19; end; shocks; var e; stderr 0.05; end;"""
GIVEN = {"utility": "c", "discount_factor": "beta*exp(c - c(+1))", "consumption": "exp(c)"}


@pytest.fixture(scope="module")
def tree():
    model = engine.parse_mod(TREE).with_preferences(**GIVEN).with_preferences(dividends={"tree": "exp(c)"})
    return engine.solve(pickle.loads(pickle.dumps(model)).with_values({"beta": 0.9}), engine.PEA(degree=4))


def test_welfare_bonds_and_stocks_have_their_closed_forms(tree):
    c = np.array([-0.1, 0, 0.1])
    assert_allclose(engine.welfare(tree, c=c), c / (1 - 0.9 * 0.8), atol=1e-8)
    bond = 0.9 * np.exp(0.2 * 0.1 + 0.05**2 / 2)
    assert engine.term_structure(tree, [1], c=0.1).loc[1, "price"] == pytest.approx(bond, rel=1e-8)
    assert engine.stock_price(tree, "tree", c=0.1) == pytest.approx(9 * np.exp(0.1), rel=1e-5)


def test_consumption_in_logs_is_scaled_as_a_level(tree):
    richer = engine.solve(tree.model.with_preferences(utility="c + 0.01"), engine.PEA(degree=4))
    assert engine.consumption_equivalent(tree, richer, c=0) == pytest.approx(np.expm1(0.01), rel=1e-6)


def test_a_file_and_the_built_in_model_agree():
    given = {"utility": "log(c)", "discount_factor": "del*(c(+1)/c)^-gam", "consumption": "c"}
    file, own = (
        engine.solve(model, engine.PEA(degree=4))
        for model in (engine.parse_mod(BASE).with_preferences(**given), engine.Growth())
    )
    assert engine.welfare(file) == pytest.approx(engine.welfare(own), rel=1e-3)
    assert_allclose(engine.yield_curve(file, [1, 10]), engine.yield_curve(own, [1, 10]), rtol=1e-3)


@pytest.mark.parametrize(
    ("given", "words"),
    [
        ({"utility": "log(C)"}, "In utility, .*Did you mean c"),
        ({"utility": "log(c(+1))"}, "utility takes only today's variables"),
        ({"discount_factor": "del*c(-1)/c"}, "takes only today's and tomorrow's"),
        ({"utility": "log(c"}, "not closed"),
        ({"utility": 1}, "an expression in quotes"),
        ({"dividends": "c"}, "dividends must be like"),
        ({"consumption": "2*c"}, "consumption must be a variable"),
        ({}, r"does not state its utility.*with_preferences\(utility="),
    ],
)
def test_mistakes(given, words):
    with pytest.raises(ValueError, match=words):
        engine.welfare(engine.solve(engine.parse_mod(BASE).with_preferences(**given), engine.Perturbation()))
