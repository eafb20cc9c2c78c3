"""A plot's legend. It is drawn in HTML, where it can wrap and hides no data."""

from __future__ import annotations

from html import escape
from typing import TypedDict

from dashboard.plots.axes import number
from dashboard.plots.chart import Chart
from dashboard.plots.marks import Band, Bars, Dots, Heatmap, Mark, Shade, Words
from dashboard.plots.palette import BLACK, DASHES, GREY, INK, WHITE, Style

MARKERS = {
    "square": "M7 2h8v8h-8z",
    "diamond": "M11 1l4 5-4 5-4-5z",
    "triangle": "M11 1l5 9h-10z",
    "star": "M11 0l1.5 4.2h4.4l-3.5 2.7 1.3 4.4-3.7-2.6-3.7 2.6 1.3-4.4-3.5-2.7h4.4z",
    "x": "M7 2l8 8M15 2l-8 8",
    "circle": "M7.5 6a3.5 3.5 0 1 0 7 0a3.5 3.5 0 1 0-7 0",
}


class Entry(TypedDict):
    #: Plain text.
    label: str
    #: SVG shapes, `width` wide and 12 high.
    swatch: str
    width: int


def listed(plot: Chart) -> dict[str, Mark]:
    """For each entry of the legend, the first mark that has it. A heatmap's categories count as shades."""
    found: dict[str, Mark] = {}
    for mark in plot.marks:
        if isinstance(mark, Heatmap) and mark.categories is not None:
            found |= {name: Shade([], style=Style(fill), alpha=1) for name, fill in mark.categories.items()}
        elif isinstance(mark, Heatmap) or (mark.label and not isinstance(mark, Words)):
            found.setdefault(mark.label, mark)
    return found


def entries(plot: Chart) -> list[Entry]:
    return [
        _scale(mark) if isinstance(mark, Heatmap) else Entry(label=label, swatch=_swatch(mark), width=22)
        for label, mark in listed(plot).items()
    ]


def _swatch(mark: Mark) -> str:
    colour = "currentColor" if mark.style.colour == INK else escape(mark.style.colour)
    if isinstance(mark, Band | Bars | Shade):
        return f'<rect x="2" y="1" width="18" height="10" fill="{colour}" opacity="{max(mark.alpha, 0.3)}"/>'
    if isinstance(mark, Dots):
        edge = GREY if colour in (BLACK, WHITE) else colour
        return f'<path d="{MARKERS[mark.marker]}" fill="{colour}" stroke="{edge}"/>'
    dash = " ".join(map(str, DASHES[mark.style.dash])) or "none"
    stroke = f'stroke="{colour}" stroke-width="2.4" stroke-dasharray="{dash}"'
    return f'<path d="M0 6h22" {stroke} opacity="{max(mark.alpha, 0.3)}"/>'


def _scale(mark: Heatmap) -> Entry:
    steps, (low, high) = 24, mark.scale
    shapes = [
        f'<rect x="{26 + 4 * n}" y="1" width="4.5" height="10" '
        f'fill="{escape(mark.palette[n * (len(mark.palette) - 1) // (steps - 1)])}"/>'
        for n in range(steps)
    ]
    text = '<text x="{}" y="10" font-size="11" fill="currentColor" text-anchor="{}">{}</text>'
    ends = text.format(23, "end", number(low, 2)) + text.format(126, "start", number(high, 2))
    return Entry(label=mark.label, swatch="".join(shapes) + ends, width=146)
