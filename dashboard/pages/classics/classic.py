"""What the seven views share: sliders for a model, a choice of method, and the iteration at work."""

from __future__ import annotations

from collections.abc import Callable, Generator, Iterator, Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, field, replace
from functools import cached_property

import engine
from dashboard.live.controls import Buttons, Control, Player, Presets, Settings, Slider, Switch
from dashboard.live.page import Picture, Progress, View
from dashboard.live.solves import is_solved, solving, timed_solving
from dashboard.live.verdicts import Derived, iteration_in_words, iteration_tag, why_failed
from dashboard.pages.economies import parameter_sliders, source, with_settings
from dashboard.plots import Note, distance_plot
from dashboard.plots.cards import Card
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


@dataclass(frozen=True)
class Scene:
    """What a solution says about its economy."""

    headline: str
    #: The first goes beside the plot of the iteration, and the others below.
    cards: Sequence[Card]
    #: Lines for "Copy as Python", which may use `model`, `method`, `solution` and `classics`.
    code: Sequence[str]
    #: Set this while more is to come.
    progress: Progress | None = None
    #: "warning" if part of it is missing, or rests on a doubtful solve.
    tone: str = "good"
    #: See `Picture.derived`.
    derived: Derived | None = None


@dataclass(frozen=True, eq=False)
class Classic:
    """One view. Each model has its own range for γ, δ and so on, so its settings begin with its slug."""

    slug: str
    title: str
    model: engine.Model
    #: From a solution, which may have failed, and the view's settings without the slug.
    scenes: Callable[[engine.Solution, Settings], Iterator[Scene | Progress]]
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
            yield replace(control, name=self.named(control.name))
        yield Player(self.named("iteration"), "iteration", place=ITERATION_CARD)

    def _method_controls(self, method: str) -> Iterator[Control]:
        if method == "TimeIteration":
            help = (
                "Leap over many iterations at once. Without it, each goes back one period, as in a textbook."
            )
            yield Switch("accelerate", "Accelerate", True, help=help)
            if self.knots:
                usual, most = self.knots
                yield Slider("knots", "knots along each state", usual, 4, most, log=True, whole=True)
        elif self.knots:
            yield Slider("degree", "polynomial degree", self.pea.degree, 1, 5, whole=True)
            help = "Each knot adds a kink to ψ along each state. With none it is a plain polynomial."
            yield Slider("spline", "knots in ψ", self.pea.knots, 0, 12, whole=True, help=help)

    def _method(self, own: Settings) -> engine.TimeIteration | engine.PEA:
        if own["method"] == "TimeIteration":
            return engine.TimeIteration(knots=own.get("knots"), accelerate=own["accelerate"])
        return replace(self.pea, degree=own["degree"], knots=own["spline"]) if self.knots else self.pea

    def _compute(self, settings: Settings) -> Iterator[Picture | Progress]:
        own = {name.removeprefix(self.named("")): value for name, value in settings.items()}
        model, method = with_settings(self.model, own), self._method(own)
        if self.draft and own["method"] == "TimeIteration" and not is_solved(model, method):
            yield from self._drafted(model, self.draft, own)
        run = yield from timed_solving(model, method)
        scrubbed = 0 <= own["iteration"] < run.iterations
        shown = run.at(own["iteration"]) if scrubbed else run
        try:
            for scene in self.scenes(shown, own):
                yield self._picture(run, shown, scene) if isinstance(scene, Scene) else scene
        except ValueError as error:
            failed = shown is run and not run.converged
            blank = Note("Nothing to show", why_failed(run) if failed else str(error), blank=True)
            picture = self._picture(run, shown, Scene("" if failed else str(error), [blank], []))
            yield replace(picture, tone="failed")

    def _drafted(
        self, model: engine.Model, draft: engine.TimeIteration, own: Settings
    ) -> Generator[Picture | Progress, None, None]:
        run = yield from solving(model, draft)
        if run.converged:
            scene = next(scene for scene in self.scenes(run, own) if isinstance(scene, Scene))
            cards = _tagged(self._picture(run, run, scene).cards, "draft")
            yield Picture("Solving on the full grid…", cards, progress=Progress("Solving"), model=model)

    def _picture(self, run: engine.Solution, shown: engine.Solution, scene: Scene) -> Picture:
        """`shown` is the `run` itself, or one of its iterations."""
        cards = list(scene.cards)
        if shown is not run:
            headline = f"{iteration_in_words(run, shown.iterations)} {scene.headline}"
            cards = _tagged(cards, iteration_tag(run, shown.iterations))
        else:
            headline = scene.headline if run.converged else f"{why_failed(run)} {scene.headline}".strip()
        cards.insert(ITERATION_CARD, _iteration_card(run, shown.iterations))
        script = [
            "import engine",
            "from engine.studies import classics",
            "",
            f"model, method = {source(run.model)}, {source(run.method)}",
            "solution = engine.solve(model, method)" + f".at({shown.iterations})" * (shown is not run),
            "print(solution.reason)",
            *scene.code,
            "",
        ]
        names = {name: self.named(name) for name in (*run.model.numbers, *run.method.__getstate__())}
        if isinstance(run.method, engine.PEA):
            names["knots"] = self.named("spline")
        rivals = {"TimeIteration": engine.TimeIteration(knots=self.knots[0] if self.knots else None)}
        return Picture(
            headline,
            cards,
            tone=scene.tone if run.converged else "failed",
            progress=scene.progress,
            lengths={self.named("iteration"): run.iterations},
            script="\n".join(script),
            model=run.model,
            solution=shown,
            derived=scene.derived,
            names=names,
            rivals=rivals if isinstance(run.method, engine.PEA) else {},
        )


def _tagged(cards: Sequence[Card], tag: str) -> list[Card]:
    return [replace(card, tag=", ".join(filter(None, [tag, card.tag]))) for card in cards]


def _iteration_card(run: engine.Solution, at: int) -> Card:
    if run.convergence.empty:
        return Note("Iteration", "The solve failed before its first step.", blank=True)
    plot = distance_plot(run.convergence, run.method.limits[0], at, run.method)
    hint = f"It took {duration(run.seconds)}. Play it to watch the rule take shape."
    hint += " At ◆ it starts a new round." * (run.convergence["round"].nunique() > 1)
    return replace(plot, title="Iteration", hint=hint)
