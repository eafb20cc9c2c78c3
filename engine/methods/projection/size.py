"""How large a solve on a grid is."""

from engine.approximation.forms import Splines
from engine.core.method import require_affordable, spelt
from engine.equations.system import System
from engine.methods.projection.space import Layout


def grid_size(layout: Layout, system: System, nodes: int) -> int:
    """The numbers that it takes to find the residual and its slopes at each point."""
    states, count = len(system.states), len(system.psi)
    live_terms = 2 * 4**states if isinstance(layout.form, Splines) else layout.terms
    slopes = 2 * count * (len(system.frame) + states + count)
    return layout.points * (4 * layout.terms + nodes * (3 * live_terms + slopes))


def require_grid(layout: Layout, size: int, way_out: str = "") -> None:
    """Refuse a solve of this size on this layout if it is too large, by default advising a smaller grid."""
    states = len(layout.sides)
    smaller = "basis='smolyak' at degree 1 or 2"
    if layout.grid == "smolyak" or states < 3:
        smaller = "a lower degree or fewer points"
    require_affordable(
        size,
        f"in {states} states this basis has {spelt(layout.terms)} terms on a grid of "
        f"{spelt(layout.points)} points",
        f"Use {way_out}." if way_out else f"Use {smaller}, or PEA, which needs no grid.",
    )
