"""A digest of the user's own code and of the values that it reads, which is the same in every process.

A function counts with its defaults, its closure and the globals that it names, and so on down through
helpers, classes and objects. Code from an installed library counts by its name alone.
"""

from __future__ import annotations

import dis
import hashlib
import inspect
import re
import sys
from collections.abc import Iterator
from functools import cached_property
from types import CodeType, FunctionType, ModuleType
from typing import Any

import pandas as pd

from engine.core.solution import Solution

#: Libraries whose results depend on their arguments alone, apart from the functions in READS_OUTSIDE.
PURE = {"engine", "numpy", "scipy", "pandas", "sympy", "numba", "builtins", "math", "statistics", "typing"}
PURE |= {"functools", "itertools", "operator", "collections", "dataclasses", "abc", "copyreg", "reprlib"}
READS_OUTSIDE = re.compile(r"open|eval|globals|getattr|environ|getenv|fromfile|(read|load|genfrom)\w*")


class UserCode:
    """`digest` changes with the values. `complete` is false if they may depend on more, such as a file."""

    def __init__(self, *values: Any) -> None:
        self.complete = True
        #: Each text among the values, or in their code.
        self.strings: set[str] = set()
        self._seen: dict[int, tuple[Any, str]] = {}
        self.digest = self._digest(values)

    def _digest(self, value: Any) -> str:
        if type(value) is str:
            self.strings.add(value)
        if value is None or type(value) in (bool, int, float, complex, str, type(...)):
            return repr(value)
        if id(value) not in self._seen:
            self._seen[id(value)] = value, "itself"  # held, so that no other object takes its id
            if isinstance(value, bytes):
                data = value
            else:
                parts = [self._digest(part) for part in self._parts(value)]
                data = repr(sorted(parts) if isinstance(value, set | frozenset) else parts).encode()
            self._seen[id(value)] = value, hashlib.sha256(data).hexdigest()
        return self._seen[id(value)][1]

    def _parts(self, value: Any) -> list[Any]:
        if type(value) in (tuple, list, set, frozenset, dict):
            return [type(value).__name__, *(value.items() if isinstance(value, dict) else value)]
        if isinstance(value, CodeType):
            self.complete &= not any(map(READS_OUTSIDE.fullmatch, value.co_names))
            return [value.co_code, value.co_consts, value.co_names, value.co_varnames]
        if isinstance(value, ModuleType):
            self.complete &= _package(value) in PURE
            return [value.__name__]
        if isinstance(value, FunctionType):
            return self._function(value)
        if isinstance(value, type):
            if _is_library(value):
                self.complete &= _package(value) in PURE
                return [_package(value), value.__name__]
            members = vars(value).items()
            own = {k: x for k, x in members if inspect.isfunction(x) or not k.startswith(("__", "_abc_"))}
            return [value.__name__, value.__bases__, own]
        if isinstance(value, property | cached_property):
            return [value.fget if isinstance(value, property) else value.func]
        if isinstance(value, Solution):  # its time differs from run to run, and its start is not kept
            self.complete = False
            return [value.model, value.method]
        if isinstance(value, pd.Series | pd.DataFrame):
            return [[axis.tolist() for axis in value.axes], value.to_numpy()]
        try:
            if callable(value) and hasattr(value, "__wrapped__") and not inspect.ismethod(value):
                return [value.__wrapped__]  # cached or compiled
            reduced = value.__reduce_ex__(4)  # what `pickle` would keep of it
        except Exception:  # an open file or a lock, say
            self.complete = False
            return [type(value)]
        return [reduced] if isinstance(reduced, str) else [_listed(part) for part in reduced]

    def _function(self, function: FunctionType) -> list[Any]:
        if _is_library(function):
            self.complete &= _package(function) in PURE and not READS_OUTSIDE.fullmatch(function.__name__)
            wrapped = [x for x in _closure(function) if inspect.isfunction(x) and not _is_library(x)]
            return [_package(function), function.__name__, *wrapped]
        steps = list(_instructions(function.__code__))
        self.complete &= all(x.argval.partition(".")[0] in PURE for x in steps if x.opname == "IMPORT_NAME")
        names = sorted({x.argval for x in steps if x.opcode in dis.hasname})
        inputs = [_attributes(x, names) if _is_own_module(x) else x for x in inputs_of(function)]
        return [function.__code__, *inputs]


def inputs_of(function: FunctionType) -> list[Any]:
    """What a function reads beside its arguments: globals, closure, defaults and its own attributes."""
    steps, known = _instructions(function.__code__), function.__globals__
    names = sorted({x.argval for x in steps if x.opname in ("LOAD_GLOBAL", "LOAD_NAME")} & known.keys())
    return [
        *(known[name] for name in names),
        *_closure(function),
        *(function.__defaults__ or ()),
        *(function.__kwdefaults__ or {}).values(),
        *vars(function).values(),
    ]


def is_from_a_library(value: Any) -> bool:
    """Whether it is a module, a class or a function that was installed, and not written by the user."""
    return isinstance(value, ModuleType | type | FunctionType) and _is_library(value)


def _module(value: Any) -> str:
    if isinstance(value, FunctionType):
        return str(value.__globals__.get("__name__"))  # a decorator changes `__module__`
    return str(value.__name__ if isinstance(value, ModuleType) else value.__module__)


def _package(value: Any) -> str:
    return _module(value).partition(".")[0].lstrip("_")


def _is_library(value: Any) -> bool:
    name = _module(value)
    file = getattr(sys.modules.get(name), "__file__", None) or ""
    installed = name != "__main__" and re.search(r"(site|dist)-packages", file)
    return bool(installed) or name.partition(".")[0] in {"engine", *sys.stdlib_module_names}


def _is_own_module(value: Any) -> bool:
    return isinstance(value, ModuleType) and not _is_library(value)


def _attributes(module: ModuleType, names: list[str]) -> dict[str, Any] | ModuleType:
    """Those of the user's own module that a function may mean, as in `settings.RATE`."""
    return {name: vars(module)[name] for name in names if name in vars(module)} or module


def _closure(function: FunctionType) -> Iterator[Any]:
    for cell in function.__closure__ or ():
        try:
            yield cell.cell_contents
        except ValueError:  # a variable that is not assigned yet
            continue


def _instructions(code: CodeType) -> Iterator[dis.Instruction]:
    yield from dis.get_instructions(code)
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from _instructions(constant)


def _listed(part: Any) -> Any:
    return list(part) if isinstance(part, Iterator) else part
