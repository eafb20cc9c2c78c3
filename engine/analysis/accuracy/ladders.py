"""The methods that can check a solution. A ladder is one method at ever finer settings."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import replace

from engine.core.method import Method
from engine.core.model import Model
from engine.core.reporting import core_of
from engine.core.status import Advice
from engine.methods.ergodic import ErgodicProjection
from engine.methods.pea.method import PEA
from engine.methods.perturbation import Perturbation
from engine.methods.projection.method import Projection
from engine.methods.time_iteration.method import TimeIteration

LARGEST_CHECK = 12_000_000  # in `Method.size`: a few seconds
OWN_RUNGS = 3
#: Newton's method settles within a few steps if at all, so a lost solve is cut short.
NEWTON_STEPS, OTHER_STEPS = 60, 300
#: The knots of time iteration's checks, for no continuous state, one, two and so on.
KNOTS = ((4, 5), (300, 900), (40, 70), (10, 15), (6, 8))
MOST_STATES_AT_ORDER = {2: 60, 3: 25}

Ladder = Sequence[Method]


def own_ladder(model: Model, method: Method) -> Iterator[Method]:
    """The method itself, finer in every respect at each rung."""
    for _ in range(OWN_RUNGS):
        if not (finer := method.finer(model)) or finer.size(model) > LARGEST_CHECK:
            return
        yield (method := finer)


def global_ladders(model: Model) -> Iterator[Ladder]:
    """Those that are within the limit of size, the likeliest to succeed first."""
    for ladder in _global_ladders(core_of(model)):
        if rungs := [impatient(method) for method in ladder if method.size(model) <= LARGEST_CHECK]:
            yield rungs


def local_ladder(model: Model) -> Ladder:
    """For a smooth model that is too large for a finer global solve."""
    if model.system.kinked or model.chains:
        return []
    return [Perturbation(order=n) for n, most in MOST_STATES_AT_ORDER.items() if len(model.states) <= most]


def _global_ladders(model: Model) -> Iterator[Ladder]:
    system, states = model.system, len(model.states)
    shocks, continuous = len(system.normal_shocks), states - len(system.chains)
    knots = KNOTS[continuous] if continuous < len(KNOTS) else ()
    if system.kinked and shocks <= 2:  # evenly spaced, and different at each rung so that their error shows
        nodes = (135, 405) if continuous <= 1 else (33, 45)
    else:
        nodes = (_product_nodes(shocks, 9),) * 2
    grids = [
        TimeIteration(knots=n, width=5, nodes=m, tolerance=1e-9) for n, m in zip(knots, nodes, strict=False)
    ]
    if system.kinked or system.chains:
        yield grids
    if system.kinked and states <= 2:
        sizes = (15, 31) if states == 2 else (31, 63, 127)
        yield [
            Projection(basis="spline", degree=n, width=4.5, nodes=nodes[min(i, 1)])
            for i, n in enumerate(sizes)
        ]
    if system.kinked:
        yield [PEA(degree=n, nodes=nodes[n % 2]) for n in (2, 3, 4, 5)]
    else:
        for degrees in [(2, 3, 4, 5)] if states > 3 else [(3, 5, 7, 9), (2, 4, 6, 8)]:
            yield [PEA(degree=n, nodes=_product_nodes(shocks, 11)) for n in degrees]
        if states > 3 and not system.chains:
            yield [ErgodicProjection(degree=n) for n in (3, 4, 5)]
    yield [Projection(degree=n, nodes=nodes[0], width=4) for n in ((2, 3, 4) if states > 2 else (6, 9, 12))]
    if not (system.kinked or system.chains):
        yield [replace(grid, knots=max(n // 3, 4)) for grid, n in zip(grids, knots, strict=True)]


def _product_nodes(shocks: int, wanted: int) -> int:
    """As many of the wanted nodes as a product rule over these shocks allows."""
    return min(wanted, max(int(256 ** (1 / max(shocks, 1)) + 1e-9), 5))


def more_nodes(model: Model, method: Method) -> list[Advice]:
    """The advice to use more quadrature nodes, if that is how this method's quadrature is made finer."""
    more = method.finer_settings(model).get("quadrature", {})
    return [Advice(f"Use {more['nodes']} quadrature nodes.", more)] if set(more) == {"nodes"} else []


def impatient(method: Method) -> Method:
    """The same method, which gives up sooner."""
    if not hasattr(method, "max_iterations"):
        return method
    steps = NEWTON_STEPS if getattr(method, "update", "") == "newton" else OTHER_STEPS
    return replace(method, max_iterations=steps)  # type: ignore[call-arg]
