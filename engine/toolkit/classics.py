"""The types and the limits of the tables in `engine.studies.classics`."""

from engine.studies.classics.long_run import PARTS, PERIODS, parts
from engine.studies.classics.returns import Returns
from engine.studies.classics.zero_bound import LARGEST, CrisisCurve, tracing

__all__ = ["LARGEST", "PARTS", "PERIODS", "CrisisCurve", "Returns", "parts", "tracing"]
