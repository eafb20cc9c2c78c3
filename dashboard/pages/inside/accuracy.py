"""What a higher degree and a longer sample buy, by simulation and by quadrature."""

from __future__ import annotations

from collections.abc import Callable, Collection, Generator, Iterator
from dataclasses import dataclass, field, replace

import numpy as np
import pandas as pd

import engine
from dashboard.live.controls import Control, Presets, Settings, Slider
from dashboard.live.page import Pace, Picture, Progress, View
from dashboard.live.solves import solving
from dashboard.live.verdicts import Unsolved
from dashboard.pages.common_controls import (
    SAMPLE_LENGTH,
    SEED,
    degree_slider,
)
from dashboard.pages.economies import source
from dashboard.pages.inside import shared
from dashboard.pages.scripts import script
from dashboard.plots import Axis, Dots, Level, Line, Note, Plot, Style, Table, forecast_tests, style
from dashboard.plots.axes import number
from dashboard.plots.cards import Card
from dashboard.plots.marks import Mark
from dashboard.plots.palette import GREEN
from dashboard.plots.parts import ROUNDING, line_with_dots
from dashboard.plots.words import error_in_words, typical_error, variable
from engine.toolkit.accuracy import GOOD, Accuracy, DenHaanMarcet, growing_test, judging, path_gaps
from engine.toolkit.solving import repeating

KINDS = ("quadrature", "simulation")
GRIDS = {"degree": (1, 2, 3, 4, 5), "periods": (500, 1000, 2500, 5000, 10_000, 25_000)}
SEEDS = 5
CHECKS = "The last row is below 0 if two economies with the same shocks draw together."
CASES = Presets(
    {
        "Growth": {"model": "growth"},
        "A flattering Euler error": {
            "model": "lucas",
            "gamma": 5,
            "delta": 0.99,
            "rho": 0.95,
            "sigma": 0.1,
        },
    },
    "Case",
)
#: The two measures of the error in the answer: whether each may use the closed form, and its look.
ANSWERS = {
    "estimated, in the answer": (False, Style(GREEN, "dashdot")),
    "true, in the answer": (True, style("exact")),
}


def controls(settings: Settings) -> Iterator[Control | Presets]:
    yield from shared.economy(settings, CASES)
    yield degree_slider(2)
    yield replace(SAMPLE_LENGTH, help="Under quadrature the sample only picks the states to fit on.")
    about = "Each is a fresh history of 3,000 periods, and gives one statistic."
    yield Slider("samples", "samples for the test", 200, 50, 1000, 50, whole=True, help=about)
    yield SEED


@dataclass
class Findings:
    """They fill in as the work goes on. An error is NaN where the solve failed."""

    errors: dict[tuple[str, str], dict[int, float]] = field(default_factory=dict)
    tests: dict[str, DenHaanMarcet] = field(default_factory=dict)
    #: For each of ANSWERS, log10 of that error by degree, under quadrature. Empty without a closed form.
    answers: dict[str, dict[int, float]] = field(default_factory=dict)
    untested: str = ""
    checks: dict[str, dict[str, str]] = field(default_factory=dict)

    def cards(self, settings: Settings) -> list[Card]:
        test: Card = Note(forecast_tests.TITLE, self.untested or "Still to come.", blank=True)
        if self.tests:
            test = forecast_tests.statistics_plot(self.tests)
            test = replace(test, hint=self.untested or test.hint)
        table = pd.DataFrame(self.checks, dtype=object).fillna("–").rename_axis("check")
        hint = "Does a higher degree help both, or does sampling noise hold simulation back?"
        degree = self._plot(
            "degree", "Error against degree", Axis("degree", (0.7, 5.3), whole=True), settings
        )
        length = self._plot(
            "periods", "Error against sample length", Axis("periods T", (400, 31_000), log=True), settings
        )
        if self.answers:
            answers = [
                Line(list(errors), list(errors.values()), label=name, style=ANSWERS[name][1])
                for name, errors in self.answers.items()
            ]
            degree = replace(degree.plus(*answers), y=Axis("log₁₀ mean error"))
            hint = "The dots are Euler errors: one period's mistake. A price adds up many."
        return [
            replace(degree, hint=hint),
            replace(length, hint="Noise falls like 1/√T: one more digit takes 100 times the periods."),
            test,
            Table("Checks", table, hint=CHECKS)
            if self.checks
            else Note("Checks", "Still to come.", blank=True),
        ]

    def flattery(self, degree: int) -> list[str]:
        """A sentence, if the Euler error hides an error in the answer that matters."""
        true = self.answers.get("true, in the answer", {}).get(degree, -np.inf)
        times = 10 ** (true - self.errors["degree", "quadrature"][degree])
        if 10**true >= GOOD and times > 3:
            return [f"The Euler error flatters: the true error is {times:.0f} times as large."]
        return []

    def _plot(self, name: str, title: str, x: Axis, settings: Settings) -> Plot:
        marks: list[Mark] = [Level(x=settings[name])]
        for kind in KINDS:
            at, errors = np.reshape(sorted(self.errors.get((name, kind), {}).items()), (-1, 2)).T
            marks += line_with_dots(at, errors, kind, style(kind))
            if len(failed := at[np.isnan(errors)]):
                marks.append(
                    Dots(failed, np.zeros(len(failed)), 10, "x", label=f"{kind} failed", style=style(kind))
                )
        return Plot(title, x, Axis("log₁₀ mean Euler error"), marks)


