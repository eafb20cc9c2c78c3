"""Papers: each table and figure recomputed, beside the published values, with a verdict."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator, Sequence
from functools import partial

from dashboard.live.controls import Buttons, Control, Settings
from dashboard.live.page import Pace, Page, Picture, Progress, View
from dashboard.pages.scripts import script
from dashboard.plots.cards import Note
from dashboard.plots.replication import exhibit_plot, verdict_table
from engine.toolkit.papers import PAPERS, Curve, Exhibit, Paper, Result, Verdict

#: An exhibit has no settings, so what this server has computed once serves every visitor.
_finished: dict[Exhibit, Sequence[Result | Curve]] = {}


def setting(paper: Paper) -> str:
    """Tabs share the settings that have one name, and each paper has other exhibits."""
    return paper.key.replace("-", "_")


def controls(paper: Paper, settings: Settings) -> Iterator[Control]:
    yield Buttons(setting(paper), "Table, figure or section", {e.key: e.title for e in paper.exhibits})


def compute(paper: Paper, settings: Settings) -> Iterator[Picture | Progress]:
    exhibit = next(e for e in paper.exhibits if e.key == settings[setting(paper)])
    if exhibit not in _finished:
        found: list[Result | Curve] = []
        progress, pace = Progress(f"Recomputing {exhibit.title.partition(':')[0]}"), Pace()
        pace.due()  # the first picture starts the clock
        yield so_far(paper, exhibit, found, progress)
        for finding in exhibit.findings():
            if finding is not None:
                found.append(finding)
            yield so_far(paper, exhibit, found, progress) if pace.due(len(found)) else progress
        _finished[exhibit] = found
    yield picture(paper, exhibit, _finished[exhibit])


def so_far(paper: Paper, exhibit: Exhibit, found: Sequence[Result | Curve], progress: Progress) -> Picture:
    """What is being computed, and any results that are in."""
    plot, about, table = picture(paper, exhibit, found).cards
    if not any(isinstance(finding, Result) for finding in found):
        table = Note(table.title, "Still to come.", blank=True, wide=True)
    if not found:
        plot = Note(plot.title, "Still to come.", blank=True)
    return Picture(f"{exhibit.title}. Recomputing…", [plot, about, table], progress=progress)


def picture(paper: Paper, exhibit: Exhibit, found: Sequence[Result | Curve]) -> Picture:
    results = [finding for finding in found if isinstance(finding, Result)]
    curves = [finding for finding in found if isinstance(finding, Curve)]
    counts = Counter(result.verdict for result in results)
    headline = f"{exhibit.title}. {counts[Verdict.MATCHES]} of {len(results)} results match."
    if differing := counts[Verdict.DIFFERS]:
        headline += f" {differing} differ{'s' * (differing == 1)}; the table says what we know of why."
    if counts[Verdict.FAILS]:
        headline += f" {counts[Verdict.FAILS]} that should match did not."
    about = f"{exhibit.about}\n\n{paper.name}, “{paper.title}”.\n\nNot covered from it: {paper.not_covered}"
    code = script(
        f"table = engine.replicate({paper.key!r})",
        f"print(table[table['exhibit'] == {exhibit.title!r}].to_string())",
    )
    cards = [exhibit_plot(exhibit, results, curves), Note("What is computed", about), verdict_table(results)]
    tone = "failed" if counts[Verdict.FAILS] else "neutral" if differing else "good"
    return Picture(headline, cards, tone=tone, script=code)


PAGE = Page(
    "papers",
    "Papers",
    [
        View(key, paper.name, partial(controls, paper), partial(compute, paper))
        for key, paper in PAPERS.items()
    ],
    order=6,
    lessons=("02_pea_in_thirty_lines", "06_short_and_long_rates", "07_equity_premium", "08_which_method"),
)
