"""What a page is: controls that give settings, and a function from settings to pictures."""

from __future__ import annotations

import math
import time
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, field, replace
from functools import partial
from typing import Any

import engine
from dashboard.live.controls import BadValue, Control, Menu, Presets, Settings, quoted
from dashboard.live.verdicts import (
    TONES,
    Derived,
    Offer,
    Unsolved,
    error_so_far,
    finding_offer,
    in_words,
    judging_with,
)
from dashboard.plots.cards import Card, Note, Plot
from engine.toolkit.solving import repeating

__all__ = ["Page", "Picture", "Progress", "View"]

MOST_PLOTS = 4
BETWEEN_PICTURES = 0.3  # seconds
FORMAT = 3  # of links and tours: see docs/dashboard.md
FORMATS = {str(number): number for number in range(1, FORMAT + 1)}


@dataclass(frozen=True)
class Progress:
    """Long work is under way. Yielding it is also the chance to be stopped."""

    text: str
    #: From 0 to 1, if known.
    share: float | None = None
    #: The picture is on show already, so this work gives way at once to a newer request.
    optional: bool = False


class Pace:
    """When to show work that fills in: at once, and then a few times a second, since drawing is work too."""

    def __init__(self) -> None:
        self._shown, self._results = -math.inf, 0

    def due(self, results: int | None = None) -> bool:
        """Whether to yield a picture now, and not only its `Progress`.

        Give the number of `results` so far, and none is due until there are more than the last one showed.
        """
        if due := results != self._results and time.monotonic() - self._shown >= BETWEEN_PICTURES:
            self._shown, self._results = time.monotonic(), results or 0
        return due


@dataclass(frozen=True, eq=False)
class Picture:
    """All that a view shows at one set of settings: a headline and some cards."""

    #: The result in a sentence or two.
    headline: str
    #: Two to a row. At most four are plots; four cards fit the screen without scrolling.
    cards: Sequence[Card]
    _: KW_ONLY
    #: "good", "warning" or "failed"; or "neutral", for news that is neither, or while a verdict is awaited.
    tone: str = "good"
    #: Set this while more is to come. A picture without it is the last.
    progress: Progress | None = None
    #: For a slider's name, a value to mark and its caption. For an editor's, a line and what is wrong.
    marks: Mapping[str, tuple[float, str]] = field(default_factory=dict)
    #: For a player's name, its last position.
    lengths: Mapping[str, int] = field(default_factory=dict)
    #: Engine code that prints the main numbers. "Copy as Python" adds lines that print every series.
    script: str = ""
    #: Whose equations to show.
    model: engine.Model | None = None
    #: The solution on show. Its verdict will lead the headline, and can only make the tone worse.
    solution: engine.Solution | None = None
    #: Words such as "by PEA", if `solution` is only a part of what is shown. A good verdict then comes last.
    judged_part: str = ""
    #: The premia and the like that are on show, as a function of any solution. They are judged too.
    derived: Derived | None = None
    #: The same for yield curves, as rates per year. Their errors are given in basis points.
    yields: Derived | None = None
    #: A solve that failed, if the headline tells of one beside `solution`. The cure is then for this.
    failed: engine.Solution | None = None
    #: For a setting of the method or the model, its control's name, if that differs.
    names: Mapping[str, str] = field(default_factory=dict)
    #: Options of the control `method`, each with its method, to try if no setting of this one is a cure.
    rivals: Mapping[str, engine.Method] = field(default_factory=dict)
    #: While a `Button` is on: where its work has moved some sliders. They stay at those of the last picture.
    moves: Mapping[str, float] = field(default_factory=dict)
    #: A change of settings that is known to help. `View.steps` finds it.
    cure: Offer | None = None

    def __post_init__(self) -> None:
        if len(self.plots) > MOST_PLOTS:
            raise TypeError(f"A picture holds at most {MOST_PLOTS} plots. Put the others in another view.")

    @property
    def plots(self) -> list[Plot]:
        return [card for card in self.cards if isinstance(card, Plot)]


def failed_picture(reason: str, titles: Sequence[str] = (), **options: Any) -> Picture:
    """Why there is nothing to draw: in a blank card under each of the view's `titles`, or else in one."""
    cards = [Note(title, reason, blank=True, wide=not titles) for title in titles or ["Nothing to show"]]
    return Picture(reason, cards, tone="failed", **options)


@dataclass(frozen=True, eq=False)
class Form:
    """A view's controls, with the checked value of each, and what was wrong with the values given."""

    controls: Sequence[Control | Presets]
    settings: Settings
    #: For each setting whose given value could not be used, a sentence on why.
    problems: Mapping[str, str]
    #: Those of the settings that were given, and not left to their defaults.
    chosen: Settings = field(default_factory=dict)

    @property
    def named(self) -> dict[str, Control]:
        return {control.name: control for control in self.controls if isinstance(control, Control)}

    @property
    def notices(self) -> list[str]:
        """The `problems`, each with the value that is used instead."""
        return [
            f"{problem} Using {self.named[name].describe(self.settings[name])}."
            for name, problem in self.problems.items()
        ]

    def require_valid(self, names: Iterable[str] = ()) -> None:
        """Raise ValueError for any of the `problems`, or if one of these names is no setting."""
        known = ", ".join(self.settings)
        unknown = [f"{quoted(x)} is no setting. They are {known}." for x in names if x not in self.settings]
        if problems := [*self.problems.values(), *unknown]:
            raise ValueError(problems[0])

    def place(self, control: Control | Presets) -> str | int:
        """Where a control is shown. A retired one comes back under More while it has a chosen value."""
        if isinstance(control, Presets):
            return "side"
        return "more" if control.retired and control.name in self.chosen else control.place

    @property
    def display(self) -> Settings:
        """The menus in cards. They choose what a card shows, so a pin and a preset go along with them."""
        menus = [c for c in self.controls if isinstance(c, Menu) and isinstance(c.place, int)]
        return {menu.name: self.settings[menu.name] for menu in menus}


