"""From what a browser asks for to a stream of reports. Nothing here raises: a failure is a picture."""

from __future__ import annotations

import logging
import time
from collections.abc import Generator, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

from dashboard.live import warmup, watching
from dashboard.live.controls import quoted
from dashboard.live.page import FORMAT, FORMATS, Form, Page, Picture, Progress, View, failed_picture
from dashboard.plots.layers import Look

MOST_SECONDS = 300  # for one picture

log = logging.getLogger(__name__)


@dataclass(frozen=True)
class Request:
    """What a browser asks to see. static/messages.d.ts has the same fields."""

    id: int
    page: str = ""
    view: str = ""
    #: What the visitor has chosen. Every other setting has its default.
    values: Mapping[str, Any] = field(default_factory=dict)
    #: The choices behind the pinned result.
    pin: Mapping[str, Any] | None = None
    #: While Predict holds the plots, the choices that they show. Only the controls follow `values`.
    held: Mapping[str, Any] | None = None
    look: Look = field(default_factory=Look)
    #: The format version, if the values come from a link. Then an unknown name is worth a notice.
    link: str | None = None
    #: Names in the link that are kept for another view, and so are not unknown.
    kept: Sequence[str] = ()
    #: For a plot's title, the visitor's zoom ("x", "y") and the labels that are "hidden".
    lenses: Mapping[str, Any] = field(default_factory=dict)
    #: The cards that a tour's step shows, as `teaching.tours` gives them.
    focus: Sequence[Mapping[str, Any]] = ()
    #: The settings have jumped, so the axes need not stay.
    jump: bool = False


@dataclass(frozen=True, eq=False)
class Report:
    """How far the server has got with a request: its controls, its progress and any picture."""

    request: Request
    page: Page
    view: View
    notices: tuple[str, ...]
    #: The settings of the picture.
    form: Form | None = None
    picture: Picture | None = None
    progress: Progress | None = None
    pinned: Report | None = None
    visible: bool = False
    done: bool = False
    #: The settings that the controls show, which differ from `form` while Predict holds the plots.
    asked: Form | None = None
    #: Of the user's file of models, if one is served. A picture of another edition is out of date.
    edition: object = None

    def shows(self, view: View, form: Form) -> bool:
        return (
            self.done and self.view is view and self.form is not None and self.form.settings == form.settings
        )


def reports(request: Request, pages: Mapping[str, Page], known: list[Report]) -> Iterator[Report]:
    """Reports of progress, and at last one that is `done`. Pictures in `known` are not computed again."""
    report = locate(request, pages)
    for progress in warmup.waiting():
        yield replace(report, progress=progress)
    try:
        if watching.file:
            edition = watching.file.refresh()  # which may bring new views
            report = replace(locate(request, pages), edition=edition)
            known = [old for old in known if old.edition == edition]
        report = _read(report)
        if report.form and (pin := report.request.pin) is not None:
            pinned = replace(report, form=report.view.form({**pin, **report.form.display}))
            report = replace(report, pinned=pinned)
            report = replace(report, pinned=(yield from _finish(pinned, report, known)))
        report = yield from _finish(report, report, known)
    except Exception as error:
        report = replace(report, picture=failure(error), visible=True, done=True)
    yield report


def _read(report: Report) -> Report:
    """The report with its forms. Its request now has the checked choices, in today's format."""
    request, view = report.request, report.view
    format = FORMATS.get(request.link or "", FORMAT)
    asked = view.form(request.values, format)
    others = [name for name in request.values if name not in asked.settings]
    strangers = [name for name in others if request.link and name not in request.kept]
    unknown = [f"The link's {quoted(name)} is no setting here, and was left out." for name in strangers[:9]]
    values = {name: request.values[name] for name in others if name not in strangers} | dict(asked.chosen)
    pin = view.form(request.pin, format).chosen if request.link and request.pin is not None else request.pin
    return replace(
        report,
        request=replace(request, values=values, pin=pin),
        form=asked if request.held is None else view.form(request.held),
        asked=asked,
        notices=(*report.notices, *asked.notices, *unknown),
    )


def locate(request: Request, pages: Mapping[str, Page]) -> Report:
    """A first report, with the page and the view that the request names, or else the first ones."""
    notices = []
    if request.link not in (None, *FORMATS):
        notices.append(f"The link has format {quoted(request.link)}, and was read as format {FORMAT}.")
    page = pages.get(request.page) or next(iter(pages.values()))
    view = next((view for view in page.views if view.slug == request.view), page.views[0])
    for kind, asked, found in (("page", request.page, page), ("view", request.view, view)):
        if asked and asked != found.slug:
            notices.append(f"There is no {kind} {quoted(asked)}. Showing {found.title}.")
    return Report(request, page, view, tuple(notices))


def _finish(wanted: Report, shown: Report, known: list[Report]) -> Generator[Report, None, Report]:
    """Compute the picture of `wanted`, while yielding `shown` with its progress. They differ for a pin."""
    assert wanted.form is not None
    picture = next((old.picture for old in known if old.shows(wanted.view, wanted.form)), None)
    steps, began = wanted.view.steps(wanted.form), time.monotonic()
    try:
        if watching.file:
            watching.file.check(wanted.view.slug, wanted.form.settings)
        while picture is None:
            step = next(steps)
            if isinstance(step, Picture) and step.progress is None:
                picture = step
            elif time.monotonic() - began > MOST_SECONDS:
                raise ValueError(f"Stopped after {MOST_SECONDS} seconds. Choose lighter settings.")
            elif isinstance(step, Picture) and wanted is shown:
                shown = wanted = replace(shown, picture=step, progress=step.progress)
                yield replace(shown, visible=True)
            else:
                yield replace(shown, progress=step.progress if isinstance(step, Picture) else step)
    except Exception as error:
        picture = failure(error)
    return replace(wanted, picture=picture, progress=None, visible=True, done=True)


def failure(error: Exception) -> Picture:
    mistake = watching.file.blame(error) if watching.file else ""
    reason = mistake or str(error)
    if not (mistake or isinstance(error, ValueError)):
        log.error("A page could not be computed", exc_info=error)
        reason = "PEA Lab has a fault at these settings; the server's log has the details. Try Undo or Reset."
    return failed_picture(reason)
