"""Who owns what among many agents, and whether the aggregate economy cares."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from engine.analysis.dynamics.impulse import impulse_response
from engine.core.settings import Range
from engine.core.shocks import Stream
from engine.core.simulation import MOST_PERIODS, feasible
from engine.core.solution import SEEDS, Solution, analysis, require_feasible
from engine.core.solve import solve
from engine.methods.projection.method import Projection
from engine.models.many_agents import ManyAgents
from engine.studies.checks import require_model

TILTS = Range(-1, 1, about="the first type's extra wealth, as a share of the mean")


def tilted(model: ManyAgents, tilt: float, capital: float = 1.0) -> dict[str, float]:
    """A state in which wealth falls evenly from 1 + tilt times the mean, for the first type, to 1 - tilt.

    The mean is `capital` times its steady state.
    """
    mean = Range(0, above=True).check("capital", capital) * model.steady_state["k"]
    ranks = np.linspace(1, -1, len(model.gammas)) * (len(model.gammas) > 1)
    owned = mean * (1 + TILTS.check("tilt", tilt) * ranks)
    return {f"k{j}_lag": float(k) for j, k in zip(model.types, owned, strict=True)}


def representative(solution: Solution) -> Solution:
    """The model's `representative` agent, solved far more accurately than the many can be."""
    model = require_model(solution.model, ManyAgents, "representative")
    box = model.box()
    method = Projection(degree=10, box={"k_lag": box["k1_lag"], "theta": box["theta"]})
    return solution.remember("representative", lambda: solve(model.representative, method))


@analysis
def type_responses(solution: Solution, tilt: float = 0.0, periods: int = 60) -> pd.DataFrame:
    """Each type's consumption and capital after a shock of one standard deviation, in percent.

    Capital's is a percent of its steady state. `c` and `k` are per head, and `c_one` and `k_one`
    are the representative agent's.
    """
    model = require_model(solution.model, ManyAgents, "type_responses")

    def respond(solution: Solution, state: dict[str, Any]) -> pd.DataFrame:
        percent = impulse_response(solution, periods, **state).filter(regex=r"^c\d?$")
        level = impulse_response(solution, periods, units="level", **state).filter(regex=r"^k\d?$")
        return percent.join(100 * level / model.steady_state["k"])

    return respond(solution, tilted(model, tilt)).join(
        respond(representative(solution), {}).add_suffix("_one")
    )


@analysis
def wealth_shares(solution: Solution, tilt: float = 0.0, periods: int = 500, seed: int = 0) -> pd.DataFrame:
    """Each type's percent of all capital in one simulation, in columns `k1`, `k2` and so on.

    At first wealth falls evenly from 1 + tilt times the mean, for the first type, to 1 - tilt for
    the last. `attrs["excursion"]` says where the path leaves the solution's box.

    >>> import engine
    >>> solution = engine.solve(engine.ManyAgents(), engine.Projection())
    >>> engine.wealth_shares(solution, tilt=0.2).iloc[0].round(1).tolist()
    [60.0, 40.0]
    """
    model = require_model(solution.model, ManyAgents, "wealth_shares")
    periods = int(Range(1, MOST_PERIODS, whole=True).check("periods", periods))
    frames = solution.sample(periods, int(SEEDS.check("seed", seed)), Stream.USER, start=tilted(model, tilt))
    excursion = solution.rule.excursion(frames[:, :, 0])
    if excursion and not feasible(model, frames).all():
        raise ValueError(f"The history breaks down after it leaves the box. {excursion}")
    require_feasible(model, frames)
    owned = frames[: len(model.gammas), :, 0]
    table = pd.DataFrame(
        100 * (owned / owned.sum(axis=0)).T,
        pd.RangeIndex(periods, name="period"),
        [f"k{j}" for j in model.types],
    )
    table.attrs["excursion"] = excursion
    return table


@analysis
def aggregation_gap(
    solution: Solution, tilts: Sequence[float] | None = None, capitals: Sequence[float] = (0.8, 1.0, 1.2)
) -> pd.DataFrame:
    """By how many percent mean consumption exceeds that of the model's `representative` agent.

    A row is a tilt of wealth, as in `wealth_shares`; by default they run from -0.25 to 0.25. A
    column is mean capital, as a multiple of its steady state. A representative agent exists only if
    each column is flat.

    >>> import engine
    >>> solution = engine.solve(engine.ManyAgents(gammas=[2, 2]), engine.Projection(degree=6, logs=False))
    >>> bool(engine.aggregation_gap(solution).abs().max().max() < 0.01)
    True
    """
    model, one = require_model(solution.model, ManyAgents, "aggregation_gap"), representative(solution)
    index = pd.Index(np.linspace(-0.25, 0.25, 21) if tilts is None else tilts, name="tilt")
    gaps = {}
    for capital in capitals:
        states = pd.DataFrame([tilted(model, tilt, capital) for tilt in index])
        alone = one.policy(k_lag=capital * model.steady_state["k"])["c"]
        gaps[capital] = 100 * (solution.policy(**states)["c"] / alone - 1)
    return pd.DataFrame(gaps, index).rename_axis(columns="capital")
