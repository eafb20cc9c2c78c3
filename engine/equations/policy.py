"""A model closed by a rule for its policy: the variables that its Euler equations choose."""

from functools import lru_cache

from engine.equations.ordering import Unsolvable
from engine.equations.symbols import Expr, Psi, Variable, in_order
from engine.equations.system import Closure, System


@lru_cache(maxsize=64)
def policy_closure(system: System) -> Closure:
    """The model with a given value in the place of each line that holds an expectation."""
    given: list[Expr] = []
    for equation in (e for e in system.equations if e.atoms(Psi)):
        held = [equation.left] if equation.assigned else in_order(equation.atoms(Variable))
        free = [symbol for symbol in held if symbol in system.choices and symbol not in given]
        if len(free) != 1:
            raise Unsolvable(f"{equation.label} does not single out one variable as the policy")
        given += free
    return Closure(system, given, [e for e in system.equations if not e.atoms(Psi)])
