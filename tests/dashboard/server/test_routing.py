"""Pictures that are computed in other processes are the server's own pictures."""

import asyncio
import threading
from concurrent.futures import ThreadPoolExecutor
from contextlib import aclosing

import numpy as np
import psutil
import pytest

import engine
from dashboard.live import warmup
from dashboard.live.job import Request
from dashboard.pages import all_pages
from dashboard.server import typeset
from dashboard.server.routing import Router, own_text
from tests.browser.visitors import Visitor, cores_in_use, largest_file

TEXT = engine.example_mod("growth").read_text("utf-8") + "\n// my own\n"


def in_a_loop(work):
    with ThreadPoolExecutor(1) as thread:  # Playwright may hold this thread's event loop
        return thread.submit(asyncio.run, asyncio.wait_for(work, 400)).result()


def with_router(scenario):
    async def run():
        router = Router()
        try:
            return await scenario(router)
        finally:
            await router.workers.close()
            await router.interpreter.close()

    return in_a_loop(run())


async def finished(router, request, known=()):
    return [report async for report in router.reports(request, list(known))][-1]


def assert_same_numbers(ours, theirs):
    assert [card.title for card in ours.cards] == [card.title for card in theirs.cards]
    for one, other in zip(ours.plots, theirs.plots, strict=True):
        numbers = [plot.table().select_dtypes("number").to_numpy() for plot in (one, other)]
        np.testing.assert_allclose(*numbers, rtol=1e-5, atol=1e-7)


def test_only_a_visitors_own_text_needs_a_process():
    assert own_text(Request(1, "model", values={"text": "mine"})) == "mine"
    assert own_text(Request(1, "model", pin={"text": ""})) == ""
    assert own_text(Request(1, "model", values={"example": "labour"})) is None
    assert own_text(Request(1, "explore", values={"text": "mine"})) is None


def test_a_visitors_text_is_solved_pinned_and_typeset_without_being_read_by_the_server(monkeypatch):
    values = {"text": TEXT, "p.alpha": 0.3}

    async def scenario(router):
        first = await finished(router, Request(1, "model", "results", {"text": TEXT}))
        report = await finished(router, Request(2, "model", "results", values, pin={"text": TEXT}), [first])
        return first, report, await router.answer("equations", report, None, bool)

    with monkeypatch.context() as patch:
        patch.setattr("engine.modfile.parameters.read_source", None)  # calling it would raise
        first, report, equations = with_router(scenario)
    here = all_pages()["model"].view("results").picture(**values)
    assert report.view is all_pages()["model"].view("results")
    assert_same_numbers(report.picture, here)
    assert_same_numbers(report.pinned.picture, first.picture)
    assert equations == typeset.equations(here.model)


def test_a_worker_that_dies_costs_one_picture_which_says_why():
    async def scenario(router):
        async with aclosing(router.reports(Request(1, "model", values={"text": largest_file(0)}), [])) as job:
            async for report in job:
                for worker in router.workers._workers:
                    if worker.step and worker.process.is_running():
                        worker.process.kill()
                last = report
        return last, await finished(router, Request(2, "model", values={"text": TEXT}))

    lost, after = with_router(scenario)
    assert lost.done and lost.picture.tone == "failed" and "died" in lost.picture.headline
    assert after.picture.plots


@pytest.mark.slow
@pytest.mark.load
def test_while_the_kernels_compile_explore_is_computed_without_them(monkeypatch):
    here = all_pages()["explore"].views[0].picture(gamma=2)

    async def scenario(router):
        async with aclosing(router.reports(Request(1, "explore", values={"gamma": 2}), [])) as job:
            return await anext(r.picture async for r in job if r and r.picture and len(r.picture.plots) == 4)

    monkeypatch.setattr(warmup, "ready", threading.Event())  # never
    monkeypatch.setattr(warmup, "compiling", threading.Event())
    warmup.compiling.set()
    assert_same_numbers(with_router(scenario), here)


@pytest.mark.slow
@pytest.mark.load
def test_large_files_stall_no_one_and_their_work_ends_when_their_visitors_leave(server):
    async def scenario():
        small, *large = [await Visitor.arrive(server.url) for _ in range(9)]
        await small.choose("model", text=TEXT)
        for seed, visitor in enumerate(large):
            await visitor.request("model", "errors", text=largest_file(seed))
        assert (await small.choose(gamma=1.7))["picture"]["tone"] != "failed"
        assert (await small.choose("model", text=TEXT + "\n"))["picture"]["tone"] != "failed"
        working = [p for p in psutil.Process(server.process.pid).children(True) if p.nice() > 0]
        assert working and await cores_in_use(server) > 0
        for visitor in (small, *large):
            visitor.leave()
        await asyncio.sleep(2)
        assert await cores_in_use(server, 2) < 0.1

    before = len(server.log)
    in_a_loop(scenario())
    assert "Traceback" not in server.log[before:]
