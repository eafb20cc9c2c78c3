"""The race between methods, and its side contests."""

from __future__ import annotations

from dataclasses import replace

import numpy as np
import pandas as pd

from dashboard.plots.axes import Axis
from dashboard.plots.cards import Plot, Table
from dashboard.plots.marks import Dots, Level, Line, Mark, Shade
from dashboard.plots.palette import GREY, SKY, Style, style
from dashboard.plots.parts import ROUNDING, line_with_dots
from dashboard.plots.words import error_in_words, symbol, variable
from engine.toolkit.race import EXACT, Standings, Trial
from engine.toolkit.solving import Array

__all__ = ["error_plot", "policy_plot", "standings_table", "time_plot"]

TIME, POLICIES, GAPS, ERRORS = "Error against time", "Policies", "Gap from the best", "Euler errors"
STANDINGS = "Standings"
COST, SIZE_ERRORS = "Cost against size", "Error against size"
HORIZON, DRAWS = "Error against the horizon", "Error against the draws"
WIDE = 100  # a policy that varies by this factor gets a log axis
IN_VIEW = (1e-6,)  # or rounding would fill the plot where every method is exact, and look like error
NOTICEABLE = (1e-3, 1e-1)  # errors that stay in view, so that a flat line looks flat

_STYLES = {
    "PEA, sparse": Style("#8c564b", "solid"),
    "PEA by simulation": Style(SKY, "dashed"),
    "Value iteration": style("ValueIteration"),
    "Time iteration": Style("#8c564b", "solid"),
    "Extended path": style("ExtendedPath"),
    "Stochastic extended path": Style(style("ExtendedPath").colour),
    "Monte Carlo": Style(GREY, "dotted"),
    "Perturbation, order 1": Style(style("Perturbation").colour, "dotted"),
    "Projection, tensor grid": Style(style("Projection").colour, "dotted"),
}


def method_style(name: str, position: int = 0) -> Style:
    return _STYLES.get(name) or style(name.partition(",")[0], position)


def time_plot(standings: Standings) -> Plot:
    """A dot for each setting of each method, and a line through those that no quicker one beats."""
    marks: list[Mark] = []
    column, label = ("error", "error in the answer") if standings.truth else ("inside", "mean Euler error")
    for n, (name, rows) in enumerate(standings.history.dropna(subset=column).groupby("method", sort=False)):
        rows = rows.sort_values("seconds")
        x, y = 1000 * rows["seconds"].to_numpy(), np.maximum(10 ** rows[column].to_numpy(), ROUNDING)
        front = y <= np.minimum.accumulate(y)
        marks.append(Line(x[front], y[front], label=name, style=method_style(name, n)))
        marks.append(Dots(x, y, 6, name=f"{name}, every setting", style=method_style(name, n)))
    if standings.resolution > EXACT:
        marks.append(Level(y=standings.resolution, label="limit of measurement"))
    hint = "Low and left wins. A dot is one setting; a line joins a method's unbeaten ones."
    errors = Axis(label, log=True, include=IN_VIEW)
    return Plot(TIME, Axis("milliseconds", log=True), errors, marks, hint=hint)


def policy_plot(standings: Standings) -> Plot:
    """Each method at its most accurate setting, along a line through the visited states."""
    curves = {trial.contender: trial.line for trial in _drawn(standings)}
    if standings.exact is not None:
        curves["exact"] = standings.exact.line
    y = Axis(variable(standings.course.variable, standings.course.model.labels))
    if standings.best is not None and np.isfinite(best := standings.best.line).any():
        y = replace(y, log=bool(0 < WIDE * np.nanmin(best) < np.nanmax(best)))
        reach = np.nanmax(best) - np.nanmin(best)  # a wild rule must not flatten the others
        curves = {
            name: np.where(np.abs(c - np.nanmedian(best)) <= 2 * reach, c, np.nan)
            for name, c in curves.items()
        }
    return _along(
        standings, POLICIES, y, curves, "Good methods lie on top of one another. Who strays, and where?"
    )


def gap_plot(standings: Standings) -> Plot:
    """How far each policy is from the closed form or, without one, from the winner's."""
    best, course = standings.best, standings.course
    rivals = [trial for trial in _drawn(standings) if trial is not best]
    curves = (
        {h.contender: np.clip(course.gaps(h.line, best.line), _floor(standings), 1) for h in rivals}
        if best
        else {}
    )
    source = "the closed form" if standings.exact else best.contender if best else "the winner"
    y = Axis(f"relative gap in {symbol(course.variable)}", log=True, include=IN_VIEW)
    hint = f"Measured from {source}. A flat line is a bias; a V is a local fit."
    return _along(standings, GAPS, y, curves, hint)


