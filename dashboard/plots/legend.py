"""A plot's legend. It is drawn in HTML, where it can wrap and hides no data."""

from __future__ import annotations

from html import escape
from typing import TypedDict

from dashboard.plots.axes import number
from dashboard.plots.cards import Plot
from dashboard.plots.marks import Band, Bars, Dots, Heatmap, Mark, Shade, Words
from dashboard.plots.palette import DASHES, INK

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


def entries(plot: Plot) -> list[Entry]:
    found: dict[str, Entry] = {}
    for mark in plot.marks:
        if isinstance(mark, Heatmap) and mark.categories is not None:
            for name, colour in mark.categories.items():
                found[name] = Entry(label=name, swatch=_block(colour, 1), width=22)
        elif isinstance(mark, Heatmap):
            found[mark.label] = _scale(mark)
        elif mark.label and not isinstance(mark, Words):
            found.setdefault(mark.label, Entry(label=mark.label, swatch=_swatch(mark), width=22))
    return list(found.values())


def _block(colour: str, alpha: float) -> str:
    return f'<rect x="2" y="1" width="18" height="10" fill="{escape(colour)}" opacity="{alpha}"/>'


def _swatch(mark: Mark) -> str:
    colour = "currentColor" if mark.style.colour == INK else escape(mark.style.colour)
    if isinstance(mark, Band | Bars | Shade):
        return _block(colour, max(mark.alpha, 0.3))
    if isinstance(mark, Dots):
        edge = "#808a96" if colour == "#ffffff" else colour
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
