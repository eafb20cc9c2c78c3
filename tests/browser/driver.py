"""Serve the dashboard, and work it in Chromium as a visitor would."""

import contextlib
import os
import shutil
import signal
import socket
import subprocess
import sys
import tempfile
import time
import urllib.error
import urllib.request
from pathlib import Path
from urllib.parse import urlencode, urlsplit

import numpy as np
from playwright.sync_api import TimeoutError as BrowserTimeout

from dashboard.live.page import FORMAT

ROOT = Path(__file__).parents[2]
PATIENCE = 240  # seconds: the first start compiles the kernels
QUIET = ["--disable-gpu", "--disable-quic", "--disable-background-networking", "--disable-component-update"]
#: A test's page is gone before V8's optimising compilers and its collector's threads have paid their way.
#: The tabs of one `Lab` share a process, and so the scripts that it has compiled.
THRIFTY = [
    "--js-flags=--max-opt=1 --single-threaded-gc --min-semi-space-size=64 --no-flush-bytecode",
    "--process-per-site",
]

READY = 'document.body?.dataset.state === "ready"'
LAYER = """([title, layer]) => {
  const cards = [...document.querySelectorAll("#cards .card")]
  const card = cards.find((c) => c.querySelector("h2").textContent === title)
  const figure = Bokeh.index.get_by_id(card.querySelector(".figure").dataset.figure).model
  const plain = (x) => (typeof x === "object" ? Array.from(x, plain) : x)
  const data = figure.renderers.find((r) => r.name === layer).data_source.data
  const columns = data instanceof Map ? [...data] : Object.entries(data)
  return Object.fromEntries(columns.map(([k, v]) => [k, plain(v)]))
}"""
PIXEL = """(holder, [x, y]) => {
  const {frame} = Bokeh.index.get_by_id(holder.dataset.figure), {left, top} = holder.getBoundingClientRect()
  return [left + frame.x_scale.compute(x), top + frame.y_scale.compute(y)]
}"""
RANGES = """(holder) => {
  const {x_range, y_range} = Bokeh.index.get_by_id(holder.dataset.figure).model
  return [x_range.start, x_range.end, y_range.start, y_range.end]
}"""
#: Keep the page busy between requests to paint, which is when Bokeh drops one.
BURST = """async () => {
  const figures = [...document.querySelectorAll("#cards .figure")]
  const views = figures.map((figure) => Bokeh.index.get_by_id(figure.dataset.figure))
  for (let n = 0; n < 8; n++) {
    await new Promise(requestAnimationFrame)
    for (const wait of [0, 25]) {
      for (const end = performance.now() + wait; performance.now() < end; );
      for (const view of views) view.request_paint()
    }
  }
}"""


def chromium_path():
    """The headless shell draws no window around a tab, and so opens one in half the time."""
    names = ("chromium-headless-shell", "chromium", "chromium-browser", "google-chrome")
    return next(filter(None, map(shutil.which, names)), None)


def eventually(condition, seconds=60):
    """For what follows an action after a while, and gives no sign when it has."""
    deadline = time.monotonic() + seconds
    while not (met := condition()) and time.monotonic() < deadline:
        time.sleep(0.05)
    return met


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as listener:
        return listener.getsockname()[1]


class Server:
    """A command that serves on a free port, with `{port}` standing for it. By default `panel serve`."""

    def __init__(self, *command, cwd=ROOT, path="/dashboard", env=None):
        self.port, self.cwd, self.env = free_port(), cwd, env or {**os.environ, "PYTHONPATH": str(ROOT)}
        usual = (sys.executable, "-m", "panel", "serve", "dashboard", "--address=127.0.0.1", "--port={port}")
        self.command = [str(part).replace("{port}", str(self.port)) for part in command or usual]
        self.url = f"http://localhost:{self.port}{path}"

    def __enter__(self):
        self._log = tempfile.TemporaryFile("a+")
        streams = {"stdout": self._log, "stderr": subprocess.STDOUT, "stdin": subprocess.DEVNULL}
        self.process = subprocess.Popen(
            self.command, cwd=self.cwd, env=self.env, start_new_session=True, **streams
        )
        deadline = time.monotonic() + PATIENCE
        while self.process.poll() is None and time.monotonic() < deadline:
            try:
                urllib.request.urlopen(self.url, timeout=PATIENCE).close()
            except urllib.error.HTTPError:
                break
            except OSError:
                time.sleep(0.1)
            else:
                return self
        log = self.log[-4000:]
        self.__exit__()
        raise RuntimeError(f"The server did not start:\n{log}")

    def __exit__(self, *_):
        with contextlib.suppress(ProcessLookupError):
            os.killpg(self.process.pid, signal.SIGKILL)
        self.process.wait()
        self._log.close()

    @property
    def log(self):
        self._log.seek(0)
        return self._log.read()


