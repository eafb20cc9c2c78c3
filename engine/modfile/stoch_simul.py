"""What a file's `stoch_simul` asks for. The page and the command line both take it from here."""

from __future__ import annotations

import re
from dataclasses import dataclass

from engine.methods.perturbation import Perturbation
from engine.modfile.options import OTHER_FILTERS
from engine.modfile.source import Source

PERIODS, SMOOTHING = 40, 1600.0


@dataclass(frozen=True)
class StochSimul:
    """The options of `stoch_simul`, with Dynare's defaults for those that the file leaves out."""

    #: Perturbation at the file's `order`, in logs if the file says `loglinear`.
    method: Perturbation
    #: The length of the impulse responses, and the shocks that `irf_shocks` names.
    periods: int
    shocks: tuple[str, ...]
    #: For moments: "raw", "hp", or the name of an option for a filter that the engine does not have.
    filter: str
    smoothing: float
    #: Whether the file says `relative_irf`.
    relative: bool

    @classmethod
    def of(cls, source: Source) -> StochSimul:
        options, smoothing = source.options, float(source.options.get("hp_filter", 0))
        order = int(options.get("order", 2)) if source.ending == "stoch_simul" and not source.linear else 1
        return cls(
            Perturbation(order=order, logs="loglinear" in options),
            int(options.get("irf", 0)) or PERIODS,
            tuple(re.findall(r"\w+", options.get("irf_shocks", ""))),
            next((name for name in options if name in OTHER_FILTERS), "hp" if smoothing else "raw"),
            smoothing or SMOOTHING,
            "relative_irf" in options,
        )

    def impulse(self, deviation: float, first_order: bool, units: str) -> tuple[float, float]:
        """The impulse in standard deviations, and the factor on the response, for a shock of this size.

        With `relative_irf`, the impulse is 1 at first order and 0.01 above it. At first order the response
        is also multiplied by 100, as one in percent is already.
        """
        if not self.relative:
            return 1, 1
        return (1 / deviation, 100 if units == "level" else 1) if first_order else (0.01 / deviation, 1)
