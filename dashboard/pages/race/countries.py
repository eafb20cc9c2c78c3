"""The curse of dimensionality: cost against the number of countries."""

from __future__ import annotations

from collections.abc import Iterator

import pandas as pd

import engine
from dashboard.live.controls import Control, Settings, Slider
from dashboard.live.page import Pace, Picture, Progress
from dashboard.pages import economies
from dashboard.pages.common_controls import prefixed, without_prefix
from dashboard.pages.scripts import script
from dashboard.plots import race
from dashboard.plots.cards import Card, Note, Table
from dashboard.plots.words import duration
from engine.toolkit.race import cost_of_size

COUNTS = (1, 2, 3, 4, 5, 7, 10, 20)  # on the way to the most
FAIRNESS = (
    "PEA of degree 2 and both projections fit the same quadratic. The sparse one keeps only the terms that "
    "matter most. Costs dip at four or five "
    "countries, where the expectation switches to a cheaper quadrature rule."
)


def controls(settings: Settings) -> Iterator[Control]:
    about = "Fifty take half a minute."
    yield Slider("countries", "most countries", 3, 2, 50, whole=True, log=True, help=about)
    for slider in economies.parameter_sliders(engine.Countries()):
        yield prefixed("world_", slider)


def compute(settings: Settings) -> Iterator[Picture | Progress]:
    world = economies.with_settings(engine.Countries(), without_prefix("world_", settings))
    most = settings["countries"]
    counts = [count for count in COUNTS if count < most] + [most]
    models = {count: world.with_values({"count": count}) for count in counts}
    pace = Pace()
    for table in cost_of_size(models):
        size = int(table["size"].iloc[-1]) if len(table) else 1
        progress = Progress(f"Solving for {size} of {most} countries", (size - 1) / most)
        due = pace.due(len(table))
        yield Picture(_verdict(table), _cards(table, most), progress=progress) if due else progress
    code = script(
        "from engine.toolkit.race import cost_of_size",
        f'models = {{n: {economies.source(world)}.with_values({{"count": n}}) for n in {counts}}}',
        "*_, table = cost_of_size(models)",
        "print(table.to_string())",
    )
    yield Picture(_verdict(table), _cards(table, most), script=code, model=models[2])


def _verdict(table: pd.DataFrame) -> str:
    size = table["size"].max()
    solved = table[table["size"] == size].dropna(subset="seconds").sort_values("seconds")
    times = [f"{row.method} ({duration(row.seconds)})" for row in solved.itertuples()]
    if not times:
        return f"No method has solved it with {2 * size} states."
    slowest = f", and the slowest is {times[-1]}" * (len(times) > 1)
    return f"With {2 * size} states the quickest is {times[0]}{slowest}."


def _cards(table: pd.DataFrame, most: int) -> list[Card]:
    times = table.assign(ms=1000 * table["seconds"].astype(float)).pivot(
        index="method", columns="size", values="ms"
    )
    times = times.loc[table["method"].unique()].rename_axis(columns=None)
    failures = [
        f"{row.method}, with {row.size} countries: {row.reason}"
        for row in table[table["seconds"].isna()].drop_duplicates("method").itertuples()
    ]
    text = "\n\n".join(failures) or (
        "Nobody yet. A tensor grid has three points for each state, so each new country makes it nine "
        "times larger. A Smolyak grid keeps only a few of them. Add countries until one is refused."
    )
    return [
        *race.size_plots(table, most),
        Table("Milliseconds", times, digits=3, hint="By the number of countries. Compile time is left out."),
        Note("Who drops out", f"{text}\n\n{FAIRNESS}"),
    ]
