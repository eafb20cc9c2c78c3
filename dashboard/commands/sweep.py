"""`pealab sweep`."""

import argparse
import signal
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import pandas as pd

import engine
from dashboard.commands.executors import add_executor_arguments, executor_of
from dashboard.commands.output import Output, add_output_arguments
from dashboard.commands.problem import add_problem_arguments, problem
from dashboard.commands.values import add_list, assignments, axis
from dashboard.saved_files import is_stream, same_file
from engine.toolkit.accuracy import GRADES


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.usage = "%(prog)s MODEL --grid NAME=VALUES ... [options]"
    parser.epilog = "Example: pealab sweep growth --grid gamma=1,2,5 sigma=0.01:0.1:10 --csv sweep.csv"
    add_problem_arguments(parser)
    about = (
        "a list such as gamma=1,2,5, or FIRST:LAST:COUNT such as rho=0:0.9:10. Every combination is solved"
    )
    add_list(parser, "--grid", "NAME=VALUES", about, required=True)
    add_output_arguments(parser, as_json="the table", as_csv="the table")
    add_executor_arguments(parser)
    parser.add_argument(
        "--checkpoint",
        metavar="FILE",
        type=Path,
        help="keep finished rows here, and resume from them (default: the output file's name "
        "plus .partial, which is deleted at the end)",
    )


def run(arguments: argparse.Namespace) -> int:
    output = Output(arguments)
    model, method = problem(arguments, assignments(arguments.grid))
    output.require_unread()
    grid = {name: axis(text) for name, text in assignments(arguments.grid).items()}
    if both := [name for name in assignments(arguments.set) if name in grid]:
        raise ValueError(f"{both[0]} is in both --set and --grid. Give it in one of them.")
    on_disk = [path for path in output.files if not is_stream(path)]
    checkpoint = arguments.checkpoint or (Path(f"{on_disk[0]}.partial") if on_disk else None)
    if checkpoint and any(same_file(checkpoint, path) for path in output.files):
        raise ValueError(f"{checkpoint} cannot be both the checkpoint and the output. Name another file.")
    try:
        with _exit_on_sigterm(), executor_of(arguments) as executor:
            table = engine.sweep(model, method, grid, executor, checkpoint=checkpoint, progress=True)
    except (KeyboardInterrupt, SystemExit):
        kept = f"Finished rows are in {checkpoint}: run the same command to resume."
        advice = "With --csv FILE or --checkpoint FILE a sweep can be resumed."
        print(f"pealab: Interrupted. {kept if checkpoint else advice}", file=sys.stderr)
        raise

    failures = table[table["status"] != "converged"]
    spared = [path for path in on_disk if path.exists() and len(failures) == len(table)]
    for path in spared:
        print(f"pealab: No point was solved, so {path} was left as it was.", file=sys.stderr)
    output.write(table, table, spared)
    if not (arguments.csv or arguments.json):
        brief = [*grid, "status", "iterations", "grade", "error", *table.filter(like="_error_")]
        print(table[brief].to_string(index=False, float_format="{:.4g}".format, na_rep=""))
    if checkpoint and not arguments.checkpoint:
        checkpoint.unlink()

    output.say(f"{len(table) - len(failures):,} of {len(table):,} points solved.{_grades(table)}")
    for row in failures.head(5).to_dict("records"):
        print(f"pealab: {' '.join(f'{name}={row[name]}' for name in grid)}: {row['reason']}", file=sys.stderr)
    return 1 if len(failures) else 0


def _grades(table: pd.DataFrame) -> str:
    counts = table.loc[table["converged"], "grade"].value_counts()
    listed = ", ".join(f"{counts[grade]:,} {grade}" for grade in GRADES if grade in counts)
    return f" Verdicts: {listed}." if listed else ""


@contextmanager
def _exit_on_sigterm() -> Iterator[None]:
    """A batch system ends a job so. The status is the shell's for that signal."""
    before = signal.signal(signal.SIGTERM, lambda number, _: sys.exit(128 + number))
    try:
        yield
    finally:
        signal.signal(signal.SIGTERM, before)
