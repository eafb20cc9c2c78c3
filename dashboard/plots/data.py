"""A model's moments and history beside those of the data."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np
import pandas as pd

from dashboard.plots.axes import Axis
from dashboard.plots.cards import Plot
from dashboard.plots.marks import Band, Dots, Level, Line, Mark
from dashboard.plots.palette import INK, RED, Style

__all__ = ["cycle_plot", "moment_plot"]

DATA, MODEL = Style(INK), Style(RED)
#: For each statistic: its plot's title, what its axis measures, and what to look for.
STATISTICS = {
    "sd": ("Volatility", "standard deviation", "Does the model swing as widely as the data?"),
    "autocorrelation": (
        "Persistence",
        "autocorrelation",
        "Do the model's booms last as long as those of the data?",
    ),
    "correlation": (
        "Comovement",
        "correlation with output",
        "Does each series follow output as closely as in the data?",
    ),
    "relative_sd": (
        "Relative volatility",
        "s.d. over that of output",
        "Below 1, a series is smoother than output.",
    ),
    "mean": ("Means", "mean", "Are the model and the data in the same units?"),
}


def moment_plot(
    moments: pd.DataFrame, statistic: str = "sd", unit: str = "", name: Callable[[str], str] = str
) -> Plot:
    """One statistic of each variable in `Fit.moments`: the data's with two standard errors, and the model's.

    `name` gives the words for a variable.
    """
    rows = moments[moments.index.str.startswith(f"{statistic}(")]
    names = [name(label[len(statistic) + 1 : -1]) for label in rows.index]
    x, (title, measured, hint) = np.arange(len(rows)), STATISTICS[statistic]
    everyone = dict.fromkeys(label[3:-1] for label in moments.index if label.startswith("sd("))
    if "output" in measured and len(anchors := [x for x in map(name, everyone) if x not in names]) == 1:
        measured = measured.replace("output", anchors[0])
    marks: list[Mark] = [
        Band(
            [n - 0.13, n + 0.13],
            row["data"] - 2 * row["se"],
            row["data"] + 2 * row["se"],
            y=row["data"],
            label="±2 s.e.",
            name=f"{label}, ±2 s.e.",
            style=DATA,
        )
        for n, (label, row) in enumerate(rows.iterrows())
    ]
    marks.append(Dots(x, rows["data"], 8, label="data", style=DATA))
    marks.append(Dots(x, rows["model"], 13, "diamond", label="model", style=MODEL))
    variables = Axis("variable", (-0.5, len(rows) - 0.5), names=dict(enumerate(names)))
    y = Axis(", ".join(filter(None, (measured, unit))), include=(1,) if "correlation" in statistic else (0,))
    return Plot(title, variables, y, marks, hint=hint)


def cycle_plot(data: pd.Series, model: pd.Series, unit: str = "percent") -> Plot:
    """A filtered series and a simulated sample of it, from the two tables of `Fit.cycles`."""
    dated = isinstance(index := data.index, pd.PeriodIndex)
    x = index.year + (index.asfreq("M", "start").month - 1) / 12 if dated else np.arange(len(index))
    marks = [
        Level(y=0),
        Line(x, data, label="data", style=DATA),
        Line(x, model, 1.5, label="model, with shocks of its own", style=MODEL),
    ]
    years = (
        Axis("year", (x[0], x[-1]), names={t: str(t) for t in _round_years(x)}) if dated else Axis("period")
    )
    hint = "The shocks differ, so compare the size and length of the swings, not their dates."
    return Plot("A history of each", years, Axis(f"{data.name}, {unit}"), marks, hint=hint)


def _round_years(years: pd.Index) -> list[int]:
    """Plain ticks would write 1,990."""
    return [round(t) for t in Axis("", whole=True).ticks((years.min(), years.max()))]