class Lab:
    """One tab. Each action returns once its picture is finished and painted, unless `wait=False`."""

    def __init__(self, browser, url, width=1280, height=720, **options):
        self.url, self.problems = url, []
        self.context = browser.new_context(viewport={"width": width, "height": height}, **options)
        self.context.grant_permissions(["clipboard-read", "clipboard-write"])
        self._keeper = None
        self.new_tab()

    def new_tab(self):
        self.page = self.context.new_page()
        self.page.set_default_timeout(60_000)
        self.page.on("pageerror", lambda error: self.problems.append(error.stack))
        self.page.on("console", lambda line: line.type == "error" and self.problems.append(line.text))
        self.page.on("request", self._watch)
        return self

    def close_tabs(self):
        """And empty the storage, so that the next tab is a new visitor's. It opens sooner than a new Lab."""
        if self._keeper is None:  # which keeps the process alive
            self._keeper = self.context.new_page()
            self._keeper.goto(f"{self.url}/static/icon.svg")
        for page in self.context.pages:
            if page is not self._keeper:
                page.close()
        self._keeper.evaluate("localStorage.clear()")
        return self

    def visit(self, link):
        """Open a link as a visitor who has never been here."""
        self.close_tabs().new_tab().page.goto(link)
        return self.settle()

    def _watch(self, request):
        address = urlsplit(request.url)
        if address.scheme in ("http", "https") and address.netloc != urlsplit(self.url).netloc:
            self.problems.append(f"A request to another host: {request.url}")

    def open(self, page="explore", wait=True, **settings):
        self.page.goto(f"{self.url}?{urlencode({'v': FORMAT, 'page': page, **settings})}")
        return self.settle(wait)

    def settle(self, wait=True):
        if wait:
            deadline = time.monotonic() + PATIENCE
            while not self._ready_within(2000):
                assert not self.problems, self.problems
                assert time.monotonic() < deadline, (
                    f"No finished picture: {self.page.inner_text('main')[:500]}"
                )
            self.page.evaluate("new Promise((r) => requestAnimationFrame(() => requestAnimationFrame(r)))")
        return self

    def _ready_within(self, milliseconds):
        """The page looks for itself: to ask it again and again would take a fifth of a core."""
        with contextlib.suppress(BrowserTimeout):
            return self.page.wait_for_function(READY, polling=10, timeout=milliseconds)

    def reload(self):
        self.page.reload()
        return self.settle()

    def link(self):
        """What the Link button copies."""
        self.page.click("#link")
        return self.page.evaluate("navigator.clipboard.readText()")

    def control(self, name):
        node = self.page.locator(f'[data-control="{name}"]')
        if self.page.locator(f'#folded:not([open]) [data-control="{name}"]').count():
            self.page.click("#folded summary")
        return node

    def set(self, name, value, wait=True):
        """Type a number or a text, choose an option by its value, or turn a switch."""
        node = self.control(name)
        kind = node.get_attribute("class").split()
        if "slider" in kind:
            node.locator("input[type=text]").fill(str(value))
            node.locator("input[type=text]").press("Enter")
        elif "player" in kind:
            node.locator("input").fill(str(value))
        elif "menu" in kind:
            node.locator("select").select_option(value)
        elif "buttons" in kind:
            node.locator(f'input[value="{value}"]').check()
        elif "editor" in kind:
            node.locator("textarea").fill(value)
        else:
            node.locator("input").set_checked(value)
        return self.settle(wait)

    def drag(self, name, share, steps=8, wait=True):
        """With the mouse, from the thumb to this share of the track."""
        track = self.control(name).locator("input[type=range]")
        track.scroll_into_view_if_needed()
        box, start = track.bounding_box(), track.evaluate("(r) => (r.value - r.min) / (r.max - r.min)")
        x0, x1 = (box["x"] + 8 + at * (box["width"] - 16) for at in (start, share))
        self.page.mouse.move(x0, box["y"] + box["height"] / 2)
        self.page.mouse.down()
        self.page.mouse.move(x1, box["y"] + box["height"] / 2, steps=steps)
        self.page.mouse.up()
        return self.settle(wait)

    def value(self, name):
        """What a slider's box shows."""
        return float(self.page.locator(f'[data-control="{name}"] input[type=text]').input_value())

    def press(self, name, role="button", wait=True):
        """A button; or with role "tab" a view, and with "link" a page."""
        self.page.get_by_role(role, name=name, exact=True).click()
        return self.settle(wait)

    def card(self, title):
        return self.page.locator("#cards .card").filter(
            has=self.page.get_by_role("heading", name=title, exact=True)
        )

    def click_plot(self, title, x, y, wait=True):
        """At these shares of the figure's width and height, from its top left."""
        figure = self.card(title).locator(".figure")
        box = figure.bounding_box()
        figure.click(position={"x": x * box["width"], "y": y * box["height"]})
        return self.settle(wait)

    def pixel(self, title, x, y):
        """Where a point of a plot is in the window. A log axis takes log10."""
        return self.card(title).locator(".figure").evaluate(PIXEL, [x, y])

    def ranges(self, title):
        """The ends of a plot's x axis, and then of its y axis."""
        return self.card(title).locator(".figure").evaluate(RANGES)

    @property
    def headline(self):
        return self.page.inner_text("#headline")

    @property
    def tone(self):
        return self.page.get_attribute("#status", "data-tone")

    @property
    def titles(self):
        return self.page.locator("#cards .card h2").all_inner_texts()

    @property
    def kinds(self):
        """Of each card: "plot", "table", "note" or "blank"."""
        return self.page.locator("#cards .card").evaluate_all("(cards) => cards.map((c) => c.dataset.kind)")

    def layer(self, title, layer):
        """The columns of a plot's "image", "areas", "lines", "dots" or "words". A log axis holds log10."""
        return self.page.evaluate(LAYER, [title, layer])

    def lines(self, title):
        """For each label, the x and y of the (last) line that has it."""
        data = self.layer(title, "lines")
        rows = zip(data["label"], data["xs"], data["ys"], strict=True)
        return {label: (np.array(x, float), np.array(y, float)) for label, x, y in rows}

    def screenshot(self, path):
        self.page.screenshot(path=path)
        return self