def error_plot(standings: Standings) -> Plot:
    """Euler errors inside the visited stretch and beyond it."""
    curves = {trial.contender: np.maximum(trial.errors, _floor(standings)) for trial in _drawn(standings)}
    hint = "Whose errors climb once they leave the shaded, visited states?"
    return _along(standings, ERRORS, Axis("Euler error", log=True, include=IN_VIEW), curves, hint)


def standings_table(standings: Standings) -> Table:
    """Each method's best setting, or why it has none."""
    table, failures = standings.table, standings.history.loc[lambda rows: rows["inside"].isna()]
    failed = failures.groupby("method")["setting"].agg("; ".join)
    remarks = []
    for name, trial in standings.finalists.items():
        doubts = standings.verdicts[name].doubts[:1] if name in standings.verdicts else ()
        lost = [f"Failed at {failed[name]}."] if name in failed else []
        remarks.append(" ".join([*doubts, *lost]) if trial.values.size else trial.solution.cause)
    columns = {
        "best setting": table["setting"].where(table["inside"].notna(), "none"),
        "ms": 1000 * table["seconds"],
        "verdict": table["grade"].where(table["inside"].notna(), "failed"),
        **{name: table[name].round(1) for name in ("error", "inside", "outside", "gap")},
        **({"remarks": remarks} if any(remarks) else {}),
    }
    hint = (
        "In log₁₀: the error in the answer, the Euler error inside and outside the visited states, and the "
        "gap from the best."
    )
    return Table(STANDINGS, pd.DataFrame(columns), digits=3, hint=hint, wide=True)


def size_plots(table: pd.DataFrame, most: int) -> list[Plot]:
    """Time and estimated error by the number of states, from `cost_of_size`. A country has two."""
    x, times, errors = Axis("states (two for each country)", include=(2, 2 * most), whole=True), [], []
    for name, rows in table.groupby("method", sort=False):
        times += line_with_dots(2 * rows["size"], 1000 * rows["seconds"], name, method_style(name))
        errors += line_with_dots(
            2 * rows["size"], np.maximum(rows["answer"], ROUNDING), name, method_style(name)
        )
    y = Axis("estimated error of the worst variable", log=True)
    hint = "No closed form is known, so each error is estimated from the residuals."
    return [
        Plot(COST, x, Axis("milliseconds", log=True), times, hint="A straight line is exponential growth."),
        Plot(SIZE_ERRORS, x, y, errors, hint=hint),
    ]


def horizon_plot(table: pd.DataFrame, name: str) -> Plot:
    """The deterministic extended path's gap from the truth, from `horizon_errors`."""
    marks = [
        *line_with_dots(
            table.index, table["steady_state"], "ends at the steady state", style("ExtendedPath")
        ),
        *line_with_dots(table.index, table["linear"], "ends on the linear solution", style("Perturbation")),
    ]
    x = Axis("periods looked ahead", log=True, include=(1, 256))
    y = Axis(f"mean relative gap in {symbol(name)}", log=True, include=NOTICEABLE)
    return Plot(HORIZON, x, y, marks, hint="Where the lines go flat, what is left is the neglect of risk.")


def draws_plot(table: pd.DataFrame, name: str) -> Plot:
    """The stochastic extended path's gap from the truth, from `draw_errors`."""
    marks = line_with_dots(
        table.index, table["stochastic"], "stochastic", method_style("Stochastic extended path")
    )
    if len(table):
        bias = table["deterministic"].iloc[0]
        marks.append(Level(y=bias, label=f"no draws: {error_in_words(bias)}", style=style("ExtendedPath")))
    x = Axis("futures drawn", log=True, include=(4, 4096))
    y = Axis(f"typical relative gap in {symbol(name)}", log=True, include=NOTICEABLE)
    return Plot(DRAWS, x, y, marks, hint="A hundred times the draws buys one more digit.")


def _floor(standings: Standings) -> float:
    """Where a constraint binds every error is zero, and that must not flatten the rest of the plot."""
    return max(ROUNDING, 1e-3 * min((trial.inside for trial in _drawn(standings)), default=0))


def _drawn(standings: Standings) -> list[Trial]:
    """In the order of entry, so that the legend holds still."""
    finalists = standings.finalists
    names = dict.fromkeys(trial.contender for trial in standings.heats)
    return [finalists[name] for name in names if finalists[name].line.size]


def _along(standings: Standings, title: str, y: Axis, curves: dict[str, Array], hint: str) -> Plot:
    course = standings.course
    order = list(dict.fromkeys([*(trial.contender for trial in _drawn(standings)), *curves]))
    marks: list[Mark] = [Shade([course.visited], label="visited", alpha=0.12)]
    marks += [
        Line(course.axis, values, label=name, style=method_style(name, order.index(name)))
        for name, values in curves.items()
    ]
    logged = bool(course.model.logs[course.model.states.index(course.along)])
    return Plot(title, Axis(variable(course.along, course.model.labels), log=logged), y, marks, hint=hint)
