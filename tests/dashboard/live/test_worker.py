import asyncio
import threading
import time
from types import SimpleNamespace

from dashboard.live.worker import Latest


def report(value, done=True):
    return SimpleNamespace(value=value, done=done, visible=done)


class Screen:
    def __init__(self):
        self.seen, self.worker = [], Latest(self.show)

    async def show(self, shown):
        if shown.done:
            self.seen.append(shown.value)

    async def until(self, value):
        async with asyncio.timeout(60):
            while value not in self.seen:
                await asyncio.sleep(0.005)


def endless(started):
    while True:
        started.set()
        time.sleep(0.005)
        yield report(None, done=False)


def test_a_fast_drag_ends_on_its_last_value_after_two_solves():
    solved, gate, started = [], threading.Event(), threading.Event()

    def job(value):
        solved.append(value)
        started.set()
        gate.wait(60)
        yield report(value)

    async def drag():
        screen = Screen()
        screen.worker.request(job(0))
        await asyncio.to_thread(started.wait)
        for value in range(1, 100):
            screen.worker.request(job(value))
            await asyncio.sleep(0)
        gate.set()
        await screen.until(99)
        return screen.seen

    assert asyncio.run(drag()) == solved == [0, 99]


def test_long_work_stops_for_a_newer_request_and_never_blocks_another_visitor():
    async def visit():
        busy, started = [Screen() for _ in range(9)], [threading.Event() for _ in range(9)]
        for screen, event in zip(busy, started, strict=True):
            screen.worker.request(endless(event))
        for event in started:  # more visitors than threads, and each gets its turn
            assert await asyncio.to_thread(event.wait, 60)
        for screen in busy:
            screen.worker.request(iter([report("newer")]))
            await screen.until("newer")
        return [screen.seen for screen in busy]

    assert asyncio.run(visit()) == [["newer"]] * 9
