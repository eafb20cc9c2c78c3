"""A neural network learns the kink of irreversible investment, beside the best polynomial."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace

import numpy as np
import pandas as pd

import engine
from dashboard.live.controls import Control, Settings, Slider
from dashboard.live.page import Picture, Progress
from dashboard.pages.common_controls import HIDDEN_UNITS
from dashboard.pages.economies import source
from dashboard.pages.scripts import script
from dashboard.plots.axes import Axis, number
from dashboard.plots.cards import Card, Note, Plot
from dashboard.plots.marks import Level, Line, Mark
from dashboard.plots.palette import style
from dashboard.plots.parts import line_with_dots
from engine.toolkit.accuracy import percent
from engine.toolkit.race import Training, network_training

BEND, ERRORS, TRAINING = "The bend in ψ", "Error in consumption", "Error while training"
STYLES = {"truth": style("exact"), "polynomial": style("Projection"), "network": style("PEA")}
THETA = Axis("productivity θ, with capital at its steady state")


def controls(settings: Settings) -> Iterator[Control]:
    yield replace(HIDDEN_UNITS, name="units")
    help = "With small shocks investment never reaches zero, and there is no kink."
    yield Slider("kink_sigma", "size of shocks", 0.1, 0.02, 0.12, symbol="σ", help=help)
    yield Slider("network_seed", "seed", 0, 0, 99, whole=True, help="Of the first weights and the shocks.")


def compute(settings: Settings) -> Iterator[Picture | Progress]:
    model = engine.IrreversibleGrowth(sigma=settings["kink_sigma"])
    method = engine.PEA(basis="network", units=settings["units"], seed=settings["network_seed"])
    shown = None
    for training in network_training(model, method):
        progress = Progress("Training the network" if training.errors else "Finding the truth on a fine grid")
        yield (
            progress
            if training is shown
            else Picture(f"{progress.text}…", _cards(training), progress=progress)
        )
        shown = training
    code = script(
        "from engine.toolkit.race import network_training",
        f"*_, training = network_training({source(model)}, {source(method)})",
        "print(training.polynomial_error, training.errors)",
    )
    yield Picture(_headline(training), _cards(training), script=code, model=model)


def _headline(training: Training) -> str:
    ours, theirs = training.errors[-1], training.polynomial_error
    winner, ratio = ("network", theirs / ours) if ours < theirs else ("polynomial", ours / theirs)
    return (
        f"The {winner} is {number(ratio, 2)} times as accurate in consumption. The network is off by "
        f"{percent(ours)}, and the best polynomial (degree {training.degree}) by {percent(theirs)}."
    )


def _lines(table: pd.DataFrame) -> list[Mark]:
    return [
        Line(table.index, table[name], label=name, style=STYLES[name]) for name in STYLES if name in table
    ]


def _cards(training: Training) -> list[Card]:
    hint = "Where investment is zero, the constraint binds."
    investment = Plot("Investment", THETA, Axis("investment i"), _lines(training.investment), hint=hint)
    hint = "A polynomial must bend everywhere to bend anywhere."
    bend = Plot(BEND, THETA, Axis("% above a straight line"), _lines(training.bends), hint=hint)
    if not training.errors:
        waiting = [Note(title, "Waiting for the truth.", blank=True) for title in (ERRORS, TRAINING)]
        return [investment, bend, *waiting]
    c = training.consumption
    gaps = 100 * (c.drop(columns="truth").div(c["truth"], axis=0) - 1)
    rounds, errors = np.arange(len(training.errors)), 100 * np.array(training.errors)
    marks = [
        Level(y=100 * training.polynomial_error, label="best polynomial", style=STYLES["polynomial"]),
        *line_with_dots(rounds, errors, "network", STYLES["network"]),
    ]
    x, y = Axis("rounds of training", include=(0, 9), whole=True), Axis("mean error in c, %", log=True)
    hint = "Both are exact where all output is eaten."
    by_state = Plot(ERRORS, THETA, Axis("% of the truth"), _lines(gaps), hint=hint)
    by_round = Plot(TRAINING, x, y, marks, hint="At round 0 the hidden weights are random.")
    return [investment, bend, by_state, by_round]
