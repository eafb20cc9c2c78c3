"""Dates as people write them, turned into years, quarters or months."""

from __future__ import annotations

import re
from collections.abc import Mapping
from datetime import date

import numpy as np
import pandas as pd

#: For each number of periods in a year: pandas' code, the adjective and the noun.
FREQUENCIES = {1: ("Y", "annual", "year"), 4: ("Q", "quarterly", "quarter"), 12: ("M", "monthly", "month")}
EXAMPLES = "1959Q1, 1959-01-01 or 1959"
YEARS = range(1600, 2200)  # whole numbers in an index are years if they are all among these
MONTHS = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")

_YEAR = r"(?P<year>[12]\d{3})"
_ANY_YEAR = r"(?P<year>[12]\d{3}|\d\d)"
_NAME = rf"(?P<name>{'|'.join(MONTHS)})[a-z]*\.?"
# A time zone could move a date into another quarter, so only midnight may have one.
_TIME = r"(?:[t ]00:00(?::00(?:\.0+)?)?(?:z|[+-]\d\d:?\d\d)|[t ]\d\d?:\d\d(?::\d\d(?:\.\d+)?)?(?: [ap]m)?)?"
_FORMS = [
    re.compile(form)
    for form in (
        rf"{_YEAR}(?:\.0)?",
        rf"{_YEAR}[-:/_. ]?q(?P<quarter>[1-4])",
        rf"q(?P<quarter>[1-4])[-:/_. ]?{_ANY_YEAR}",
        rf"{_YEAR}[- ]?m(?P<month>\d\d?)",
        rf"{_YEAR}[-:/](?P<part>\d\d?)",
        rf"(?P<part>\d\d?)/{_YEAR}",
        rf"{_YEAR}[-/.](?P<month>\d\d?)[-/.](?P<day>\d\d?){_TIME}",
        rf"(?P<first>\d\d?)[-/.](?P<second>\d\d?)[-/.]{_ANY_YEAR}{_TIME}",
        rf"(?:(?P<day>\d\d?)[-. ]*)?{_NAME}[- ]*{_ANY_YEAR}",
        rf"{_NAME} (?P<day>\d\d?),? {_YEAR}",
        rf"{_YEAR}[- ]{_NAME}",
    )
]


def date_parts(text: str) -> dict[str, int]:
    """The numbers in a date, by their roles. Empty if it is no date.

    >>> date_parts("1959 Q2"), date_parts("4/1/1959")
    ({'year': 1959, 'quarter': 2}, {'first': 4, 'second': 1, 'year': 1959})
    """
    lower = text.lower()
    match = next(filter(None, (form.fullmatch(lower) for form in _FORMS)), None)
    parts = {role: x for role, x in match.groupdict().items() if x} if match else {}
    month = {"month": MONTHS.index(parts.pop("name")) + 1} if "name" in parts else {}
    return {role: int(x) for role, x in parts.items()} | month


def periods_of(dates: Mapping[int, str]) -> pd.PeriodIndex:
    """The period of each date, given by its row in the file.

    Where day and month could be either way round, only one order may give evenly spaced periods.
    """
    parts = {row: date_parts(text) for row, text in dates.items()}
    for row, each in parts.items():
        if each["year"] < 100:
            raise ValueError(f"Row {row}: {dates[row]!r} does not say which century. Write the year in full.")
    # 1959:4 is a quarter if the numbers stop at 4 and the years go on.
    quarters = max(each.get("part", 0) for each in parts.values()) == 4
    quarters &= len({each["year"] for each in parts.values()}) > 1
    unordered = [row for row, each in parts.items() if each.get("first") != each.get("second")]

    calendars, readings, faults = [], [], []
    # The likelier order goes first, so that its fault is the one to be reported.
    likelier = any(each.get("first", 0) > 12 for each in parts.values())
    for day_first in (likelier, not likelier) if unordered else (False,):
        try:
            days = {row: _day(each, day_first, quarters, row, dates[row]) for row, each in parts.items()}
            calendars.append(days)
            readings.append(_evenly_spaced(days, dates))
        except ValueError as fault:
            faults.append(fault)
    if not readings:
        raise faults[0]
    days_of_one_month = any(len({(day.year, day.month) for day in days.values()}) == 1 for days in calendars)
    if days_of_one_month or not readings[0].equals(readings[-1]):
        raise ValueError(
            f"Row {unordered[0]}: {dates[unordered[0]]!r} may have the day or the month first, and the other "
            f"dates do not settle it. Write dates like {EXAMPLES}."
        )
    return readings[0]


def _day(parts: Mapping[str, int], day_first: bool, quarters: bool, row: int, text: str) -> date:
    month, day = parts.get("month", parts.get("part", 1)), parts.get("day", 1)
    if "first" in parts:
        month, day = (parts["second"], parts["first"]) if day_first else (parts["first"], parts["second"])
    elif "quarter" in parts or (quarters and "part" in parts):
        month = 3 * parts.get("quarter", month) - 2
    try:
        return date(parts["year"], month, day)
    except ValueError:
        raise ValueError(f"Row {row}: {text!r} is no date. Write dates like {EXAMPLES}.") from None


def _evenly_spaced(days: Mapping[int, date], dates: Mapping[int, str]) -> pd.PeriodIndex:
    """Rows may come in any order, and some may be missing."""
    rows = sorted(days, key=days.__getitem__)
    steps = np.diff([12 * days[row].year + days[row].month for row in rows])
    usual = int(np.bincount(steps).argmax())
    odd = np.flatnonzero(steps % usual + (steps == 0)) if usual in (1, 3, 12) else [np.argmax(steps == usual)]
    if len(odd):
        first, second = rows[odd[0]], rows[odd[0] + 1]
        where = f"Rows {first} and {second}, {dates[first]!r} and {dates[second]!r},"
        if days[first] == days[second]:
            raise ValueError(f"{where} have the same date. Give each date one row, and each series a column.")
        apart = f"are {steps[odd[0]]} months apart" if steps[odd[0]] else "are in the same month"
        raise ValueError(f"{where} {apart}. The data must have one row for each year, quarter or month.")
    return pd.PeriodIndex(list(days.values()), freq=FREQUENCIES[12 // usual][0], name="date")


def periods_per_year(data: pd.DataFrame) -> int | None:
    """1, 4 or 12, or None if the table's index holds no dates."""
    if not isinstance(data.index, pd.PeriodIndex):
        return None
    for count, (code, _, _) in FREQUENCIES.items():
        if data.index.freqstr.partition("-")[0] == code:
            return count
    raise ValueError(
        f"The data must be annual, quarterly or monthly, but their frequency is {data.index.freqstr}. "
        "Take means over longer periods first, as with data.resample('Q').mean()."
    )


def by_period(data: pd.DataFrame) -> pd.DataFrame:
    """If the index holds dates of any kind: the table in their order, with a row for every period."""
    index = data.index
    counted = index.dtype.kind in "iu" and (index.name == "period" or not index.isin(YEARS).all())
    if len(index) > 1 and not isinstance(index, pd.PeriodIndex) and not counted:
        labels = index.strftime("%Y-%m-%d") if isinstance(index, pd.DatetimeIndex) else index
        dates = {row: str(label) for row, label in enumerate(labels, 1)}
        if all(map(date_parts, dates.values())):
            data = data.set_axis(periods_of(dates))
    if periods_per_year(data) is None or data.empty:
        return data
    if data.index.has_duplicates:
        raise ValueError(f"The data have two rows for {data.index[data.index.duplicated()][0]}. Keep one.")
    return data.reindex(pd.period_range(data.index.min(), data.index.max(), name="date"))
