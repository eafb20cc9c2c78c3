import asyncio
import json
import time
from concurrent.futures import ThreadPoolExecutor

from bokeh.document import Document

from dashboard.live.controls import Slider
from dashboard.live.job import Request
from dashboard.live.page import Page, Picture, View
from dashboard.live.visit import SLOW, Threads, Visit
from dashboard.plots import Axis, Line, Plot, Words

GOOD = Plot("Good", Axis("x"), Axis("y"), [Line([0, 1], [0, 1])])
UNDRAWABLE = Plot("Bad", Axis("x"), Axis("y"), [Words([0, 1], [0, 1], None)])


def view(slug, *cards):
    return View(slug, slug, lambda _: iter(()), lambda _: iter([Picture(slug, cards)]))


async def replies(page, views):
    doc, found = Document(), asyncio.Queue()
    doc.add_next_tick_callback = lambda callback: callback()  # a server would run it
    Visit(doc, Threads({page.slug: page}, {}))
    (channel,) = doc.roots
    channel.on_change("reply", lambda attr, old, new: found.put_nowait(json.loads(new)))
    answers = []
    for number, slug in enumerate(views):
        channel.request = json.dumps({"id": number, "view": slug})
        answers.append(await asyncio.wait_for(found.get(), 60))
    return answers


def test_a_plot_that_cannot_be_drawn_is_a_failure_and_leaves_no_figure_stale():
    page = Page("page", "Page", [view("bad", GOOD, UNDRAWABLE), view("good", GOOD)], order=0)
    with ThreadPoolExecutor(1) as thread:  # Playwright may hold this thread's event loop
        bad, good = thread.submit(asyncio.run, replies(page, ["bad", "good"])).result()
    assert (bad["picture"]["tone"], bad["figures"]) == ("failed", [])
    assert ["lines source", "data"] in [change[:2] for change in good["figures"][0]]


def test_a_slow_picture_is_computed_once_for_all_visitors_at_its_settings():
    computed = []

    def compute(settings):
        computed.append(settings["x"])
        time.sleep(1.1 * SLOW)
        yield Picture(f"x is {settings['x']:g}", [GOOD])

    async def headline(x):
        return [r async for r in server.reports(Request(1, values={"x": x}), [])][-1].picture.headline

    slow = View("slow", "Slow", lambda _: [Slider("x", "x", 1, 0, 9)], compute)
    server = Threads({"page": Page("page", "Page", [slow], order=0)}, {})
    with ThreadPoolExecutor(1) as thread:
        said = [thread.submit(asyncio.run, headline(x)).result() for x in (1, 2, 1, 2)]
    assert said == ["x is 1", "x is 2"] * 2 and computed == [1, 2]
