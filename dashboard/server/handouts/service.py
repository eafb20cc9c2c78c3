"""The Export menu's handout. The browser asks for one picture at a time, so it can show progress and stop."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from typing import Any

from dashboard.live.job import Report
from dashboard.server.handouts import file
from dashboard.server.handouts.plan import MOST_VARIED, can_vary, view_plan
from dashboard.server.handouts.recording import computing, recorded


def handout(report: Report, question: Mapping[str, Any]) -> Iterator[Any]:
    """About a handout of the picture on show, over the settings named in "vary". Its last item is the answer.

    With no "part" that is the settings to choose from, the number of pictures and the size. Part −1
    is the page, in two halves between which the pictures go, and parts 0, 1, … are the pictures.
    """
    if not (report.form and report.done):
        raise ValueError("Wait until the picture is finished.")
    vary = dict.fromkeys(question.get("vary", ()))
    plan = view_plan(report.page, report.view, report.form.chosen, vary, pin=report.request.pin)
    part = question.get("part")
    if part == -1:
        yield file.empty_page(plan).split(file.PICTURES)
    elif part is None or part in range(len(plan.requests)):
        request = plan.requests[part or 0]
        picture = recorded(plan, request, (yield from computing(plan, request, [report])))
        if part is not None:
            yield picture
            return
        yield {
            "settings": [(name, c.label) for name, c in report.form.named.items() if can_vary(c)],
            "mostVaried": MOST_VARIED,
            "pictures": len(plan.requests),
            "megabytes": file.expected_megabytes(plan, file.empty_page(plan), picture),
            "mostMegabytes": file.MOST_MEGABYTES,
        }
    else:
        raise ValueError("The handout has no such part.")
