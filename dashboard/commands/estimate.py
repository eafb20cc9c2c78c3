"""`pealab estimate`."""

import argparse
import dataclasses
import sys
from functools import partial
from typing import Any

import pandas as pd

import engine
from dashboard.commands.executors import add_executor_arguments, executor_of
from dashboard.commands.output import Output, add_output_arguments
from dashboard.commands.problem import add_problem_arguments, problem
from dashboard.commands.values import add_list, assignments, value

US = {"us": "quarter", "us-annual": "year"}
#: Options that go to `engine.estimate` under their own names, if they are given.
PASSED_ON = ("moments", "filter", "output", "smoothing", "weights", "starts", "periods", "seed")


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.usage = "%(prog)s MODEL --free NAME ... --data FILE --observed NAME=COLUMN ... [options]"
    parser.epilog = (
        "Example: pealab estimate growth --set delta=0.99 mu=0.975 sigma=0.01 --data us "
        "--observed y=gdp c=consumption --free sigma gamma"
    )
    add_problem_arguments(parser)
    several = partial(add_list, parser)
    several("--free", "NAME", "the parameters to estimate; NAME=LOW:HIGH gives one its bounds")
    parser.add_argument("--data", metavar="FILE", help="a CSV or Excel file, or us (quarterly) or us-annual")
    parser.add_argument("--sheet", help="of a workbook that has data in several")
    parser.add_argument("--decimal", choices=".,", metavar="MARK", help=". or , if the file leaves it open")
    parser.add_argument("--dates", metavar="FIRST:LAST", help="the periods to use, such as 1984:2007Q4")
    several("--observed", "NAME=COLUMN", "each variable's column (default: columns named as variables are)")
    several("--moments", "NAME", "such as sd or 'mean(c)' (default: sd autocorrelation correlation)")
    several("--target", "MOMENT=VALUE", "a moment that needs no data, such as 'sd(y)=1.5'; or VALUE:SE")
    parser.add_argument("--filter", choices=("hp", "growth", "raw"), help="(default: hp)")
    parser.add_argument("--smoothing", type=value, help="of the HP filter (default: 1600 for quarters)")
    several(
        "--units",
        "UNITS",
        "percent (the default), level, or for variables that are logs already log or '100 log'. "
        "NAME=UNITS gives one variable its own",
    )
    parser.add_argument("--output", metavar="NAME", help="the variable for correlations (default: y)")
    parser.add_argument(
        "--weights", choices=("diagonal", "identity", "efficient"), help="(default: diagonal)"
    )
    parser.add_argument(
        "--starts", type=int, help="searches to make; 0 judges the model as it is (default: 3)"
    )
    parser.add_argument("--periods", type=int, help="to simulate for each solve")
    parser.add_argument("--seed", type=int, help="of the simulations (default: 0)")
    add_executor_arguments(parser)
    add_output_arguments(parser, as_json="the report", as_csv="the --table")
    parser.add_argument(
        "--table", choices=("parameters", "moments"), default="parameters", help="(default: parameters)"
    )


def run(arguments: argparse.Namespace) -> int:
    output = Output(arguments)
    model, method = problem(arguments)
    # A file's own method, perturbation, would ignore its constraints.
    chosen = arguments.method or set(assignments(arguments.set)) - {*model.__getstate__(), *model.adjustable}
    data = _data(arguments)
    output.require_unread()
    options = {name: x for name in PASSED_ON if (x := getattr(arguments, name)) not in (None, [])}
    free = {word: None for word in arguments.free if "=" not in word}
    bounded = assignments(word for word in arguments.free if "=" in word)
    with executor_of(arguments) as executor:
        fit = engine.estimate(
            model,
            data,
            free | {name: _numbers(text) for name, text in bounded.items()},
            assignments(arguments.observed) or None,
            method=method if chosen else None,
            targets={name: _numbers(text) for name, text in assignments(arguments.target).items()},
            units=_units(arguments.units, model),
            executor=executor,
            progress=sys.stderr.isatty(),
            **options,
        )
    output.write(getattr(fit, arguments.table).reset_index(), _report(arguments, fit))
    output.say(str(fit))
    return 0 if fit.converged or arguments.starts == 0 else 1


def _data(arguments: argparse.Namespace) -> pd.DataFrame | None:
    if arguments.data is None:
        if not arguments.target:
            raise ValueError("Give --data FILE, or --data us, or a --target such as 'sd(y)=1.5'.")
        return None
    if arguments.data in US:
        data = engine.us_data(US[arguments.data])
    else:
        data = engine.read_data(arguments.data, sheet=arguments.sheet, decimal=arguments.decimal)
    if arguments.dates is None:
        return data
    try:
        first, last = arguments.dates.split(":")
        return data.loc[first or None : last or None]
    except (ValueError, TypeError, KeyError):
        raise ValueError(f"--dates is FIRST:LAST, such as 1984:2007Q4, not {arguments.dates!r}.") from None


def _numbers(text: str) -> Any:
    """One number, or a tuple of those that colons divide."""
    numbers = tuple(value(part, current=0.0) for part in text.split(":"))
    return numbers if len(numbers) > 1 else numbers[0]


def _units(words: list[str], model: engine.Model) -> dict[str, str]:
    usual = [word for word in words if "=" not in word]
    own = assignments(word for word in words if "=" in word)
    return dict.fromkeys(model.variables, " ".join(usual) or "percent") | own


def _report(arguments: argparse.Namespace, fit: engine.Fit) -> dict[str, Any]:
    method = fit.solution.method
    return {
        "model": arguments.model,
        "data": arguments.data,
        "method": type(method).__name__,
        "settings": method.__getstate__(),
        "values": fit.model.numbers,
        "parameters": fit.parameters.reset_index(),
        "moments": fit.moments.reset_index(),
        "j_test": fit.j_test and dataclasses.asdict(fit.j_test),
        **{name: getattr(fit, name) for name in ("converged", "reason", "distance", "doubts", "notes")},
    }
