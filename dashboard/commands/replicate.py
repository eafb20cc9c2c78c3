"""`pealab replicate`."""

import argparse
import textwrap
from collections.abc import Iterator

import pandas as pd
from tqdm import tqdm

from dashboard.commands.output import Output, add_output_arguments
from engine.toolkit.papers import PAPERS, Exhibit, Paper, exhibits, tabulate

WIDTH = 100


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.epilog = "The exit status is 1 if a figure that should match does not."
    parser.add_argument(
        "papers", nargs="*", metavar="PAPER", help=f"any of {', '.join(PAPERS)} (default: all)"
    )
    add_output_arguments(parser, as_json="every comparison", as_csv="every comparison")


def run(arguments: argparse.Namespace) -> int:
    output = Output(arguments)
    tables = []
    for paper, exhibit in tqdm(exhibits(*arguments.papers), unit=" exhibits", leave=False, disable=None):
        tables.append(tabulate(paper, exhibit, exhibit.findings()))
        with tqdm.external_write_mode():
            output.say("\n".join(_lines(paper, exhibit, tables[-1])) + "\n")
    table = pd.concat(tables, ignore_index=True)
    output.write(table, table)
    match, differ, fail = (int((table["verdict"] == word).sum()) for word in ("matches", "differs", "fails"))
    output.say(f"Match: {match}. Differ, for the reasons given: {differ}. Fail: {fail}.")
    return 1 if fail else 0


def _lines(paper: Paper, exhibit: Exhibit, table: pd.DataFrame) -> Iterator[str]:
    """An exhibit's rows in columns. Reasons are long and often shared, so they are footnotes."""
    yield f"{paper.name}: {exhibit.title}"
    yield textwrap.fill(exhibit.about, WIDTH)
    notes = {reason: f"[{n}]" for n, reason in enumerate(filter(None, dict.fromkeys(table["reason"])), 1)}
    rows = [("", "published", "computed", "")] + [
        (row.item, row.published, row.computed, f"{row.verdict} {notes.get(row.reason, '')}")
        for row in table.itertuples()
    ]
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    for row in rows:
        yield "".join(f"  {cell:{width}}" for cell, width in zip(row, widths, strict=True)).rstrip()
    for reason, mark in notes.items():
        yield textwrap.fill(f"{mark} {reason}", WIDTH, initial_indent="  ", subsequent_indent="      ")
