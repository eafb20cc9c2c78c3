"""Which pictures a handout holds: a view at each combination of some settings, or each step of a tour."""

from __future__ import annotations

import itertools
import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from dashboard.live.controls import BadValue, Control, Menu, Slider, Switch, quoted
from dashboard.live.job import Request
from dashboard.live.page import Page, View
from dashboard.plots.axes import round_up

MOST_VARIED = 3
MOST_PICTURES = 1000
#: About how many values a slider gets, and about how many pictures all of them may make, unless told.
USUAL_VALUES, USUAL_PICTURES = 21, 150
#: In the browser, what stands for the choices of the pinned result, which need not be among the recorded.
LINKED = {"linked": True}


@dataclass(frozen=True, eq=False)
class Plan:
    title: str
    pages: Mapping[str, Page]
    #: One for each picture. The handout opens on the first.
    requests: Sequence[Request]
    #: For each setting that can be moved, the values that are recorded.
    stops: Mapping[str, Sequence[Any]] = field(default_factory=dict)
    tour: Mapping[str, Any] | None = None
    #: The one of the `requests` that is pinned when the handout opens.
    pinned: Request | None = None


def view_plan(
    page: Page,
    view: View,
    values: Mapping[str, Any],
    vary: Mapping[str, Sequence[Any] | None],
    pictures: int = USUAL_PICTURES,
    pin: Mapping[str, Any] | None = None,
) -> Plan:
    """The view at `values`, with the settings in `vary` over the values given.

    None stands for round values over a setting's whole range, as many as make about `pictures` pictures.
    `pin` holds the choices of a pinned result.
    """
    form = view.form(values)
    movable = {name: control for name, control in form.named.items() if can_vary(control)}
    for name in vary:
        if name not in movable:
            raise ValueError(
                f"{quoted(name)} cannot be varied here. Choose from {', '.join(movable) or 'none'}."
            )
    if len(vary) > MOST_VARIED:
        raise ValueError(f"A handout can vary {MOST_VARIED} settings at most, not {len(vary)}.")
    stops = {name: _checked(movable[name], given) for name, given in vary.items() if given is not None}
    left = sorted(
        (name for name in vary if name not in stops), key=lambda name: len(_usual(movable[name], 99))
    )
    for n, name in enumerate(left):  # those with few values first, so that the others get the rest
        share = (pictures / math.prod(map(len, stops.values()))) ** (1 / (len(left) - n))
        stops[name] = _with(form.settings[name], _usual(movable[name], max(3, min(USUAL_VALUES, int(share)))))
    if (count := math.prod(map(len, stops.values()))) > MOST_PICTURES:
        raise ValueError(
            f"That makes {count:,} pictures, and the limit is {MOST_PICTURES:,}. Give fewer values."
        )
    orders = [sorted(stops[name], key=lambda x: _distance(x, form.settings[name])) for name in stops]
    requests = [
        Request(0, page.slug, view.slug, {**form.chosen, **dict(zip(stops, point, strict=True))})
        for point in itertools.product(*orders)
    ]
    title = ": ".join(dict.fromkeys(filter(None, (page.title, view.title))))
    pinned = None if pin is None else Request(0, page.slug, view.slug, {**pin, **form.display})
    return Plan(title, {page.slug: page}, [*requests, *filter(None, [pinned])], stops, pinned=pinned)


def tour_plan(tour: Mapping[str, Any], pages: Mapping[str, Page]) -> Plan:
    """Each step before and after Reveal, with and without its pin, in focus and with all its plots."""
    requests: list[Request] = []
    for step in tour["steps"]:
        revealed = [{**entry, "answer": False} for entry in step["focus"]]
        for place, focus in ((step["before"], step["focus"]), (step["after"], revealed)):
            for cards, pin in itertools.product((focus, []), (place["pin"], None)):
                request = Request(0, place["page"], place["view"], place["values"], pin=pin, focus=cards)
                requests += [request] * (request not in requests)
    return Plan(tour["title"], pages, requests, tour=tour)


def can_vary(control: Control) -> bool:
    return isinstance(control, Slider | Menu | Switch) and control.place != "hidden"


def _checked(control: Control, given: Sequence[Any]) -> list[Any]:
    try:
        values = list(dict.fromkeys(control.read(x) for x in given))
    except BadValue as bad:
        raise ValueError(f"For {control.name}, {bad}.") from None
    if not values:
        raise ValueError(f"No values are given for {control.name}.")
    return sorted(values) if isinstance(control, Slider) else values


def _usual(control: Control, count: int) -> list[Any]:
    """Every option of a menu or a switch, or about `count` round values of a slider."""
    if not isinstance(control, Slider):
        return list(control.options) if isinstance(control, Menu) else [False, True]
    low, high = control.low, control.high
    if control.log:
        values = [float(f"{x:.{1 + (count > 9)}g}") for x in np.geomspace(low, high, count)]
    else:
        step = max(
            round_up((high - low or 1) / (count - 1), (1, 2, 2.5, 5)), control.step or 0, control.whole
        )
        multiples = range(math.ceil(low / step - 1e-9), math.floor(high / step + 1e-9) + 1)
        values = [float(f"{n * step:.12g}") for n in multiples]
        values += [end for end in (low, high) if all(abs(end - x) > step / 3 for x in values)]
    inside = (min(max(x, low), high) for x in values)
    return sorted({control.read(round(x) if control.whole else x) for x in inside})


def _with(value: Any, values: list[Any]) -> list[Any]:
    return values if value in values else sorted([*values, value])


def _distance(x: Any, y: Any) -> float:
    return float(x != y) if isinstance(x, str) else float(abs(x - y))
