"""The time from a key press on a slider to the last stroke on any canvas, beside the bare Bokeh floor."""

import pickle
import sys
from contextlib import contextmanager
from pathlib import Path

import numpy as np

from dashboard.pages import all_pages
from dashboard.plots.layers import Layers, Look
from tests.browser.driver import Lab, Server

PRESSES = 30
WATCH = """() => {
  window.times = {pressed: 0, painted: 0}
  addEventListener("keydown", (event) => (times.pressed = event.timeStamp), true)
  for (const name of ["stroke", "drawImage", "fillText"]) {
    const draw = CanvasRenderingContext2D.prototype[name]
    CanvasRenderingContext2D.prototype[name] = function (...args) {
      draw.apply(this, args)
      times.painted = performance.now()
    }
  }
}"""
QUIET_FOR_A_WHILE = """() => new Promise((resolve, reject) => {
  setTimeout(() => reject(new Error("Nothing was painted")), 20000)
  const timer = setInterval(() => {
    const finished = (document.body.dataset.state ?? "ready") === "ready" && times.painted > times.pressed
    if (finished && performance.now() - times.painted > 120) {
      clearInterval(timer)
      resolve(times.painted - times.pressed)
    }
  }, 40)
})"""


def press_times(page, handle, after_each=lambda: None):
    """Milliseconds for each press of the right arrow. Two presses come first, as a warm-up."""
    page.evaluate(WATCH)
    handle.focus()
    times = []
    for _ in range(PRESSES + 2):
        page.keyboard.press("ArrowRight")
        times.append(page.evaluate(QUIET_FOR_A_WHILE))
        after_each()
    return np.array(times[2:])


@contextmanager
def bare_server(pictures, folder):
    steps = [[Layers(plot, Look()) for plot in picture.plots] for picture in pictures]
    file = folder / "steps.pickle"
    file.write_bytes(pickle.dumps([[(each.x, each.y, each.columns) for each in step] for step in steps]))
    script = Path(__file__).with_name("bare_page.py")
    command = (sys.executable, "-m", "bokeh", "serve", script, "--address=127.0.0.1", "--port={port}")
    with Server(*command, "--args", file, path="/bare_page") as server:
        yield server


def beside_the_floor(browser, url, folder, page, slider, view=None, **settings):
    """Times on a page as `slider` steps through values that no one has solved yet, and the floor's."""
    view = all_pages()[page].view(view) if view else all_pages()[page].views[0]
    lab = Lab(browser, url).open(page, view=view.slug, **settings)
    values = [lab.value(slider)]
    handle = lab.control(slider).locator("input[type=range]")
    ours = press_times(lab.page, handle, lambda: values.append(lab.value(slider)))
    assert not lab.problems
    lab.context.close()
    with bare_server([view.picture(**{**settings, slider: x}) for x in values], folder) as bare:
        lab = Lab(browser, bare.url)
        lab.page.goto(bare.url)
        lab.page.wait_for_function("window.Bokeh?.documents[0]?.is_idle")
        floor = press_times(lab.page, lab.page.get_by_role("slider"))
        lab.context.close()
    return ours, floor


HEADER = (
    "\n| Setting | Median, ms | 95th percentile, ms | Floor's median, ms | Median ÷ floor | 95th ÷ floor |"
    "\n|---|--:|--:|--:|--:|--:|"
)


def row(label, ours, floor):
    median, tail, least = np.median(ours), np.percentile(ours, 95), np.median(floor)
    return (
        f"| {label} | {median:.0f} | {tail:.0f} | {least:.0f} | {median / least:.2f} | {tail / least:.2f} |"
    )
