"""Find the table of dated series in a user's file."""

from __future__ import annotations

import os
from pathlib import Path

import numpy as np
import pandas as pd

from engine.core.settings import Choice
from engine.core.text import read_bytes
from engine.data.cells import MOST_BYTES, as_text, is_workbook, looks_numeric, numbers_of, sheets_of
from engine.data.dates import EXAMPLES, by_period, date_parts, periods_of

FEWEST_ROWS = 3
LOOKED_AT = 200  # rows, in the search for the column of dates
#: The names of a column that goes with a column of years, and the letter that joins the two.
WITHIN_YEAR = {"quarter": "Q", "qtr": "Q", "q": "Q", "month": "M"}


def read_data(
    file: str | os.PathLike[str] | bytes, *, sheet: str | None = None, decimal: str | None = None
) -> pd.DataFrame:
    """The series in a CSV file or an Excel workbook, from its path or its contents, with a `PeriodIndex`.

    It needs a row of names, and a column of years, quarters or months. Titles, notes and columns of
    words are passed over, and a gap is NaN. What could be read in two ways raises `ValueError`
    with its row: then give `decimal` ("." or ","), or the name of the `sheet`.

    >>> import engine
    >>> engine.read_data(b"Quarter;GDP\\n1959Q1;2,5\\n1959Q2;.\\n1959Q3;2,75")["GDP"].tolist()
    [2.5, nan, 2.75]
    """
    Choice((None, ".", ",")).check("decimal", decimal)
    if isinstance(file, bytes):
        return _read(file, sheet, decimal)
    if not isinstance(file, str | os.PathLike) or "\n" in str(file):
        raise ValueError("file must be the path of a CSV or Excel file, or its contents as bytes.")
    content = read_bytes(Path(file), MOST_BYTES + 1)
    try:
        return _read(content, sheet, decimal)
    except ValueError as error:
        raise ValueError(f"{file}: {error}") from None


def _read(content: bytes, sheet: str | None, decimal: str | None) -> pd.DataFrame:
    sheets, workbook = dict(sheets_of(content)), is_workbook(content)
    if sheet is not None and workbook:
        sheets = {sheet: sheets[Choice(tuple(sheets)).check("sheet", sheet)]}
    dated = {name: found for name, cells in sheets.items() if (found := _date_column(cells))}
    if not dated:
        raise ValueError(
            f"No column of dates was found. The file needs a row of names, and then at least {FEWEST_ROWS} "
            f"rows, each with a date like {EXAMPLES} and its numbers. If the dates show as numbers "
            "like 21551, format them as dates."
        )
    if workbook and len(dated) > 1:
        raise ValueError(
            f"Several sheets hold data: {', '.join(map(repr, dated))}. Keep one, or give the option sheet."
        )
    name = max(dated, key=lambda name: dated[name][0])
    return _table(sheets[name], dated[name][1], decimal, "" if workbook else name)


def _date_column(cells: pd.DataFrame) -> tuple[int, int] | None:
    """The most dates in any one column, and that column. Bare years count only if they run in order."""
    counts = {}
    for column, values in cells.head(LOOKED_AT).items():
        dates = [parts for cell in values if (parts := date_parts(as_text(cell)))]
        if len(dates) >= FEWEST_ROWS:
            if 2 * sum(len(parts) > 1 for parts in dates) > len(dates):
                counts[column] = LOOKED_AT + len(dates)
            elif np.median(np.abs(np.diff([parts["year"] for parts in dates]))) <= 1:
                counts[column] = len(dates)
    column = max(counts, key=counts.__getitem__, default=None)
    return None if column is None else (counts[column], column)


def _table(cells: pd.DataFrame, date_column: int, decimal: str | None, separator: str) -> pd.DataFrame:
    dates, cells = cells[date_column].map(as_text), cells.drop(columns=date_column)
    dated, numeric = dates.map(date_parts).astype(bool), cells.map(looks_numeric).astype(bool)
    filled = dated & numeric.any(axis=1)
    if not filled.any():
        raise ValueError("No row has both a date and a number.")
    body = cells.index >= filled.idxmax()
    series = [column for column in cells if _is_series(cells.loc[body & dated, column])]
    if not series:
        raise ValueError("No column beside the dates holds a series of numbers.")
    header = _header(cells.loc[~body & ~dated, series], dates)
    for row in cells.index[(cells.index > header) & ~dated & numeric[series].any(axis=1)]:
        raise ValueError(
            f"Row {row} has numbers, but {dates[row][:40]!r} is no date. Write it like {EXAMPLES}, or "
            "delete the row."
        )

    dates, columns = dates[body & dated], {}
    for column in series:
        name, values = as_text(cells.at[header, column]), cells.loc[dates.index, column]
        if name.lower() in WITHIN_YEAR and dates.duplicated().any():
            parts = values.map(as_text).str.upper().str.removesuffix(".0").str.removeprefix("Q")
            dates = dates.str.removesuffix(".0") + WITHIN_YEAR[name.lower()] + parts
            for row in dates.index[~dates.map(date_parts).astype(bool)]:
                raise ValueError(f"Row {row}: {dates[row][:40]!r} is no date. Write it like {EXAMPLES}.")
        elif name in columns:
            raise ValueError(f"Two columns are named {name[:40]!r}. Give each its own name, in row {header}.")
        elif name:
            columns[name] = values
        elif list(map(as_text, values[:3])) not in (["0", "1", "2"], ["1", "2", "3"]):  # not rows' numbers
            raise ValueError(
                f"Column {column + 1} has numbers but no name in row {header}. Name it. If commas are both "
                "decimal marks and separators, save the file with semicolons."
            )
    index = periods_of(dates.to_dict())
    return by_period(pd.DataFrame(numbers_of(columns, decimal, separator), index))


def _is_series(values: pd.Series) -> bool:
    """Whether a column holds numbers, or quarters of a year, and is not one of words or of more dates."""
    texts = values.map(as_text)
    if texts.str.fullmatch("[Qq][1-4]").all():
        return True
    return any(map(looks_numeric, values)) and not all(len(date_parts(text)) > 1 for text in texts)


def _header(above: pd.DataFrame, dates: pd.Series) -> int:
    """The row with the most different names. Of equals, one that names the dates too, and the lowest."""

    def merit(row: int) -> tuple[int, bool, int]:
        names = {cell for cell in above.loc[row] if cell and not looks_numeric(cell)}
        return len(names), bool(dates[row]), row if dates[row] else -row

    row = max(above.index[-LOOKED_AT:], key=merit, default=None)
    if row is None or not merit(row)[0]:
        raise ValueError("The columns have no names. Put a row such as date,gdp,consumption above them.")
    return int(row)
