"""The race on one model."""

from __future__ import annotations

import math
from collections.abc import Iterator

import engine
from dashboard.live.controls import Buttons, Control, Menu, Presets, Settings, Switch
from dashboard.live.page import Pace, Picture, Progress
from dashboard.live.verdicts import TONES, in_words
from dashboard.pages.economies import source
from dashboard.pages.race import models
from dashboard.pages.race.presets import PRESETS, SLOW, SWITCHES, matching
from dashboard.pages.scripts import script
from dashboard.plots import race
from dashboard.plots.cards import Card, Note
from dashboard.plots.words import duration, symbol, typical_error
from engine import racing
from engine.toolkit.accuracy import ROUGH, Accuracy
from engine.toolkit.race import EXACT, INSIDE, LEVEL, RUNS, STRETCH, Standings

NEWER = ("Time iteration",)  # than links of format 1, whose races stay as they were
FOR_ENDOWMENTS = (*SLOW, "Tauchen")
RULES = Note(
    "The rules",
    "The same starting information. Every method gets the equations, the steady state and the linear "
    "solution, and no other method's answer. Each setting is solved afresh.\n\n"
    f"The same fresh shocks. All are judged at the same {INSIDE} states, from one history under shocks that "
    f"no solver saw. “Outside” is {STRETCH} times as far from the centre as the furthest of that history.\n\n"
    "Compile time is left out. The clock counts the solve and one decision at each of those states, "
    f"since the extended path does its work only when asked. Quick solves take the best of {RUNS} runs. "
    "Times vary from run to run; errors do not.\n\n"
    "The winner has the smallest error in the answer: its worst variable's mean gap from the closed form "
    "or, without one, from a separate solution of high degree or on a fine grid. Errors smaller than that "
    "solution's own cannot be told apart, and then the Euler error decides. An answer that cannot be "
    "checked, or is over 1% off, wins nothing.",
    wide=True,
)


def controls(settings: Settings) -> Iterator[Control | Presets]:
    yield models.model_menu("growth")
    yield Presets({preset.name: preset.values for preset in PRESETS}, only_if=matching)
    yield from models.sliders(settings["model"])
    model = models.offered()[settings["model"]][1]
    unfit: tuple[str, ...] = FOR_ENDOWMENTS if model.system.moved else ("Value iteration",)
    if model.system.chains:
        unfit = (*FOR_ENDOWMENTS, "Value iteration", "Perturbation", "Extended path")
    for name, switch in SWITCHES.items():
        if name not in unfit:
            yield Switch(switch, name, name not in SLOW, format_1_default=False if name in NEWER else None)
    if len(model.states) > 1:
        states = {state: symbol(state) for state in model.states}
        first = "theta" if settings["model"] == "irreversible" else None
        kind = Buttons if len(states) <= 3 else Menu
        yield kind("along", "Against", states, first, place=1, help="The state on the horizontal axes.")


def compute(settings: Settings) -> Iterator[Picture | Progress]:
    model, along = models.model_of(settings), settings.get("along")
    names = [name for name, switch in SWITCHES.items() if settings.get(switch)]
    if not names:
        raise ValueError("Nobody is racing. Switch on at least one method.")
    yield Progress("Laying out the course")
    pace = Pace()
    for standings in racing(model, names, along):
        progress = Progress("Racing", standings.share)
        if pace.due(len(standings.heats)):
            yield Picture(_headline(standings, "leads"), _cards(standings), progress=progress, model=model)
        else:
            yield progress
    winner, preset = next(iter(standings.finalists.values())), matching(settings)
    yield Picture(
        " ".join([_headline(standings, "wins"), *([preset.why] if preset else [])]),
        _cards(standings),
        tone=TONES[verdict.grade] if (verdict := standings.verdicts.get(winner.contender)) else "failed",
        script=script(f"print(engine.race({source(model)}, {names}))"),
        model=model,
    )


def _headline(standings: Standings, verb: str) -> str:
    finalists = list(standings.finalists.values())
    first = finalists[0]
    if math.isnan(first.inside):
        return f"No method has solved it. {first.contender}: {first.solution.cause}"
    result = f"{first.contender} ({first.setting}, {duration(first.seconds)})"
    euler = f"Euler error: {typical_error(Accuracy(math.log10(first.inside), math.nan))}."
    if (verdict := standings.verdicts.get(first.contender)) is None:
        return f"{result} {verb}. {euler}"
    judged = in_words(verdict, at_most=first.error < standings.resolution, model=first.solution.model)
    if standings.winner is None:
        if math.isnan(verdict.error) or standings.resolution > ROUGH:
            why = [doubt.reason for doubt in first.solution.model.doubts()[:1]]
            return " ".join(["No winner: no solution is certain enough to judge the methods by.", *why])
        return f"No winner: no method has solved it well. {result} is closest. {judged} {euler}"
    size = standings.rank(first)[0]
    rivals = [
        trial.contender
        for trial in finalists[1:]
        if trial.gaps is not None and standings.rank(trial)[0] <= LEVEL * size
    ]
    if rivals:
        others = " and ".join(rivals) if len(rivals) < 3 else f"{len(rivals)} others"
        verb += f", as exact as {others}" if size <= EXACT else f", level with {others}"
    failed = [trial.contender for trial in finalists if trial.solution.status is not engine.Status.CONVERGED]
    remark = f" {', '.join(failed)} found no solution: see the standings." if failed else ""
    return f"{result} {verb}. {judged} {euler}{remark}"


def _cards(standings: Standings) -> list[Card]:
    solved = [trial for trial in standings.finalists.values() if trial.values.size]
    if not solved:
        return [race.standings_table(standings), RULES]
    gaps: Card = race.gap_plot(standings)
    if standings.exact is None and len(solved) == 1:
        gaps = Note(race.GAPS, "This needs a second solution to compare with.", blank=True)
    plots = [race.time_plot(standings), race.policy_plot(standings), gaps, race.error_plot(standings)]
    return [*plots, race.standings_table(standings), RULES]
