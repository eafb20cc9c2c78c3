import gc
import os
import re
from functools import cache

import pytest
from hypothesis import settings
from playwright.sync_api import sync_playwright
from threadpoolctl import threadpool_limits
from xdist.scheduler import LoadFileScheduling

import engine  # noqa: F401  (loads the BLAS libraries that are limited below)
from dashboard.live.page import Picture, View
from tests.browser.driver import QUIET, THRIFTY, Lab, Server, chromium_path

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=25, database=None)
settings.load_profile("seeded")


#: The tests that a plain run leaves to CI, beside those that need a browser, by how their ids begin.
THOROUGH = (
    "tests/lessons/test_running.py",
    "tests/docs/test_code_blocks.py::test_the_python_of_a_page",
    "tests/dashboard/commands/test_manual.py",
    "tests/dashboard/commands/test_replicate.py",
    "tests/dashboard/teaching/test_tour_claims.py",
    "tests/dashboard/teaching/test_classic_tours.py",
    "tests/dashboard/server/test_routing.py",
    "tests/dashboard/live/test_processes.py",
    "tests/engine/sweeps/test_workers.py",
    "tests/engine/papers/",
    "tests/engine/test_pairs.py",
    "tests/engine/test_automatic.py::test_a_newcomers_model_is_solved_within_a_tenth_of_a_percent[Matching",
    "tests/engine/test_methods_and_analyses.py",
    "tests/engine/analysis/accuracy/test_verdict_written.py",
    "tests/engine/analysis/accuracy/test_verdict.py::test_a_box_that_shrinks",
    "tests/engine/analysis/accuracy/test_verdict.py::test_a_borrowing_limit_is_kept",
    "tests/engine/approximation/test_sparse_and_network.py::test_four_countries",
    "tests/engine/programs/test_reference_values.py::test_statistics[arellano_fine",
    "tests/dashboard/commands/test_estimate.py::test_targets_need_no_data",
    "tests/dashboard/commands/test_solve.py::test_each_built_in_model_is_solved_and_swept[generations",
    "tests/dashboard/live/test_verdicts.py::test_another_of_the_pages_methods",
    "tests/dashboard/pages/test_classics_page.py",
    "tests/dashboard/pages/test_race.py::test_every_model_races[levels",
    "tests/dashboard/pages/test_race.py::test_every_model_races[irreversible",
    "tests/dashboard/teaching/test_many_states_tours.py",
)
#: Those of them that it runs all the same, by a part of their ids.
ALWAYS = (
    "tests/browser/test_explore.py",
    "wrong_ones[01_",
    "wrong_ones[02_",
    "top_to_bottom[README.md]",
    "exports_python_that_runs[saving]",
)
#: Files that one worker runs, since they look at the same slow pictures. Any other file goes to any worker.
TOGETHER = {
    "the server's pictures": r"browser/test_(?!embedding|handouts|hosting|lessons|proxy|reading_copy)",
    "shared_pictures": r"browser/test_handouts|dashboard/(teaching/|pages/test_(every_view|race|classics))",
}


@pytest.hookimpl(tryfirst=True)  # before markers select the tests
def pytest_collection_modifyitems(config, items):
    for item in items:
        slow = item.nodeid.startswith(THOROUGH) or "browser" in getattr(item, "fixturenames", ())
        if slow and not any(part in item.nodeid for part in ALWAYS):
            item.add_marker("thorough")
            if not config.option.file_or_dir:  # whoever names a file means all of it
                item.add_marker("slow")
    long = {item.path for item in items if item.get_closest_marker("slow")}
    items.sort(key=lambda item: item.path not in long)  # with the quick files last, the workers end together


def pytest_collection_finish():
    """As in the server, garbage is sought less often, and never among the modules."""
    gc.freeze()
    gc.set_threshold(10_000, 5, 5)


def pytest_report_teststatus(report):
    """Name a failure as it happens, and not only at the end of a long run."""
    if report.failed and report.when == "call":
        return "failed", f"\nFAILED {report.nodeid}\n", "FAILED"


def pytest_xdist_auto_num_workers(config):
    """The whole suite takes up to four cores. Benchmarks need quiet, and one file starts sooner alone.

    Tests of browsers and servers often wait, so with all of them one more worker keeps the cores busy.
    """
    alone = config.option.markexpr.startswith("benchmark") or config.option.file_or_dir
    spare = config.option.markexpr == "not benchmark"
    return 0 if alone else min((os.cpu_count() or 1) + spare, 4)


def pytest_xdist_make_scheduler(config, log):
    class Scheduling(LoadFileScheduling):
        def _split_scope(self, nodeid):
            file = super()._split_scope(nodeid)
            return next((name for name, files in TOGETHER.items() if re.search(files, file)), file)

    return Scheduling(config, log)


_pictures = {}


@pytest.fixture(scope="module")
def shared_pictures():
    """A view computes each picture once for all the tests that ask for this, and not once for each."""
    compute = View.steps

    def steps(view, form):
        if (key := (view, repr(form.settings))) in _pictures:
            yield _pictures[key]
            return
        for step in compute(view, form):
            if isinstance(step, Picture) and not step.progress:
                _pictures[key] = step
            yield step

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(View, "steps", steps)
        yield


@pytest.fixture(scope="session", autouse=True)
def one_thread():
    """The matrices are small, so more threads only add noise and waiting."""
    with threadpool_limits(1):
        yield


@pytest.fixture(scope="module")
def browser(pytestconfig):
    if not chromium_path():
        pytest.skip("No Chromium is on the PATH. On Debian: apt-get install chromium")
    flags = QUIET if pytestconfig.option.markexpr.startswith("benchmark") else QUIET + THRIFTY
    with sync_playwright() as playwright:
        chromium = playwright.chromium.launch(executable_path=chromium_path(), args=flags)
        yield chromium
        chromium.close()


@pytest.fixture(scope="session")
def server():
    with Server() as running:
        yield running


@pytest.fixture(scope="module")
def labs(browser, server):
    """For a role, such as "other", the same Lab each time."""
    return cache(lambda role: Lab(browser, server.url).close_tabs())


def new_visitor(lab, server):
    """A new tab. A console error, a request to another host or a traceback in the log fails the test."""
    before = len(server.log)
    lab.problems.clear()
    yield lab.new_tab()
    assert lab.close_tabs().problems == []
    assert "Traceback" not in server.log[before:], server.log[before:]


@pytest.fixture
def lab(labs, server):
    yield from new_visitor(labs("first"), server)


@pytest.fixture
def other(labs, server):
    """A second visitor, on another computer."""
    yield from new_visitor(labs("other"), server)


@pytest.hookimpl(wrapper=True)
def pytest_runtest_makereport():
    """CI installs all that the tests need, so there a skip is a failure."""
    report = yield
    if report.skipped and os.environ.get("PEALAB_NO_SKIPS"):
        report.outcome = "failed"
    return report
