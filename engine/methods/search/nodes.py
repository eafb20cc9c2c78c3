"""The next finer quadrature."""

from __future__ import annotations

from collections.abc import Mapping

from engine.core.model import Model
from engine.core.shocks import MOST_NODES, Quadrature, solver_nodes
from engine.numerics.quadrature import LARGEST_PRODUCT, MOST_EVEN_SHOCKS

MOST_SMOOTH_NODES = 33  # more only reach further into tails that carry no weight


def finer_nodes(model: Model, nodes: int | None) -> dict[str, Mapping[str, float]]:
    """The entry "quadrature" of `Method.finer_settings`. A kink needs many more nodes."""
    if not (shocks := len(model.system.normal_shocks)):
        return {}
    now = nodes or solver_nodes(model)
    if model.system.kinked and shocks <= MOST_EVEN_SHOCKS:
        few_states = len(model.states) - len(model.chains) <= 1
        more = min(3 * now if few_states else max(31 + 14 * (shocks > 1), 3 * now // 2), MOST_NODES)
    else:
        more = min(now + 4, int(LARGEST_PRODUCT ** (1 / shocks) + 1e-9), MOST_SMOOTH_NODES)
    gains = more > 2 and len(Quadrature.of(model, more)) > len(Quadrature.of(model, nodes))
    return {"quadrature": {"nodes": more} if gains else {}}
