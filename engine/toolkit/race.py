"""The standings of a race, its rules, and the studies of single methods."""

from engine.studies.race.judged_states import INSIDE, STRETCH, JudgedStates
from engine.studies.race.kink import Training, network_training
from engine.studies.race.standings import EXACT, LEVEL, Standings
from engine.studies.race.studies import (
    SEEDS,
    STATES,
    benchmark_solution,
    cost_of_size,
    draw_errors,
    horizon_errors,
)
from engine.studies.race.trial import RUNS, Trial

__all__ = [
    "EXACT",
    "INSIDE",
    "LEVEL",
    "RUNS",
    "SEEDS",
    "STATES",
    "STRETCH",
    "JudgedStates",
    "Standings",
    "Training",
    "Trial",
    "benchmark_solution",
    "cost_of_size",
    "draw_errors",
    "horizon_errors",
    "network_training",
]
