"""The cells of a CSV file or a workbook, and the numbers that people write in them."""

from __future__ import annotations

import io
import math
import re
import warnings
import zipfile
from collections.abc import Iterator, Mapping

import pandas as pd

from engine.core.text import plain, to_number, to_text

MOST_BYTES, MOST_UNPACKED, MOST_CELLS = 10_000_000, 50_000_000, 1_000_000
GAPS = {"", ".", "..", "...", ":", "-", "--", "na", "n/a", "n.a.", "#n/a", "nan", "nd", "null", "none"}

#: A spreadsheet's own number, or else text.
Cell = float | str


class TooLarge(ValueError):
    """A file is past one of the limits."""


def sheets_of(content: bytes) -> Iterator[tuple[str, pd.DataFrame]]:
    """Each sheet of a workbook by its name, or a text file as split by each usual separator."""
    if len(content) > MOST_BYTES:
        raise TooLarge(f"The file is too large: the limit is {MOST_BYTES // 10**6} MB.")
    if is_workbook(content):
        yield from ((name, _tidy(sheet)) for name, sheet in _workbook(content).items())
        return
    text = to_text(content)
    if "\0" in text or text.startswith("%PDF") or content.startswith(b"\xd0\xcf\x11\xe0"):
        raise ValueError("This is neither a CSV file nor an .xlsx workbook. Save it as one of those.")
    lines = text.split("\n")
    for separator in "\t;,|":
        if (width := 1 + max(line.count(separator) for line in lines)) > 1:
            _check_size(len(lines) * width)
            try:
                sheet = pd.read_csv(
                    io.StringIO(text),
                    sep=separator,
                    names=range(width),
                    dtype=object,
                    na_filter=False,
                    skip_blank_lines=False,
                    skipinitialspace=True,
                )
            except pd.errors.ParserError:
                raise ValueError('A quotation mark (") is opened and never closed. Remove it.') from None
            yield separator, _tidy(sheet)


def is_workbook(content: bytes) -> bool:
    return content.startswith(b"PK\x03\x04")


def _workbook(content: bytes) -> dict[str, pd.DataFrame]:
    """Its sheets by name. A small file can hold a huge table, so sizes are checked before reading."""
    try:
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            if sum(member.file_size for member in archive.infolist()) > MOST_UNPACKED:
                raise TooLarge(
                    f"The workbook is too large: the limit is {MOST_UNPACKED // 10**6} MB when unpacked."
                )
        with warnings.catch_warnings(action="ignore", category=UserWarning):  # of styles, which are not read
            book = pd.ExcelFile(io.BytesIO(content), engine="openpyxl")
            for sheet in book.book.worksheets:
                sheet.reset_dimensions()
                width = 1
                for rows, row in enumerate(sheet.values, 1):
                    _check_size(rows * (width := max(width, len(row))) * any(x is not None for x in row))
            return dict(pd.read_excel(book, sheet_name=None, header=None, dtype=object, na_filter=False))
    except TooLarge:
        raise
    except Exception as error:  # a damaged workbook can fail in its archive, its XML or its cells
        raise ValueError("This workbook cannot be read. Save it again, as .xlsx or CSV.") from error


def _check_size(cells: int) -> None:
    if cells > MOST_CELLS:
        raise TooLarge(f"The table is too large: the limit is {MOST_CELLS:,} cells.")


def _tidy(sheet: pd.DataFrame) -> pd.DataFrame:
    """With rows counted from 1, and with plain spaces, digits and minus signs."""

    def tidy(cell: object) -> Cell:
        if isinstance(cell, int | float) and not isinstance(cell, bool):
            return "" if math.isnan(cell) else float(cell)
        return plain(str(cell))

    cells = [[tidy(cell) for cell in row] for row in sheet.to_numpy(object)]
    return pd.DataFrame(cells, range(1, len(cells) + 1), dtype=object)


def as_text(cell: Cell) -> str:
    return cell if isinstance(cell, str) else f"{cell:.15g}"


def looks_numeric(cell: Cell) -> bool:
    """Whether it is meant as a number, even one that cannot be read, such as $12."""
    return not isinstance(cell, str) or bool(re.fullmatch(r"\W*\d[\d\W]*([eE][-+]?\d+)?", cell))


def _number(cell: Cell, decimal: str) -> float | None:
    """NaN for a gap, and None for what is no number with this decimal mark."""
    if not isinstance(cell, str):
        return cell
    return math.nan if cell.lower() in GAPS else to_number(cell, decimal)


def numbers_of(
    columns: Mapping[str, pd.Series], decimal: str | None, separator: str
) -> dict[str, list[float]]:
    """The columns as numbers. Unless `decimal` is given, the cells themselves must show which mark it is."""
    cells = [(row, name, cell) for name, column in columns.items() for row, cell in column.items()]
    readings = [[_number(cell, mark) for _, _, cell in cells] for mark in decimal or ".,"]
    best, other = sorted(readings, key=lambda reading: reading.count(None))[0], readings[-1]
    for (row, name, cell), value in zip(cells, best, strict=True):
        if value is None:
            raise ValueError(
                f"Row {row}, column {name[:40]!r}: {cell[:40]!r} is not a number like the others. "
                "Correct it, or leave the cell empty for a gap."
            )
    for (row, name, cell), value, rival in zip(cells, best, other, strict=True) if None not in other else ():
        # Where commas part the cells, a point is a decimal point.
        if value != rival and value == value and not (separator == "," and "." in cell):
            raise ValueError(
                f"Row {row}, column {name[:40]!r}: {cell!r} may mean {value:g} or {rival:g}, and no other "
                "cell settles it. Save the numbers with no mark between thousands and a fourth decimal, or "
                "name the decimal mark with the option decimal."
            )
    values = iter(best)
    return {name: [next(values) for _ in column] for name, column in columns.items()}  # type: ignore[misc]
