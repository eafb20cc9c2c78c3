"""The map of the yield curve's shapes, and the curve at the state that is picked on it."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

import engine
from dashboard.live.controls import Control, Presets, Settings, Slider
from dashboard.live.page import Picture, Progress
from dashboard.pages.prices import economy
from dashboard.pages.scripts import call
from dashboard.plots import rates
from dashboard.plots.axes import number
from dashboard.plots.cards import Card, Table, attempt
from dashboard.plots.marks import Dots
from dashboard.plots.palette import INK, Style
from dashboard.plots.words import period_name
from engine.toolkit.prices import REACH, SHAPES, ShapeMap, doubt_about_yields, horizon, structure_at
from engine.toolkit.solving import Array, one_state

SAMPLE = 4000
HOW_OFTEN = "How often each shape is seen"


def controls(settings: Settings) -> Iterator[Control | Presets]:
    yield from economy.controls(settings)
    for name in ("capital", "productivity"):
        help = "The state whose curve is shown, in standard deviations from the mean. Or click on the map."
        yield Slider(name, f"state: {name}, s.d.", -1.2, -REACH, REACH, 0.1, help=help)


def compute(settings: Settings) -> Iterator[Picture | Progress]:
    solution, per_year = (yield from economy.solved(settings)), economy.per_year(settings)
    found = shapes(solution, per_year)
    state = found.state(settings["capital"], settings["productivity"])
    curve = Curve(solution, state, per_year)
    hint = "Click or drag to see the curve there. Blank states almost never occur."
    shape = replace(rates.shape_plot(found, state), picks=("capital", "productivity"), hint=hint)
    cards: list[Card] = [
        shape,
        rates.curve_plot(curve.structure, per_year),
        attempt(
            HOW_OFTEN,
            lambda: solution.remember(("how often", per_year), lambda: _how_often(solution, per_year)),
        ),
        rates.term_premium_plot(curve.structure, per_year),
    ]
    remark, marks = "", {}
    asked, used = np.array([settings["capital"], settings["productivity"]]), np.ravel(found.locate(state))
    if not np.allclose(asked, used):
        across, up = (number(round(x, 1)) for x in used.tolist())
        remark = f"That state almost never occurs, so this is the nearest that does, ({across}, {up})."
        # A mark at the slider's end is only a caption.
        marks = {
            "capital": (REACH, f"the curve is for {across}"),
            "productivity": (REACH, f"the curve is for {up}"),
        }
        cross = Dots(asked[:1], asked[1:], 11, "x", label="asked for", style=Style(INK))
        cards[0] = shape.plus(cross)
        cards[1::2] = [replace(card, tag=f"for the state ({across}, {up})") for card in cards[1::2]]
    yield curve.picture(remark, cards, marks=marks)


@dataclass(frozen=True, eq=False)
class Curve:
    """The yield curve at one state of a solution."""

    solution: engine.Solution
    state: Settings
    per_year: int

    @cached_property
    def structure(self) -> pd.DataFrame:
        return self._structure_under(self.solution)

    def picture(self, remark: str, cards: Sequence[Card], *code: str, **options: Any) -> Picture:
        """The headline is the `remark`, and then the curve in words. See `economy.picture`."""
        longest = horizon(self.per_year)
        own = call("engine.term_structure", "solution", f"range(1, {longest + 1})", **self.state)
        doubt = doubt_about_yields(self.solution, np.array([longest]), self._point)
        headline, lines = f"{remark} {self._in_words()}", [*code, f"print({own})"]
        return economy.picture(self.solution, headline, cards, lines, doubt, yields=self._yields, **options)

    @cached_property
    def _point(self) -> Array:
        return one_state(self.solution.model, self.state)

    def _structure_under(self, solution: engine.Solution) -> pd.DataFrame:
        return structure_at(solution, horizon(self.per_year), self._point)

    def _yields(self, solution: engine.Solution) -> dict[str, pd.Series]:
        structure = self.structure if solution is self.solution else self._structure_under(solution)
        return {"the yield curve": self.per_year * structure["yield"]}

    def _in_words(self) -> str:
        steady, yields, per_year = self.solution.model.steady_state, self.structure["yield"], self.per_year
        k, theta = (
            f"{now / rest - 1:+.1%}"
            for now, rest in zip(self.state.values(), (steady["k"], steady["theta"]), strict=True)
        )
        short, long = per_year * yields.iloc[[0, -1]]
        return (
            f"With capital {k} and productivity {theta} from the steady state, the curve is "
            f"{engine.curve_shape(yields, per_year)}: {short:.2%} a year for one "
            f"{period_name(per_year)} and {long:.2%} for {len(yields) // per_year} years."
        ).replace(" -", " −")


def shapes(solution: engine.Solution, per_year: int) -> ShapeMap:
    return solution.remember(("shapes", per_year), lambda: engine.shape_map(solution, per_year))


def _how_often(solution: engine.Solution, per_year: int) -> Table:
    history = engine.yield_history(solution, per_year, SAMPLE)
    shape, recession = history["shape"].to_numpy(str), history["recession"].to_numpy()
    times = {"% of recessions": recession, "% of other times": ~recession}
    shares = {
        label: [round(100 * np.mean(shape[when] == name)) for name in SHAPES] for label, when in times.items()
    }
    hint = f"In {SAMPLE:,} simulated periods. Recessions are the 25% with the lowest output."
    return Table(HOW_OFTEN, pd.DataFrame(shares, pd.Index(SHAPES, name="shape")), hint=hint)
