"""Drive an ordinary Firefox by WebDriver BiDi. Playwright can drive only its own build."""

import contextlib
import itertools
import json
import os
import shutil
import signal
import subprocess
import time

import websocket

from tests.browser.driver import PATIENCE, free_port


def firefox_path():
    return shutil.which("firefox-esr") or shutil.which("firefox")


@contextlib.contextmanager
def firefox(folder):
    """A tab whose profile and downloads are in this folder."""
    preferences = {"browser.download.folderList": 2, "browser.download.dir": str(folder)}
    preferences["browser.download.alwaysOpenPanel"] = False
    (profile := folder / "profile").mkdir()
    lines = [f"user_pref({json.dumps(name)}, {json.dumps(x)});\n" for name, x in preferences.items()]
    (profile / "user.js").write_text("".join(lines))
    port = free_port()
    command = [firefox_path(), "--headless", "--profile", profile, f"--remote-debugging-port={port}"]
    quiet = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}
    process = subprocess.Popen(
        command, env={**os.environ, "HOME": str(folder)}, start_new_session=True, **quiet
    )
    try:
        with contextlib.closing(until(lambda: _connect(port))) as socket:
            yield Tab(socket)
    finally:
        os.killpg(process.pid, signal.SIGKILL)
        process.wait()


def _connect(port):
    with contextlib.suppress(OSError, websocket.WebSocketBadStatusException):
        address = f"ws://127.0.0.1:{port}/session"
        return websocket.create_connection(address, PATIENCE, suppress_origin=True, http_no_proxy=["*"])


def until(look):
    deadline = time.monotonic() + PATIENCE
    while not (found := look()):
        assert time.monotonic() < deadline, "Firefox did not get there in time."
        time.sleep(0.1)
    return found


class Tab:
    def __init__(self, socket):
        self._socket, self._numbers = socket, itertools.count(1)
        self._call("session.new", capabilities={})
        self._context = self._call("browsingContext.create", type="tab")["context"]
        self._call(
            "browsingContext.setViewport", context=self._context, viewport={"width": 1280, "height": 720}
        )

    def _call(self, method, **params):
        self._socket.send(
            json.dumps({"id": (number := next(self._numbers)), "method": method, "params": params})
        )
        while (message := json.loads(self._socket.recv())).get("id") != number:
            pass
        assert message["type"] == "success", message
        return message["result"]

    def evaluate(self, expression):
        """Its value, which is awaited if it is a promise."""
        wrapped = f"Promise.resolve({expression}).then((value) => JSON.stringify(value ?? null))"
        found = self._call(
            "script.evaluate", expression=wrapped, target={"context": self._context}, awaitPromise=True
        )
        assert found["type"] == "success", found
        return json.loads(found["result"]["value"])

    def open(self, url):
        """A download ends the wait for a navigation early, so the old page is marked, and seen to go."""
        self.evaluate("window.left = true")
        self._call("browsingContext.navigate", context=self._context, url=url, wait="complete")
        until(lambda: self.evaluate("!window.left && document.readyState === 'complete'"))
        return self.settle()

    def settle(self):
        until(lambda: self.evaluate("document.body.dataset.state") == "ready")
        return self

    def drag(self, selector, *shares):
        """Press at the first share of the element's width, and let go at the last. By default a click."""
        box = self.evaluate(f"document.querySelector({json.dumps(selector)}).getBoundingClientRect()")
        y = round(box["y"] + box["height"] / 2)
        first, *rest = (
            {"type": "pointerMove", "x": round(box["x"] + share * box["width"]), "y": y}
            for share in shares or (0.5,)
        )
        steps = [first, {"type": "pointerDown", "button": 0}, *rest, {"type": "pointerUp", "button": 0}]
        mouse = {"type": "pointer", "id": "mouse", "actions": steps}
        self._call("input.performActions", context=self._context, actions=[mouse])
        return self.settle()

    click = drag
