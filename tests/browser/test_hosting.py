import asyncio
import os
import re
import shlex
import shutil
import socket
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor

import pytest

from dashboard.commands import cli
from tests.browser.driver import ROOT, Lab, Server
from tests.browser.visitors import lecture

PEALAB = (sys.executable, "-c", "from dashboard.commands.cli import main; raise SystemExit(main())")
OWN_MODEL = "import engine\npatient = engine.Growth(delta=0.99)\n"
OWN_TOUR = 'title = "Mine"\n[[step]]\nquestion = "Why?"\nexplanation = "So."\n'


def test_pealab_serve_offers_ones_own_model_and_tours_on_this_computer_only(browser, tmp_path):
    (tmp_path / "mine.py").write_text(OWN_MODEL)
    (tmp_path / "mine.toml").write_text(OWN_TOUR)
    command = (*PEALAB, "serve", "mine.py", "--tours", ".", "--port", "{port}", "--no-show")
    with Server(*command, cwd=tmp_path) as server:
        lab = Lab(browser, server.url).open()
        assert (lab.value("delta"), lab.tone) == (0.99, "good")
        (tmp_path / "mine.py").write_text(OWN_MODEL + "oops\n")
        lab.page.locator("#headline").get_by_text("mine.py, line 3: NameError").wait_for()
        (tmp_path / "mine.py").write_text(OWN_MODEL.replace("0.99", "0.97"))
        lab.page.locator("#headline").get_by_text("is right to").wait_for()
        assert (lab.settle().value("delta"), lab.kinds) == (0.97, ["plot"] * 4)
        assert lab.press("Tours").press("Start: Mine").page.get_by_text("Why?").is_visible()
        with pytest.raises(ConnectionRefusedError):  # another of this computer's own addresses
            socket.create_connection(("127.0.0.2", server.port), timeout=5)
        assert lab.problems == []


@pytest.mark.parametrize(
    ("options", "words"),
    [(["--port", "0"], "1 to 65535"), (["--address", "0.0.0.0"], "--host"), (["--processes", "0"], "from 1")],
)
def test_a_bad_option_is_refused_with_the_way_out(options, words, capsys):
    assert cli.main(["serve", *options]) == 2
    assert words in capsys.readouterr().err


def test_a_port_in_use_is_named(capsys):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        assert cli.main(["serve", "--port", str(taken.getsockname()[1])]) == 2
    assert "another --port" in capsys.readouterr().err


def class_command():
    """The command in the docs, kept to this computer."""
    line = re.search(r"^pealab (serve .*--processes.*)$", (ROOT / "docs/hosting.md").read_text(), re.M)[1]
    local = re.sub(r"--host \S+", "--host localhost", line.replace("0.0.0.0", "127.0.0.1"))
    return (*PEALAB, *shlex.split(local), "--port", "{port}")


@pytest.mark.slow
@pytest.mark.load
def test_the_documented_command_serves_thirty_visitors_their_own_settings(browser):
    with Server(*class_command()) as server:
        for _ in range(4):  # a page and its socket may reach different processes
            assert Lab(browser, server.url).open(gamma=2).kinds == ["plot"] * 4
        with ThreadPoolExecutor(1) as thread:  # Playwright holds this thread's event loop
            assert len(thread.submit(asyncio.run, lecture(server.url, 30, 12)).result()) == 180
        assert "Traceback" not in server.log


@pytest.mark.slow
@pytest.mark.load
def test_a_built_wheel_serves_from_any_folder(browser, tmp_path):
    target = tmp_path / "site"
    pip = (sys.executable, "-m", "pip", "--quiet")
    subprocess.run([*pip, "wheel", "--no-deps", "--wheel-dir", tmp_path, ROOT], check=True)
    subprocess.run([*pip, "install", "--no-deps", "--target", target, *tmp_path.glob("*.whl")], check=True)
    command = (shutil.which("pealab", path=target / "bin"), "serve", "--port", "{port}", "--no-show")
    with Server(*command, cwd=tmp_path, env={**os.environ, "PYTHONPATH": str(target)}) as server:
        lab = Lab(browser, server.url).open(wait=False)
        lab.page.get_by_text("Compiling the solvers").wait_for()  # this copy has never run
        assert lab.settle().kinds == ["plot"] * 4
        assert lab.press("Lessons").page.get_by_role("link", name="Download").count()
        lab.press("Close").press("Tours").press("Start: Watch beliefs become rational")
        assert lab.problems == []
