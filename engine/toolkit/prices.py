"""The shapes of yield curves, and the results of the analyses of bonds and stocks."""

from engine.analysis.prices.bonds import doubt_about_yields, structure_at
from engine.analysis.prices.curve_shapes import REACH, SHAPES, ShapeMap, horizon
from engine.analysis.prices.cycle_yields import CycleYields, cycle_yields
from engine.analysis.prices.stocks import EquityPremium, LongRun

__all__ = [
    "REACH",
    "SHAPES",
    "CycleYields",
    "EquityPremium",
    "LongRun",
    "ShapeMap",
    "cycle_yields",
    "doubt_about_yields",
    "horizon",
    "structure_at",
]
