"""Every fenced block of the README and the docs is of a kind that some test runs."""

import shlex
import subprocess
import sys
from types import ModuleType

import pytest

from dashboard.commands import cli
from dashboard.teaching.tours import read_tour
from tests.docs.pages import DASHBOARD, MANUAL, ROOT, blocks, name

SHELLS = ("sh", "bash", "console")


def commands(path):
    lines = [line for block in blocks(path) if block.language in SHELLS for line in block.text.splitlines()]
    return [part.strip() for line in lines for part in line.partition(" #")[0].split("&&") if part.strip()]


def pages_with(language):
    return [path for path in MANUAL if any(block.language == language for block in blocks(path))]


@pytest.mark.parametrize("path", pages_with("python"), ids=name)
def test_the_python_of_a_page_runs_from_top_to_bottom(path, tmp_path, monkeypatch):
    script = ModuleType("__main__")
    monkeypatch.setitem(sys.modules, "__main__", script)
    monkeypatch.chdir(tmp_path)
    for block in blocks(path):
        if block.language == "python":
            exec(compile("\n" * block.offset + block.text, path, "exec"), vars(script))


@pytest.mark.parametrize("path", MANUAL, ids=name)
def test_each_block_is_of_a_known_kind(path):
    for block in blocks(path):
        if block.language == "toml":
            assert read_tour(block.text)["steps"]
        elif block.language == "nginx":
            assert path.name == "hosting.md"  # tests/browser/test_proxy.py serves it
        elif not block.text.startswith(DASHBOARD):  # test_links.py reads those
            assert block.language in ("python", *SHELLS), f"Nothing runs the block at line {block.offset}."


@pytest.mark.slow
@pytest.mark.load
@pytest.mark.parametrize("command", commands(ROOT / "docs" / "papers.md"))
def test_the_papers_replicate_by_the_documented_commands(command, capsys):
    assert cli.main(shlex.split(command)[1:]) == 0
    assert "matches" in capsys.readouterr().out


@pytest.mark.slow
@pytest.mark.load
def test_the_command_for_the_benchmarks_finds_each_of_them():
    """They are collected and not run, since they only print timings, which need a quiet machine."""
    command = [sys.executable, "-m", "pytest", "-m", "benchmark", "-s", "--collect-only", "--quiet"]
    found = subprocess.run(command, cwd=ROOT, capture_output=True, text=True, check=True).stdout
    assert [path for path in ROOT.glob("tests/benchmarks/test_*.py") if name(path) not in found] == []
