"""A file of finished rows, from which an interrupted sweep resumes."""

from __future__ import annotations

import hashlib
import inspect
import json
import sys
from collections.abc import Callable, Iterable
from dataclasses import fields
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from engine.core.method import Method
from engine.core.model import Model
from engine.core.status import Failure
from engine.sweeps import old_formats
from engine.sweeps.points import Point
from engine.sweeps.row import OUTCOME, Measure, Row, summary
from engine.sweeps.user_code import UserCode, inputs_of, is_from_a_library

FORMAT = 3
KEY = "pealab sweep"
MARK = b'{"pealab sweep":'
#: So many stored points are solved again, where a header does not prove that they are this sweep's.
SAMPLE = 3
AGREEMENT = 1e-6  # of a measured number with the stored one


def fingerprint(model: Model, method: Method, measure: Measure) -> str:
    """Changes with the equations, a value, a setting or the source text of the measure.

    Settings at their defaults are left out, so that a method may gain new ones.
    """
    settings = [(x.name, value) for x in fields(method) if (value := getattr(method, x.name)) != x.default]
    given = [(x.name, value) for x in fields(model) if (value := getattr(model, x.name)) != x.default]
    measured = "the usual summary" if measure is summary else _source(measure)
    return _hash(
        type(model).__name__,
        given,
        model.numbers,
        _equations(model),
        type(method).__name__,
        settings,
        measured,
    )


def first_fingerprint(model: Model, method: Method, measure: Measure) -> str:
    """What format 1 wrote. It matches nothing if a setting that is newer than that format is in use."""
    ours, theirs = old_formats.known_fields(model), old_formats.known_fields(method)
    shown = [x.name for x in fields(method) if x.repr and x.name in theirs]
    text = f"{type(method).__qualname__}({', '.join(f'{name}={theirs[name]!r}' for name in shown)})"
    source = old_formats.SUMMARY if measure is summary else _source(measure)
    return _hash(type(model).__name__, ours, _equations(model), old_formats.Verbatim(text), source)


def _hash(*parts: object) -> str:
    return hashlib.sha256(repr(parts).encode()).hexdigest()


def _source(measure: Measure) -> str:
    try:
        return inspect.getsource(measure)
    except (OSError, TypeError):
        return getattr(measure, "__qualname__", type(measure).__name__)


def _equations(model: Model) -> list[tuple[object, object]]:
    """Empty for a Dynare file, whose text is hashed instead, and for an economy without equations."""
    if getattr(type(model), "equations", Model.equations) is Model.equations:
        return []
    try:
        return [(equation.left, equation.right) for equation in model.trace()]
    except Failure:
        return []