def compute(settings: Settings) -> Iterator[Picture | Progress]:
    model, found = shared.model_of(settings), Findings()
    chosen = {name: settings[name] for name in ("degree", "periods", "seed")}
    methods = {kind: engine.PEA(integration=kind, **chosen) for kind in KINDS}
    solutions, sentences, pace = {}, list[str](), Pace()

    def so_far(text: str, share: float) -> Picture | Progress:
        progress = Progress(text, share)
        return (
            Picture(" ".join(sentences), found.cards(settings), progress=progress) if pace.due() else progress
        )

    for kind, method in methods.items():
        solution = solutions[kind] = yield from solving(model, method)
        if not solution.converged:
            sentences.append(f"By {kind}: {solution.cause}")
            continue
        accuracy = _accuracy(solution)
        sentences.append(f"By {kind}, the Euler error is {typical_error(accuracy)}.")
        for name in GRIDS:
            if settings[name] in GRIDS[name]:
                found.errors[name, kind] = {settings[name]: accuracy.mean}
    if not any(solution.converged for solution in solutions.values()):
        raise Unsolved(solutions["quadrature"])
    yield so_far("Solving", 0)

    exact = engine.solve(model, engine.ClosedForm()).converged
    for n, (name, grid) in enumerate(GRIDS.items()):
        for kind, method in methods.items():
            for value in grid:
                solution = yield from solving(model, replace(method, **{name: value}))  # type: ignore[arg-type]
                error = _accuracy(solution).mean if solution.converged else np.nan
                found.errors.setdefault((name, kind), {})[value] = error
                yield Progress(f"Solving by {kind}", 0.15 * n)
                if (name, kind) == ("degree", "quadrature") and exact and solution.converged:
                    for label, (use_exact, _) in ANSWERS.items():
                        verdict = yield from repeating(Progress("Checking"), judging(solution, use_exact))
                        found.answers.setdefault(label, {})[value] = np.log10(max(verdict.error, ROUNDING))
        yield so_far("Solving", 0.15 * (n + 1))
    for n, (kind, solution) in enumerate(solutions.items()):
        try:
            for test in growing_test(solution, settings["samples"]):
                found.tests[kind], done = test, len(test.statistics)
                yield so_far(
                    f"Testing {kind}: sample {done:,}", 0.3 + 0.35 * (n + done / settings["samples"])
                )
        except ValueError as error:
            found.tests.pop(kind, None)
            found.untested = f"By {kind}: {error}" if found.tests else str(error)
        found.checks[kind] = yield from _checks(solution, methods[kind], found.tests.get(kind))
    judged = next(kind for kind in KINDS if solutions[kind].converged)
    yield Picture(
        " ".join([*sentences, *found.flattery(settings["degree"])]),
        found.cards(settings),
        tone="good" if all(solution.converged for solution in solutions.values()) else "warning",
        script=_script(solutions, found.tests, settings["samples"]),
        model=model,
        solution=solutions[judged],
        judged_part=f"by {judged}",
    )


def _accuracy(solution: engine.Solution) -> Accuracy:
    return solution.remember("accuracy", lambda: engine.accuracy(solution))


def _checks(
    solution: engine.Solution, method: engine.PEA, test: DenHaanMarcet | None
) -> Generator[Progress, None, dict[str, str]]:
    if not solution.converged:
        return {}
    model = solution.model
    x = next(map(str, reversed(model.system.controls)), model.variables[-1])
    higher = yield from solving(model, replace(method, degree=method.degree + 1), "Raising the degree")
    others = []
    for seed in range(method.seed + 1, method.seed + 1 + SEEDS):
        others.append((yield from solving(model, replace(method, seed=seed), "Trying other seeds")))

    def gap(*rivals: engine.Solution) -> str:
        return error_in_words(path_gaps(solution, rivals)[:, 0, model.variables.index(x)].mean() / 100)

    estimate = yield from repeating(Progress("Checking"), judging(solution, use_exact=False))
    checks: dict[str, Callable[[], str]] = {
        "estimated error in the answer": lambda: error_in_words(estimate.error),
        "samples rejected (5% if exact)": lambda: f"{test.upper_tail:.1%}" if test else "undefined",
        "log₁₀ largest Euler error": lambda: number(_accuracy(solution).max, 2),
        f"{variable(x, model.labels)}: gap to next degree": lambda: gap(higher),
        f"{variable(x, model.labels)}: gap to {SEEDS} other seeds": lambda: gap(*others),
        "contraction rate (should be < 0)": lambda: number(engine.contraction_rate(solution), 2),
    }
    results = {}
    for name, check in checks.items():
        try:
            results[name] = check()
        except ValueError:
            results[name] = "failed"
        yield Progress("Checking")
    return results


def _script(solutions: dict[str, engine.Solution], tested: Collection[str], samples: int) -> str:
    code = []
    for kind, solution in solutions.items():
        if solution.converged:
            code.append(f"solution = engine.solve({source(solution.model)}, {source(solution.method)})")
            code.append("print(engine.accuracy(solution))")
        if kind in tested:
            code.append(f"print(engine.den_haan_marcet(solution, samples={samples}).upper_tail)")
    return script(*code)


VIEW = View("accuracy", "Accuracy", controls, compute)
