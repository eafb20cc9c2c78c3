"""The controls of "Against the data", and the data and the options of `estimate` that they choose."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import lru_cache
from typing import Any

import numpy as np
import pandas as pd

import engine
from dashboard.live.controls import Button, Buttons, Checklist, Control, Menu, Settings, Slider, Upload

MOST_CHARACTERS, MOST_SERIES, MOST_ROWS = 250_000, 12, 1500
COLUMN = "column."  # before a column's position, in the name of the menu of its variable
OF_THE_MODEL = (COLUMN, "free", "period", "data_units", "fit_method")
PERIODS = {"Y": "year", "Q": "quarter", "M": "month"}
FILTERS = {"hp": "HP filter", "growth": "Growth", "raw": "Unfiltered"}
STATISTICS = {"sd": "volatility", "autocorrelation": "persistence", "correlation": "comovement"}
#: Names that mean the same, in a model or in a file of data. FRED's codes are among them.
SYNONYMS = (
    ("y", "output", "gdp", "realgdp", "gdpc1", "outputgap"),
    ("c", "consumption", "cons", "realcons", "pcecc96", "dividend"),
    ("investment", "inv", "invest", "realinv", "gpdic1"),
    ("pi", "inflation", "infl", "pie"),
    ("billrate", "interestrate", "nominalinterestrate"),
    ("hours", "labour", "labor", "hoanbs"),
)


def unpack(files: Mapping[str, bytes]) -> str:
    """A visitor's file as plain CSV. That text is the setting, so the browser keeps it, not the server."""
    if len(files) != 1:
        raise ValueError("Upload one file at a time.")
    table = _within_limits(engine.read_data(*files.values()))
    return str(table.to_csv(float_format="%.12g", lineterminator="\n", index_label="date"))


def _within_limits(table: pd.DataFrame) -> pd.DataFrame:
    if table.shape[1] > MOST_SERIES or len(table) > MOST_ROWS:
        raise ValueError(
            f"The file has {table.shape[1]:,} series and {len(table):,} periods, and the page's limits are "
            f"{MOST_SERIES} and {MOST_ROWS:,}. Delete some, or use pealab estimate."
        )
    return table


@lru_cache(maxsize=16)
def _table(text: str, period: str) -> pd.DataFrame:
    """The visitor's data, or else those of the US."""
    if not text:
        return engine.us_data(period)
    lines = text.splitlines()  # a link can hold any text, and it is read on the server's own threads
    if (
        len(lines) > 2 * MOST_ROWS
        or max(len(re.findall("[,;|\t]", line)) for line in lines) > 5 * MOST_SERIES
    ):
        raise ValueError(f"The page's limits are {MOST_SERIES} series and {MOST_ROWS:,} periods.")
    return _within_limits(engine.read_data(text.encode(), decimal="."))


def _readable(settings: Settings) -> pd.DataFrame | None:
    """A link can hold any text. The picture says what is wrong with it, and the controls carry on."""
    with suppress(ValueError):
        return _table(settings["data"], settings["period"])
    return None


def upload() -> Upload:
    return Upload(
        "data",
        "Data: US, 1959–2009",
        longest=MOST_CHARACTERS,
        accept=".csv,.tsv,.txt,.xlsx",
        unpack=unpack,
        filled="Data: your file",
        resets=(COLUMN, "first_year", "last_year"),
        help=f"A CSV or Excel file of up to 1 MB, with dates and up to {MOST_SERIES} series. It is kept in "
        "this tab and in its link, and not on the server.",
    )


def period_menu(model: engine.Model, settings: Settings, usual: str, resets: tuple[str, ...] = ()) -> Menu:
    """It opens on the model's own period, or else on that of the visitor's data."""
    options = {"quarter": "a quarter", "year": "a year"}
    if settings["data"]:
        with suppress(ValueError):
            usual = _period_of(_table(settings["data"], ""))
    usual = {1: "year", 4: "quarter"}.get(model.periods_per_year or 0, usual)
    options.setdefault(usual, f"a {usual}")
    about = "The model's parameters must be meant for periods as long as those of the data."
    return Menu("period", "A period is", options, usual, help=about, resets=resets)


def _period_of(table: pd.DataFrame) -> str:
    return PERIODS[table.index.freqstr[0]]


def pairs(model: engine.Model, settings: Settings, labels: Mapping[str, str]) -> Iterator[Menu]:
    """For each column, the variable that it measures. `labels` has each variable's meaning."""
    if (table := _readable(settings)) is None:
        return
    usual = _usual_pairs(list(table.columns), labels)
    options = {"-": "not used"} | {name: label[:30] for name, label in labels.items()}
    for n, column in enumerate(table.columns):
        place = "side" if settings["data"] and table.shape[1] <= 4 else "more"
        yield Menu(
            f"{COLUMN}{n + 1}", f"{shortened(column)} is", options, usual.get(column, "-"), place=place
        )


