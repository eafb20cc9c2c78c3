"""One colour and one dash for each variable and method, safe for colour-blind readers (Okabe and Ito)."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import count

BLUE, ORANGE, GREEN, RED, SKY, PURPLE = "#0072b2", "#e69f00", "#009e73", "#d55e00", "#56b4e9", "#cc79a7"
GREY = "#808a96"
#: Black on a light page and white on a dark one.
INK = "ink"
#: For dots on a heatmap, whose colours are the same on either page. Legends give them a grey edge.
BLACK, WHITE = "#1c2430", "#ffffff"
DASHES = {"solid": (), "dashed": (7, 4), "dotted": (2, 3), "dashdot": (8, 3, 2, 3)}


@dataclass(frozen=True)
class Style:
    """The colour of a mark, and the dashes of its line."""

    colour: str = BLUE
    dash: str = "solid"


#: For a line that guides the eye, such as a mean or a diagonal, and for a limit, such as a tolerance.
GUIDE, LIMIT = Style(GREY, "dotted"), Style(GREY, "dashed")

_COLOURS = (BLUE, RED, GREEN, PURPLE, ORANGE, SKY, GREY)
_NAMED = {
    "c": Style(BLUE),
    "k": Style(RED, "dashed"),
    "y": Style(GREEN, "dashdot"),
    "i": Style(PURPLE, "dotted"),
    "p": Style(ORANGE),
    "d": Style(GREEN, "dashdot"),
    "z": Style(GREEN, "dashdot"),
    "theta": Style(SKY, "dashed"),
    "multiplier": Style(ORANGE),
    "recession": Style(RED, "dashed"),
    "steady state": Style(GREY),
    "boom": Style(BLUE, "dashdot"),
    "damped": Style(BLUE),
    "anderson": Style(GREEN, "dashed"),
    "newton": Style(RED, "dashdot"),
    "quadrature": Style(BLUE),
    "simulation": Style(ORANGE, "dashed"),
    "PEA": Style(BLUE),
    "Learning": Style(SKY, "dotted"),
    "Projection": Style(RED, "dashed"),
    "Perturbation": Style(INK, "dashed"),
    "ExtendedPath": Style(PURPLE, "dotted"),
    "Tauchen": Style(ORANGE, "dashed"),
    "ValueIteration": Style(GREEN, "dashdot"),
    "exact": Style(INK, "dotted"),
    "published": Style(INK, "dashdot"),
}
#: A variable has a style of its own by what it means, since one model's d is another's debt.
_OF_MEANINGS = {
    "consumption": "c",
    "capital": "k",
    "output": "y",
    "investment": "i",
    "the price": "p",
    "the dividend": "d",
    "demand": "z",
    "productivity": "theta",
}


def variable_styles(
    names: Sequence[str], labels: Mapping[str, str], among: Sequence[str] = ()
) -> list[Style]:
    """For the variables of one plot, given their model's `labels`. Up to seven differ in colour.

    Plots that draw different variables from `among` the same ones give each the same style.
    """
    styles: dict[str, Style] = {}
    for name in (every := dict.fromkeys([*among, *names])):
        own = _NAMED.get(_OF_MEANINGS.get(labels.get(name, "").lower(), ""))
        if own and all(own.colour != other.colour for other in styles.values()):
            styles[name] = own
    taken = {each.colour for each in styles.values()}
    spare = (nth(n) for n in count() if n >= len(_COLOURS) or _COLOURS[n] not in taken)
    styles = {name: styles.get(name) or next(spare) for name in every}
    return [styles[name] for name in names]


def style(name: str, position: int = 0) -> Style:
    """The style of a well-known name. Any other gets the one for its `position` among its fellows."""
    return _NAMED.get(name) or nth(position)


def nth(position: int) -> Style:
    """The style of the series at this position in a plot, counted from 0."""
    return Style(_COLOURS[position % len(_COLOURS)], list(DASHES)[position % len(DASHES)])
