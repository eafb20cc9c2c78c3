"""Every view at its defaults: how soon a first picture follows a slider, and how soon the last."""

import time

import numpy as np
import pytest

import engine
from dashboard.live.controls import Slider
from dashboard.live.page import Picture
from dashboard.pages import all_pages

pytestmark = [pytest.mark.slow, pytest.mark.benchmark]


def timed(view, values):
    """The processor seconds to the first picture and to the last."""
    began, first = time.process_time(), None
    for step in view.steps(view.form(values)):
        if isinstance(step, Picture):
            first = first or time.process_time() - began
            if not step.progress:
                return first, time.process_time() - began


def test_every_view():
    """The first request only warms the view up, unless there is no slider to move."""
    engine.warm()
    print("\n| View | First picture, ms | Finished, ms |\n|---|--:|--:|")
    for page, view in ((each, one) for each in all_pages().values() for one in each.views):
        moves = [{}]
        sliders = [c for c in view.form({}).controls if isinstance(c, Slider) and not c.whole]
        for s in [s for s in sliders if s.place == "side"][:1]:
            way = (s.high if s.default < s.high else s.low) - s.default
            moves += [{s.name: s.default + n * way / 1000} for n in (1, 2, 3)]
        times = [timed(view, values) for values in moves]
        first, last = 1000 * np.median(times[1:] or times, axis=0)
        print(f"| {page.title}: {view.title} | {first:,.0f} | {last:,.0f} |")
