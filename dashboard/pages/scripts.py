"""The code behind "Copy as Python"."""

from __future__ import annotations

from typing import Any

import engine
from dashboard.pages.economies import source


def script(*lines: str) -> str:
    """A program that imports the engine, and then runs these lines. Any imports among them go to the top."""
    imports = [line for line in lines if line.startswith("from ")]
    return "\n".join(["import engine", *imports, "", *(line for line in lines if line not in imports), ""])


def solve_script(solution: engine.Solution[Any], *lines: str) -> str:
    """A program that finds this solution, or this iteration of a solve, again, and then runs these lines.

    They may use the names `model`, `method` and `solution`.
    """
    iteration = f".at({solution.iterations})" if solution.status is engine.Status.RUNNING else ""
    return script(
        f"model = {source(solution.model)}",
        f"method = {source(solution.method)}",
        f"solution = engine.solve(model, method){iteration}",
        "print(solution.reason)",
        *lines,
    )


def call(function: str, *arguments: object, **keywords: Any) -> str:
    """The `arguments` are code already, and the `keywords` are values.

    >>> call("engine.moments", "solution", filter="hp")
    "engine.moments(solution, filter='hp')"
    """
    given = [*map(str, arguments), *(f"{name}={value!r}" for name, value in keywords.items())]
    return f"{function}({', '.join(given)})"


def literal(text: str) -> str:
    """A long text as Python, a line for each of its lines. It must stand inside brackets."""
    return "\n" + "".join(f"    {line!r}\n" for line in text.splitlines(keepends=True))