class Checkpoint:
    """JSON lines: a header, then a point and its row on each. A line is written as soon as it is known.

    Rows that join a file of an older format, or from another version of Python, follow a header of their own.
    """

    def __init__(self, path: str | Path, model: Model, method: Method, measure: Measure) -> None:
        self.path = Path(path).expanduser()
        self._problem, self._code = (model, method, measure), UserCode(*_own_code(model, method, measure))
        self._header = {
            KEY: fingerprint(model, method, measure),
            "format": FORMAT,
            "code": self._code.digest,
            "python": "{}.{}".format(*sys.version_info),
        }
        self._last_header: dict[str, Any] = {}
        #: For each point's key: where its line begins, and the header above it.
        self._places: dict[str, tuple[int, dict[str, Any]]] = {}
        self._file = self.path.open("a+b")
        try:
            self._read()
        except BaseException:
            self.close()
            raise

    def find(self, point: Point) -> Row | None:
        if (found := self._places.get(_key(point))) is None:
            return None
        self._file.seek(found[0])
        row = dict(json.loads(self._file.readline())[1])
        if found[1].get("format") == FORMAT:
            return row
        return old_formats.without_verdict(row, own_error="error" in self._code.strings)

    def add(self, point: Point, row: Row) -> None:
        if row["status"] == "error":  # it may be the machine's, such as a lack of memory
            return
        if self._last_header != self._header:
            self._append(self._header)
            self._last_header = self._header
        self._append([point, row])

    def check_sample(self, points: Iterable[Point], solve_at: Callable[[Point], Row | None]) -> None:
        """Where the headers cannot tell whether the rows are this sweep's, solve a few again and compare."""
        headers = {id(header): header for _, header in self._places.values()}
        for header in (header for header in headers.values() if not self._is_conclusive(header)):
            under = (x for x in points if self._places.get(_key(x), (0, None))[1] is header)
            measured = [x for x in under if (self.find(x) or {}).get("status") == "converged"]
            places = {(len(measured) - 1) * n // (SAMPLE - 1) for n in range(SAMPLE) if measured}
            for point in (measured[place] for place in places):
                fresh = solve_at(point) or {}
                if differing := self._differences(fresh, self.find(point) or {}):
                    differing -= self._differences(fresh, solve_at(point) or {})  # such as a time in seconds
                if differing:
                    raise self._refusal(f"at {point} the measure now gives another {min(differing)!r}")

    def close(self) -> None:
        self._file.close()

    def _read(self) -> None:
        file = self._file
        file.seek(0)
        if (first := file.readline(1000)) and not first.startswith(MARK):
            raise ValueError(f"{self.path} is not a checkpoint, so it was left alone. Name another file.")
        end = 0
        if file.peek(1):  # a lone header is dropped, even another sweep's, since it has no row to lose
            file.seek(0)
            for line in file:
                if line.endswith(b"\n"):  # a crash may have cut the last line short
                    self._take(line, end)
                    end += len(line)
        file.truncate(end)

    def _take(self, line: bytes, place: int) -> None:
        try:
            entry = json.loads(line)
        except ValueError:  # a damaged line costs its own point alone
            entry = None
        if line.startswith(MARK):
            self._require_ours(entry or {})
            self._last_header = entry
        elif isinstance(entry, list) and entry[1].get("status") != "error":
            self._places[_key(entry[0])] = place, self._last_header

    def _require_ours(self, header: dict[str, Any]) -> None:
        format = header.get("format", 1)
        if format > FORMAT:
            raise self._refusal("a newer release wrote it")
        if header.get(KEY) != (first_fingerprint(*self._problem) if format == 1 else self._header[KEY]):
            raise self._refusal("the model, the method or the measure differs")
        if header.get("python") == self._header["python"] and header != self._header:
            raise self._refusal("your code has changed, or a value that it reads, such as a global variable")

    def _is_conclusive(self, header: dict[str, Any]) -> bool:
        """Whether a matching header covers all that its rows depend on. It cannot cover a data file."""
        if header == self._header:
            return self._code.complete
        model, method, measure = self._problem
        if measure is summary:
            return is_from_a_library(type(method))
        plain = inspect.isfunction(measure) and _source(measure).lstrip().startswith("def ")
        reads = [type(model), type(method), *(inputs_of(measure) if inspect.isfunction(measure) else ())]
        return plain and self._code.complete and all(map(is_from_a_library, reads))

    def _differences(self, fresh: Row, stored: Row) -> set[str]:
        """The measure's numbers that two rows do not share."""
        names = fresh.keys() - OUTCOME - (set() if "error" in self._code.strings else {"error"})
        close = partial(np.isclose, rtol=AGREEMENT, atol=1e-14, equal_nan=True)
        return {name for name in names if name not in stored or not close(fresh[name], stored[name])}

    def _refusal(self, reason: str) -> ValueError:
        return ValueError(
            f"{self.path} is not a checkpoint of this sweep: {reason}. Name another file, or delete this "
            "one to start afresh."
        )

    def _append(self, entry: object) -> None:
        self._file.seek(0, 2)
        self._file.write(json.dumps(entry, default=_stand_in).encode() + b"\n")
        self._file.flush()


def _own_code(model: Model, method: Method, measure: Measure) -> list[Any]:
    """The user's classes, functions and objects. The engine's are left out, so that upgrades keep rows."""
    values = [x for each in (model, method) for x in each.__getstate__().values() if not _is_plain(x)]
    kinds = [kind for kind in (type(model), type(method)) if not is_from_a_library(kind)]
    return [*kinds, *values, *([] if measure is summary else [measure])]


def _is_plain(value: Any) -> bool:
    """Whether its `repr` describes it fully, so that `fingerprint` covers it."""
    if isinstance(value, tuple):
        return all(map(_is_plain, value))
    return value is None or isinstance(value, int | float | str)


def _stand_in(value: Any) -> str:
    """For a value of a grid that JSON cannot hold, such as a model or a function."""
    return f"{type(value).__name__} {UserCode(value).digest}"


def _key(point: Point) -> str:
    alike = {name: float(value) if type(value) is int else value for name, value in point.items()}
    return json.dumps(alike, sort_keys=True, default=_stand_in)
