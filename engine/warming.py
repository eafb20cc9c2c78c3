"""Compile the kernels before anyone waits for them."""

from engine.analysis.accuracy import accuracy
from engine.analysis.bonds import yield_curve
from engine.core.solve import solve
from engine.methods.pea.method import PEA
from engine.models.growth import Growth


def warm() -> None:
    """Run every kernel once. The first call on a machine compiles them; later ones read a cache."""
    solution = solve(Growth(), PEA())
    accuracy(solution)
    yield_curve(solution, [1, 2])
    solve(Growth(), PEA(integration="simulation", periods=500))
