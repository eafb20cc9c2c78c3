"""Compile the kernels before anyone waits for them."""

from engine.analysis.accuracy.euler import accuracy
from engine.analysis.accuracy.forecast_errors import den_haan_marcet
from engine.analysis.prices.bonds import yield_curve
from engine.analysis.prices.stocks import equity_premium
from engine.automatic import solve
from engine.households.method import LawOfMotion
from engine.households.model import KrusellSmith
from engine.markets.hermite.method import HermiteProjection
from engine.markets.models import GrossmanMarket
from engine.methods.learning.method import Learning
from engine.methods.paths.methods import ExtendedPath
from engine.methods.pea.method import PEA
from engine.methods.projection.method import Projection
from engine.methods.time_iteration.method import TimeIteration
from engine.models.arellano import Arellano
from engine.models.growth import Growth
from engine.models.huggett import Huggett


def warm() -> None:
    """Run every kernel once. The first call on a machine compiles them; later ones read a cache."""
    warm_pea()
    for method in (
        PEA(integration="simulation", periods=500),
        Learning(periods=1000),
        ExtendedPath(horizon=2),
        Projection(basis="spline", degree=4),
        TimeIteration(knots=5),
    ):
        solve(Growth(), method)
    solution = solve(Growth(), PEA())
    den_haan_marcet(solution, samples=1)
    equity_premium(solution)
    solve(GrossmanMarket(), HermiteProjection(degree=1))
    solve(Arellano(income_points=3, bond_points=5))
    solve(Huggett(points=30))
    solve(KrusellSmith(), LawOfMotion(points=30, bins=60, nodes=3, periods=200, max_iterations=1))


def warm_pea() -> None:
    """Only what PEA by quadrature and its usual analyses need."""
    solve(Growth(), PEA(update="damped", max_iterations=20))
    solution = solve(Growth(), PEA())
    accuracy(solution)
    yield_curve(solution, [1, 2])