@dataclass(frozen=True, eq=False)
class View:
    """One tab of a page: a function that lists its controls, and one that computes its pictures.

    Both run off the event loop, so they may be slow. Neither may keep any state.
    """

    slug: str
    title: str
    #: A generator. The settings that it is handed hold the value of each control yielded so far.
    controls: Callable[[Settings], Iterable[Control | Presets]]
    #: A generator that ends with a finished picture. A ValueError from it is shown as a failure.
    compute: Callable[[Settings], Iterator[Picture | Progress]]

    def form(self, values: Mapping[str, Any], format: int = FORMAT) -> Form:
        """The controls at these values, which come from a link or a tour of this `format`.

        Format 1 wrote every value, so there a value that equals its default is not a choice.
        """
        settings: dict[str, Any] = {}
        controls, problems, chosen = [], {}, {}
        for control in self.controls(settings):
            controls.append(control)
            if not isinstance(control, Control):
                continue
            raw = values.get(control.name, control.former_default(format))
            try:
                value, meant = control.read(raw), raw is not None and format > 1
            except BadValue as bad:
                value, meant = bad.instead, False
                problems[control.name] = f"For {control.name}, {bad}."
            settings[control.name] = value
            if meant or (raw is not None and value != control.read(None)):
                chosen[control.name] = value
        return Form(controls, settings, problems, chosen)

    def steps(self, form: Form) -> Iterator[Picture | Progress]:
        """What `compute` yields, and then the same picture with its verdict."""
        try:
            for step in self.compute(form.settings):
                if not isinstance(step, Picture):
                    yield step
                elif step.progress:
                    yield replace(step, tone="neutral") if step.tone == "good" else step
                else:
                    yield from _judged(step, form)
        except Unsolved as error:
            yield from _judged(failed_picture(str(error), failed=error.solution), form)

    def picture(self, **values: Any) -> Picture:
        """The finished picture, with no server: for tests and scripts."""
        form = self.form(values)
        form.require_valid(values)
        return next(p for p in self.steps(form) if isinstance(p, Picture) and not p.progress)


NO_CURE = "No setting on this page was found to help."
CHECKING = Progress("Checking the answer", optional=True)
CURING = Progress("Looking for a cure", optional=True)
SHARPENING = Progress("Sharpening", optional=True)


def awaiting_verdict(picture: Picture) -> Picture:
    """The picture under a neutral headline. All that follows it gives way to a newer setting."""
    unfinished = picture.solution and picture.solution.status is engine.Status.RUNNING
    waiting = picture.headline if picture.failed or unfinished else f"{CHECKING.text}… {picture.headline}"
    return replace(picture, headline=waiting, tone=picture.tone.replace("good", "neutral"), progress=CHECKING)


def _judged(picture: Picture, form: Form) -> Iterator[Picture | Progress]:
    """The plots do not wait for the verdict, nor the verdict for the search for a cure."""
    shown, to_cure, no_cure = picture.solution, picture.failed, ""
    judge = partial(judging_with, derived=picture.derived, yields=picture.yields)
    if shown is not None and shown.status is engine.Status.RUNNING:
        yield from _with_error_so_far(picture, shown)
        return
    if shown is not None and shown.converged:
        yield awaiting_verdict(picture)
        verdict = yield from repeating(CHECKING, judge(shown))
        picture = _with_verdict(picture, verdict, shown.model)
        if to_cure is None and verdict.grade != "good":
            to_cure, no_cure = shown, "" if verdict.grade == "unchecked" else NO_CURE
    elif to_cure is None:
        to_cure = shown
    if to_cure is not None:
        yield replace(picture, progress=CURING)
        search = finding_offer(to_cure, form.named, form.settings, picture.names, picture.rivals, judge)
        cure = yield from repeating(CURING, search)
        headline = f"{picture.headline} {cure.text if cure else no_cure}".strip()
        picture = replace(picture, headline=headline, cure=cure)
    yield picture


def _with_error_so_far(picture: Picture, iteration: engine.Solution) -> Iterator[Picture | Progress]:
    """An iteration before the last gets no grade, and needs no cure."""
    if picture.tone == "good":  # any other tone has its reason in the headline already
        yield awaiting_verdict(picture)
        so_far = error_so_far((yield from repeating(CHECKING, judging_with(iteration))), iteration.model)
        picture = replace(picture, headline=f"{picture.headline} {so_far}".strip(), tone="neutral")
    yield picture


def _with_verdict(picture: Picture, verdict: engine.Verdict, model: engine.Model) -> Picture:
    """The verdict leads the headline, but not after a failure, or if it is good and only of a part."""
    judged = in_words(verdict, model=model, part=picture.judged_part)
    comes_last = picture.failed or (picture.judged_part and verdict.grade == "good")
    words = [picture.headline, judged] if comes_last else [judged, picture.headline]
    tone = max(picture.tone, TONES[verdict.grade], key=("good", "neutral", "warning", "failed").index)
    return replace(picture, headline=" ".join(words), tone=tone)


@dataclass(frozen=True, eq=False)
class Page:
    """An entry in the navigation. Its views are tabs, and share the settings that have the same name."""

    slug: str
    title: str
    views: Sequence[View]
    #: Its place in the navigation.
    order: int
    #: The file names of the lessons that go with it, without the ending.
    lessons: Sequence[str] = ()

    def view(self, slug: str) -> View:
        return {view.slug: view for view in self.views}[slug]
