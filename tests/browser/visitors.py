"""Visitors without a browser: each loads the page and speaks Bokeh's protocol over its own socket."""

import asyncio
import itertools
import json
import re
import time

import numpy as np
from tornado.httpclient import AsyncHTTPClient
from tornado.websocket import websocket_connect

from tests.browser.driver import PATIENCE


class Visitor:
    _numbers = itertools.count(1)

    @classmethod
    async def arrive(cls, url):
        self = cls()
        page = await AsyncHTTPClient(force_instance=True).fetch(url, request_timeout=PATIENCE)
        token = re.search(r'"token":\s*"([^"]+)"', page.body.decode())[1]
        self.socket = await websocket_connect(f"ws{url[4:]}/ws", subprotocols=["bokeh", token])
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

    async def choose(self, **values):
        """The finished reply for these settings of Explore."""
        channel = next(root for root in self.roots if root["attributes"].get("name") == "channel")
        request = {"id": next(self._numbers), "page": "explore", "values": values}
        change = {"kind": "ModelChanged", "model": {"id": channel["id"]}, "attr": "request"}
        await self._send("PATCH-DOC", {"events": [{**change, "new": json.dumps(request)}]})
        while True:
            for event in (await self._receive()).get("events", []):
                if event.get("attr") == "reply" and (reply := json.loads(event["new"]))["done"]:
                    assert reply["id"] == request["id"]
                    return reply

    def leave(self):
        self.socket.close()


async def lecture(url, count, seconds):
    """Each visitor moves γ every two seconds, to values that no one has solved. Returns the delays."""

    async def student(visitor, seed):
        random, delays = np.random.default_rng([seed, count]), []
        await asyncio.sleep(random.uniform(0, 2))
        for _ in range(seconds // 2):
            began, gamma = time.perf_counter(), random.uniform(0.5, 3)
            reply = await visitor.choose(gamma=gamma, seed=seed)
            delays.append(time.perf_counter() - began)
            assert (reply["settings"]["gamma"], reply["settings"]["seed"]) == (gamma, seed)
            assert f"gamma={gamma!r}" in reply["picture"]["script"]
            assert reply["picture"]["tone"] == "good"
            await asyncio.sleep(random.uniform(1.8, 2.2) - delays[-1])
        visitor.leave()
        return delays

    visitors = await asyncio.gather(*(Visitor.arrive(url) for _ in range(count)))
    await asyncio.gather(*(visitor.choose() for visitor in visitors))
    return np.concatenate(await asyncio.gather(*map(student, visitors, range(count))))