def shortened(column: str) -> str:
    return column if len(column) <= 24 else f"{column[:23]}…"


def _usual_pairs(columns: Sequence[str], labels: Mapping[str, str]) -> dict[str, str]:
    """By their names. If none agree, the first column goes with the first variable."""

    def meanings(*names: str) -> set[str]:
        bare = {re.sub(r"[\W_]", "", name.lower()) for name in names}
        return bare.union(*(group for group in SYNONYMS if bare.intersection(group)))

    found: dict[str, str] = {}
    for column in columns:
        for name, label in labels.items():
            alike = meanings(column) & meanings(name, label, label.removesuffix(name))
            if alike and name not in found.values():
                found.setdefault(column, name)
    return found or {columns[0]: "y" if "y" in labels else next(iter(labels))}


def fitting(parameters: Mapping[str, str], usual: Sequence[str]) -> Iterator[Control]:
    yield Checklist("free", "Parameters to fit", parameters, [x for x in parameters if x in usual])
    yield Button("fit", "Fit", help="Move the ticked parameters, within their sliders, to the best fit.")


def in_view(sliders: Iterable[Slider], settings: Settings, prefix: str = "") -> Iterator[Slider]:
    """The slider of a ticked parameter is never folded away, so that it can be seen to move."""
    ticked = [prefix + name for name in Checklist.ticked(settings["free"])]
    return (replace(slider, place="side") if slider.name in ticked else slider for slider in sliders)


def measuring(model: engine.Model, settings: Settings) -> Iterator[Control]:
    yield Buttons("data_filter", "The cycle is", FILTERS, place="more")
    yield Checklist("moments", "Moments to match", STATISTICS, list(STATISTICS), place="more")
    weights = {"diagonal": "by standard errors", "identity": "equal", "efficient": "efficient"}
    yield Menu("weights", "Weights", weights, place="more")
    if (table := _readable(settings)) is not None and (years := table.index.year).nunique() > 1:
        first, last = int(years[0]), int(years[-1])
        yield Slider("first_year", "first year", first, first, last, whole=True, place="more")
        yield Slider("last_year", "last year", last, first, last, whole=True, place="more")
    units = {"log": "percent", "level": "as written"}
    if written_in_logs(model, settings):
        units = {"log": "0.01 is 1%", "100 log": "1 is 1%", "level": "those of the data"}
    # Shocks of a tenth or more are seldom meant as fractions.
    sizes = [x for name, x in model.numbers.items() if name.startswith("stderr_") and x]
    usual = "100 log" if "100 log" in units and sizes and np.median(sizes) > 0.1 else "log"
    about = "Data that are always positive are taken in logs. So are the variables, unless they are logs."
    place = "side" if "100 log" in units else "more"
    yield Menu("data_units", "Units", units, usual, place=place, help=about)


def observed(settings: Settings) -> dict[str, str]:
    """Each variable's column."""
    pairs: dict[str, str] = {}
    for n, column in enumerate(_table(settings["data"], settings["period"]).columns):
        if (name := settings[f"{COLUMN}{n + 1}"]) in pairs:
            raise ValueError(
                f"{name} is measured by both {pairs[name]} and {column}. Choose one, under More."
            )
        if name != "-":
            pairs[name] = column
    if not pairs:
        raise ValueError("No series of the data is used. Say which variable each one measures.")
    return pairs


def written_in_logs(model: engine.Model, settings: Settings) -> list[str]:
    """The variables that have no log of their own, though their series have."""
    with suppress(ValueError):
        table, steady = _table(settings["data"], settings["period"]), model.named(model.steady_frame)
        return [
            name
            for name, column in observed(settings).items()
            if (name in model.signed or steady.get(name, 1) <= 1e-12) and table[column].min() > 0
        ]
    return []


def data_of(settings: Settings) -> pd.DataFrame:
    table = _table(settings["data"], settings["period"])
    if (period := _period_of(table)) != settings["period"]:
        raise ValueError(f"The data have a row for each {period}, but a period is a {settings['period']}.")
    years = table.index.year
    return table[(years >= settings.get("first_year", 0)) & (years <= settings.get("last_year", 9999))]


def options_of(model: engine.Model, settings: Settings) -> dict[str, Any]:
    """What `estimate` needs to measure the model as the data are measured."""
    pairs, chosen = observed(settings), settings["data_units"]
    units = "level" if chosen == "level" else dict.fromkeys(written_in_logs(model, settings), chosen)
    return {"observed": pairs, "filter": settings["data_filter"], "units": units or "percent"}
