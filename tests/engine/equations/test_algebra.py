import pytest
import sympy
from hypothesis import given
from hypothesis import strategies as st

from engine.equations.algebra import isolate, slope, value
from engine.equations.symbols import Equation, Parameter, Variable

x, a = Variable.at("x"), Parameter("a")
WRAPS = [
    lambda u: u + a,
    lambda u: a * u,
    lambda u: 1 / u,
    lambda u: u**a,
    lambda u: u**-a,
    lambda u: sympy.exp(u / 9),
]


@given(st.lists(st.sampled_from(WRAPS), max_size=4), st.floats(0.5, 2))
def test_isolating_undoes_and_slopes_are_sympys(wraps, at):
    expr, known = x, {"x": at, "a": 0.7}
    for wrap in wraps:
        expr = wrap(expr)
    equation = Equation(sympy.Float(value(expr, known)), expr, "")
    assert value(isolate(equation, x), known) == pytest.approx(at)
    assert value(slope(expr**x, x), known) == pytest.approx(float((expr**x).diff(x).subs({x: at, a: 0.7})))


@pytest.mark.parametrize("left", [x**2, x + sympy.exp(x), a**x * x])
def test_what_has_no_one_inverse_is_left(left):
    assert isolate(Equation(left, a, ""), x) is None
