import asyncio
import threading
import time
from types import SimpleNamespace

from dashboard.live.worker import Latest, in_threads


def report(value, done=True, progress=None):
    return SimpleNamespace(value=value, done=done, visible=done or bool(progress), progress=progress)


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
        screen.worker.request(in_threads(job(0)))
        await asyncio.to_thread(started.wait)
        for value in range(1, 100):
            screen.worker.request(in_threads(job(value)))
            await asyncio.sleep(0)
        gate.set()
        await screen.until(99)
        return screen.seen

    assert asyncio.run(drag()) == solved == [0, 99]


def test_long_work_stops_for_a_newer_request_and_never_blocks_another_visitor():
    async def visit():
        busy, started = [Screen() for _ in range(9)], [threading.Event() for _ in range(9)]
        for screen, event in zip(busy, started, strict=True):
            screen.worker.request(in_threads(endless(event)))
        for event in started:  # more visitors than threads, and each gets its turn
            assert await asyncio.to_thread(event.wait, 60)
        for screen in busy:
            screen.worker.request(in_threads(iter([report("newer")])))
            await screen.until("newer")
        return [screen.seen for screen in busy]

    assert asyncio.run(visit()) == [["newer"]] * 9


def test_optional_work_gives_way_without_even_ending_its_step():
    checking, gate = threading.Event(), threading.Event()

    def job():
        yield report("unchecked", done=False, progress=SimpleNamespace(optional=True))
        checking.set()
        gate.wait(100)
        yield report("checked")

    async def drag():
        screen = Screen()
        screen.worker.request(in_threads(job()))
        await asyncio.to_thread(checking.wait)
        screen.worker.request(in_threads(iter([report("newer")])))
        await screen.until("newer")
        gate.set()
        await asyncio.sleep(0.05)
        return screen.seen

    assert asyncio.run(drag()) == ["newer"]


def test_work_stops_when_its_visitor_has_gone():
    async def visit():
        started, gone = threading.Event(), threading.Event()
        Latest(Screen().show, gone.is_set).request(in_threads(endless(started)))
        await asyncio.to_thread(started.wait)
        gone.set()
        async with asyncio.timeout(60):
            while len(asyncio.all_tasks()) > 1:
                await asyncio.sleep(0.01)
        started.clear()
        return await asyncio.to_thread(started.wait, 0.2)

    assert not asyncio.run(visit())


def test_optional_work_that_fills_its_threads_delays_no_picture():
    gate = threading.Event()

    def job(value):
        yield report(value, done=False, progress=SimpleNamespace(optional=True))
        gate.wait(100)
        yield report(value)

    async def lecture():
        screens = [Screen() for _ in range(12)]  # more than there are threads of any kind
        for n, screen in enumerate(screens):
            screen.worker.request(in_threads(job(n)))
        await asyncio.sleep(0.3)
        late = Screen()
        late.worker.request(in_threads(iter([report("picture")])))
        await late.until("picture")
        before = [screen.seen[:] for screen in screens]
        gate.set()
        for n, screen in enumerate(screens):
            await screen.until(n)
        return before

    assert asyncio.run(lecture()) == [[]] * 12


def test_a_first_picture_that_takes_long_does_not_keep_its_turn():
    gate, started = threading.Event(), threading.Event()

    def slow():
        started.set()
        gate.wait(100)
        yield report("slow")

    async def visit():
        first, second = Screen(), Screen()
        first.worker.request(in_threads(slow()))
        await asyncio.to_thread(started.wait)
        second.worker.request(in_threads(iter([report("quick")])))
        await second.until("quick")
        before = first.seen[:]
        gate.set()
        await first.until("slow")
        return before

    assert asyncio.run(visit()) == []
