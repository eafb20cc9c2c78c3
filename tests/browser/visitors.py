"""Visitors without a browser: each loads the page and speaks Bokeh's protocol over its own socket."""

import asyncio
import contextlib
import itertools
import json
import re
import time

import numpy as np
import psutil
from tornado.httpclient import AsyncHTTPClient
from tornado.websocket import websocket_connect

from dashboard.pages import all_pages
from tests.browser.driver import PATIENCE


class Visitor:
    _numbers = itertools.count(1)

    @classmethod
    async def arrive(cls, url):
        self = cls()
        page = await AsyncHTTPClient(force_instance=True).fetch(url, request_timeout=PATIENCE)
        token = re.search(r'"token":\s*"([^"]+)"', page.body.decode())[1]
        self.socket = await websocket_connect(f"ws{url[4:]}/ws", subprotocols=["bokeh", token])
        self.socket.protocol.set_nodelay(True)  # as a browser does
        await self._receive()
        await self._send("PULL-DOC-REQ", {})
        self.roots = (await self._receive())["doc"]["roots"]
        return self

    async def _send(self, kind, content):
        for part in ({"msgid": str(next(self._numbers)), "msgtype": kind}, {}, content):
            await self.socket.write_message(json.dumps(part))

    async def _receive(self):
        async with asyncio.timeout(PATIENCE):
            header, _, content = [json.loads(await self.socket.read_message()) for _ in range(3)]
            for _ in range(2 * header.get("num_buffers", 0)):
                await self.socket.read_message()
        assert header["msgtype"] != "ERROR", content
        return content

    async def request(self, page="explore", view="", **values):
        """Send these settings without waiting for the picture. Returns the request's number."""
        channel = next(root for root in self.roots if root["attributes"].get("name") == "channel")
        request = {"id": next(self._numbers), "page": page, "view": view, "values": values}
        change = {"kind": "ModelChanged", "model": {"id": channel["id"]}, "attr": "request"}
        await self._send("PATCH-DOC", {"events": [{**change, "new": json.dumps(request)}]})
        return request["id"]

    async def choose(self, page="explore", view="", **values):
        """The finished reply for these settings. `painted` is then the time at which its plots first came."""
        number, self.painted = await self.request(page, view, **values), None
        while True:
            for event in (await self._receive()).get("events", []):
                if event.get("attr") == "reply":
                    reply = json.loads(event["new"])
                    if self.painted is None and reply["id"] == number and "picture" in reply:
                        self.painted = time.perf_counter()
                    if reply["done"]:
                        assert reply["id"] == number
                        return reply

    def leave(self):
        self.socket.close()


async def lecture(url, count, seconds):
    """Each visitor moves γ every two seconds, to values that no one has solved.

    Returns a row a move, with the delays until the plots and until the verdict.
    """
    tones = []

    async def student(visitor, seed):
        random, delays = np.random.default_rng([seed, count]), []
        await asyncio.sleep(random.uniform(0, 2))
        for _ in range(seconds // 2):
            began, gamma = time.perf_counter(), random.uniform(0.5, 3)
            reply = await visitor.choose(gamma=gamma, seed=seed)
            delays.append((visitor.painted - began, time.perf_counter() - began))
            assert (reply["settings"]["gamma"], reply["settings"]["seed"]) == (gamma, seed)
            assert f"gamma={gamma!r}" in reply["picture"]["script"]
            assert "Converged in" in reply["picture"]["headline"]
            await asyncio.sleep(random.uniform(1.8, 2.2) - delays[-1][1])
        tones.append((gamma, seed, reply["picture"]["tone"]))
        visitor.leave()
        return delays

    visitors = await asyncio.gather(*(Visitor.arrive(url) for _ in range(count)))
    await asyncio.gather(*(visitor.choose() for visitor in visitors))
    delays = np.concatenate(await asyncio.gather(*map(student, visitors, range(count))))
    for gamma, seed, tone in tones:
        assert tone == all_pages()["explore"].views[0].picture(gamma=gamma, seed=seed).tone
    return delays


def largest_file(seed):
    """A Dynare file with the 300 equations that are allowed: 100 linked economies. Each seed's is new."""
    return f"""
@#for n in 1:100
var c@{{n}} k@{{n}} z@{{n}}; varexo e@{{n}};
@#endfor
parameters alpha beta rho; alpha = 0.33; beta = 0.95; rho = 0.5;
model;
@#for n in 1:100
1/c@{{n}} = beta/c@{{n}}(+1)*alpha*exp(z@{{n}}(+1))*k@{{n}}^(alpha-1);
c@{{n}} + k@{{n}} = exp(z@{{n}})*k@{{n}}(-1)^alpha;
z@{{n}} = rho*z@{{n}}(-1) + {0.1 + seed / 1e5}*z@{{101-n}}(-1) + e@{{n}};
@#endfor
end;
initval;
@#for n in 1:100
c@{{n}} = 0.39; k@{{n}} = 0.18;
@#endfor
end;
shocks; var e1; stderr 0.01; end;
"""


def processor_seconds(server):
    """Used so far by each of a server's processes that is alive."""
    top, used = psutil.Process(server.process.pid), {}
    for process in (top, *top.children(recursive=True)):
        with contextlib.suppress(psutil.Error):
            used[process.pid] = sum(process.cpu_times()[:2])
    return used


async def cores_in_use(server, seconds=1.0):
    before = processor_seconds(server)
    await asyncio.sleep(seconds)
    return sum(used - before.get(pid, 0) for pid, used in processor_seconds(server).items()) / seconds
