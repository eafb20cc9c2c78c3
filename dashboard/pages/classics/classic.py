"""What the seven views share: sliders for a model, a choice of method, and the iteration at work."""

from __future__ import annotations

from collections.abc import Callable, Generator, Iterator, Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, field, replace
from functools import cached_property

import engine
from dashboard.live.controls import Buttons, Control, Player, Presets, Settings
from dashboard.live.page import Picture, Progress, View
from dashboard.live.solves import is_solved, solving, timed_solving
from dashboard.live.verdicts import iteration_in_words, iteration_tag, why_failed
from dashboard.pages.common_controls import (
    ACCELERATE,
    SPLINE_KNOTS,
    degree_slider,
    grid_slider,
    prefixed,
    without_prefix,
)
from dashboard.pages.economies import parameter_sliders, with_settings
from dashboard.pages.scripts import solve_script
from dashboard.plots import Note, distance_plot
from dashboard.plots.cards import Card, tagged
from dashboard.plots.words import duration

METHOD = Buttons(
    "method",
    "Solve by",
    {"TimeIteration": "Time iteration", "PEA": "PEA"},
    help="Time iteration solves today's equations on a grid, given tomorrow's rule. PEA fits forecasts.",
)
ITERATION_CARD = 1
#: A polynomial cannot follow the kink that a limit makes.
SPLINE = engine.PEA(degree=3, knots=6)


@dataclass(frozen=True, eq=False)
class Classic:
    """One view. Each model has its own range for γ, δ and so on, so its settings begin with its slug."""

    slug: str
    title: str
    model: engine.Model
    #: What a solution, which may have failed, says about its economy, given the settings without the slug.
    #: The plot of the iteration goes after a picture's first card, and the solve before its script, which
    #: may use `model`, `method`, `solution` and `classics`.
    scenes: Callable[[engine.Solution, Settings], Iterator[Picture | Progress]]
    _: KW_ONLY
    #: A setting of PEA that solves the model.
    pea: engine.PEA = field(default_factory=engine.PEA)
    #: The default and the largest number of knots for time iteration, if a state is continuous.
    knots: tuple[int, int] | None = None
    #: A coarse solve to show first, where the usual one would lag behind a slider.
    draft: engine.TimeIteration | None = None
    #: For a parameter, the ends of its slider, where they are not the model's own.
    ends: Mapping[str, tuple[float, float]] = field(default_factory=dict)
    presets: Mapping[str, Settings] = field(default_factory=dict)
    #: Controls for the scenes alone.
    extra: Sequence[Control] = ()

    @cached_property
    def view(self) -> View:
        return View(self.slug, self.title, self._controls, self._compute)

    def named(self, setting: str) -> str:
        return f"{self.slug}_{setting}"

    def _controls(self, settings: Settings) -> Iterator[Control | Presets]:
        if self.presets:
            usual = {slider.name: slider.default for slider in parameter_sliders(self.model)}
            options = {name: {**usual, **values} for name, values in self.presets.items()}
            yield Presets({name: {self.named(k): x for k, x in v.items()} for name, v in options.items()})
        for slider in parameter_sliders(self.model):
            low, high = self.ends.get(slider.name, (slider.low, slider.high))
            yield replace(slider, name=self.named(slider.name), low=low, high=high, place="side")
        yield METHOD
        for control in (*self._method_controls(settings["method"]), *self.extra):
            yield prefixed(self.named(""), control)
        yield Player(self.named("iteration"), "iteration", place=ITERATION_CARD)

    def _method_controls(self, method: str) -> Iterator[Control]:
        if method == "TimeIteration":
            yield ACCELERATE
            if self.knots:
                yield grid_slider(*self.knots)
        elif self.knots:
            yield degree_slider(self.pea.degree)
            yield replace(SPLINE_KNOTS, default=self.pea.knots, low=0)

    def _method(self, own: Settings) -> engine.TimeIteration | engine.PEA:
        if own["method"] == "TimeIteration":
            return engine.TimeIteration(knots=own.get("knots"), accelerate=own["accelerate"])
        return replace(self.pea, degree=own["degree"], knots=own["spline"]) if self.knots else self.pea

    def _compute(self, settings: Settings) -> Iterator[Picture | Progress]:
        own = without_prefix(self.named(""), settings)
        model, method = with_settings(self.model, own), self._method(own)
        if self.draft and own["method"] == "TimeIteration" and not is_solved(model, method):
            yield from self._drafted(model, self.draft, own)
        run = yield from timed_solving(model, method)
        at = Player.position(own["iteration"], run.iterations)
        shown = run.at(at) if at < run.iterations else run
        try:
            for scene in self.scenes(shown, own):
                yield self._picture(run, shown, scene) if isinstance(scene, Picture) else scene
        except ValueError as error:
            failed = shown is run and not run.converged
            blank = Note("Nothing to show", why_failed(run) if failed else str(error), blank=True)
            yield self._picture(run, shown, Picture("" if failed else str(error), [blank], tone="failed"))

    def _drafted(
        self, model: engine.Model, draft: engine.TimeIteration, own: Settings
    ) -> Generator[Picture | Progress, None, None]:
        run = yield from solving(model, draft)
        if run.converged:
            scene = next(scene for scene in self.scenes(run, own) if isinstance(scene, Picture))
            cards = [tagged(card, "draft") for card in self._picture(run, run, scene).cards]
            yield Picture("Solving on the full grid…", cards, progress=Progress("Solving"), model=model)

    def _picture(self, run: engine.Solution, shown: engine.Solution, scene: Picture) -> Picture:
        """`shown` is the `run` itself, or one of its iterations."""
        cards = list(scene.cards)
        if shown is not run:
            headline = f"{iteration_in_words(run, shown.iterations)} {scene.headline}"
            cards = [tagged(card, iteration_tag(run, shown.iterations)) for card in cards]
        else:
            headline = scene.headline if run.converged else f"{why_failed(run)} {scene.headline}".strip()
        cards.insert(ITERATION_CARD, _iteration_card(run, shown.iterations))
        names = {name: self.named(name) for name in (*run.model.numbers, *run.method.__getstate__())}
        if isinstance(run.method, engine.PEA):
            names["knots"] = self.named("spline")
        rivals = {"TimeIteration": engine.TimeIteration(knots=self.knots[0] if self.knots else None)}
        return replace(
            scene,
            headline=headline,
            cards=cards,
            tone=scene.tone if run.converged else "failed",
            lengths={self.named("iteration"): run.iterations},
            script=solve_script(shown, "from engine.studies import classics", scene.script),
            model=run.model,
            solution=shown,
            names=names,
            rivals=rivals if isinstance(run.method, engine.PEA) else {},
        )


def _iteration_card(run: engine.Solution, at: int) -> Card:
    if run.convergence.empty:
        return Note("Iteration", "The solve failed before its first step.", blank=True)
    plot = distance_plot(run.convergence, run.method.limits[0], at, run.method)
    hint = f"It took {duration(run.seconds)}. Play it to watch the rule take shape."
    hint += " At ◆ it starts a new round." * (run.convergence["round"].nunique() > 1)
    return replace(plot, title="Iteration", hint=hint)
