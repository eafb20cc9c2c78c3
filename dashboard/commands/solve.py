"""`pealab solve`."""

import argparse
import dataclasses
import sys
import warnings
from collections.abc import Callable
from typing import Any

import pandas as pd
from tqdm import tqdm

import engine
from dashboard.commands.output import Output, add_output_arguments
from dashboard.commands.problem import add_problem_arguments, problem
from engine import Solution
from engine.toolkit.files import ModFile


def _responses(solution: Solution, periods: int | None, units: str | None) -> pd.DataFrame:
    """A row for each shock and period: the responses, then the impulse, then each response's unit."""
    model, tables = solution.model, {}
    shocks = [*(model.own_responses(solution) or map(str, model.system.shocks))] or [None]
    if isinstance(model, ModFile):
        asked = model.stoch_simul
        shocks = [shock for shock in shocks if shock in asked.shocks] or shocks
        periods = periods or asked.periods
        units = units or ("level" if asked.relative and not asked.method.logs else None)
    units = units or "percent"
    for shock in shocks:
        size, factor, usual = _impulse(solution, shock, units)
        table = engine.impulse_response(solution, periods or 40, shock, size, units=units)
        table *= factor
        if move := table.attrs.get("move"):  # of a Markov chain
            usual = f"a move from {move[0]:.6g} to {move[1]:.6g}"
        about = {"impulse(shock)": usual}
        about |= {f"unit({name})": unit for name, unit in table.attrs["units"].items()}
        tables[shock] = pd.concat([table, pd.DataFrame(about, table.index)], axis=1)
    both = pd.concat(tables, names=["shock"])
    if others := [name for name in solution.model.variables if (both[f"unit({name})"] != units).any()]:
        warnings.warn(
            f"No log difference exists for {', '.join(others)}, so see the columns unit(…) for their units. "
            "With --units level, every response is in levels.",
            stacklevel=1,
        )
    return both


def _impulse(solution: Solution, shock: str | None, units: str) -> tuple[float, float, str]:
    """The impulse in standard deviations, the factor on the response, and both in words."""
    model, method = solution.model, solution.method
    if not isinstance(model, ModFile) or shock is None:
        return 1, 1, "1 standard deviation"
    deviation = model.numbers[model.source.sizes[shock]] * model.shock_scale
    if not (deviation and model.stoch_simul.relative):
        return 1, 1, f"1 standard deviation = {deviation:.12g}"
    first_order = isinstance(method, engine.Perturbation) and method.order == 1
    size, factor = model.stoch_simul.impulse(deviation, first_order, units)
    return size, factor, f"{size * deviation:.12g} (relative_irf{', responses times 100' * (factor > 1)})"


TABLES: dict[str, Callable[[Solution, argparse.Namespace], pd.DataFrame]] = {
    "impulse": lambda solution, given: _responses(solution, given.periods, given.units),
    "simulation": lambda solution, given: solution.simulate(given.periods or 1000, given.seed),
    "coefficients": lambda solution, _: solution.coefficients.to_frame("coefficient"),
    "statistics": lambda solution, _: solution.statistics.rename_axis("statistic").to_frame("value"),
    "history": lambda solution, _: solution.history,
}


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.usage = "%(prog)s MODEL [options]"
    parser.epilog = "Example: pealab solve growth --set gamma=2 degree=3 --csv responses.csv"
    add_problem_arguments(parser)
    add_output_arguments(parser, as_json="the report", as_csv="the --table")
    parser.add_argument(
        "--table",
        choices=TABLES,
        help="a table to add to the report (default for --csv: impulse, the responses to each shock)",
    )
    parser.add_argument(
        "--periods", type=int, help="length of the responses (40, or a file's irf) or the simulation (1000)"
    )
    parser.add_argument(
        "--units",
        choices=("percent", "level"),
        help="of the responses (default: percent; level for a file with relative_irf)",
    )
    parser.add_argument(
        "--require",
        choices=("good", "rough"),
        help="exit with 1 unless the verdict is at least this: an error below 0.1%% or 1%%, and checked",
    )
    parser.add_argument("--seed", type=int, default=0, help="of the simulation (default: 0)")


def run(arguments: argparse.Namespace) -> int:
    output = Output(arguments)
    if arguments.periods is not None and arguments.periods < 1:
        raise ValueError(f"--periods must be at least 1, but it is {arguments.periods}.")
    model, method = problem(arguments)
    output.require_unread()
    with tqdm(desc="Solving", unit=" iterations", leave=False, disable=None) as bar:
        for solution in engine.iterate(model, method):  # noqa: B007  (the last one is the result)
            bar.update()
    report = _report(arguments.model, solution)

    usual = (
        "statistics" if "statistics" in report else "coefficients" if "mean_errors" in report else "impulse"
    )
    name, table = arguments.table or (arguments.csv and usual), None
    if name and (solution.converged or name == "history"):
        table = TABLES[name](solution, arguments).reset_index(allow_duplicates=True)
    output.write(table, report | ({name: table} if arguments.table else {}))
    if not solution.converged:
        print(f"pealab: {solution.reason}", file=sys.stderr)
    elif arguments.csv or arguments.json:
        output.say("\n".join([*_judgement(report), solution.reason, *report["notes"]]))
    else:
        print(_in_words(report), *([] if table is None else [table.to_string(index=False)]), sep="\n\n")
    verdict = engine.verdict(solution)
    if solution.converged and arguments.require and not verdict.at_least(arguments.require):
        print(
            f"pealab: The verdict is {verdict.grade}, and {arguments.require} is required.", file=sys.stderr
        )
        return 1
    return 0 if solution.converged else 1


def _report(name: str, solution: Solution) -> dict[str, Any]:
    report = {
        "model": name,
        "parameters": solution.model.numbers,
        "method": type(solution.method).__name__,
        "settings": solution.method.__getstate__(),
        "converged": solution.converged,
        "status": solution.status.value,
        "reason": solution.reason,
        "notes": list(solution.notes),
        "iterations": solution.iterations,
        "seconds": solution.seconds,
        "verdict": _verdict(solution),
    }
    if solution.converged:
        for key, find in _parts(solution).items():
            try:
                report[key] = find()
            except ValueError as error:
                report["notes"].append(f"No {key}: {error}")  # type: ignore[attr-defined]
    return report


def _verdict(solution: Solution) -> dict[str, Any]:
    """`cure` holds the method and the values for --set that were tried and help, if any."""
    verdict = engine.verdict(solution)
    has_equations = isinstance(solution.model, engine.Model) and not solution.model.declares_grids
    tried = solution.converged and verdict.grade != "good" and has_equations
    cure = next((dict(advice.changes) for advice in verdict.advice[:1]), None) if tried else None
    return {
        "grade": verdict.grade,
        "error": verdict.error,
        "variable": verdict.variable,
        "reasons": list(verdict.reasons),
        "cure": cure or None,
    }


def _judgement(report: dict[str, Any]) -> list[str]:
    verdict = report["verdict"]
    lines = [" ".join([f"Verdict: {verdict['grade']}.", *verdict["reasons"]])]
    if cure := verdict["cure"]:
        method = f" --method {cure['method']}" if "method" in cure else ""
        values = " ".join(f"{name}={value}" for name, value in cure.items() if name != "method")
        lines.append(f"This helps:{method}{f' --set {values}' * bool(values)}")
    return lines


def _parts(solution: Solution) -> dict[str, Callable[[], dict[str, float]]]:
    """The tables of numbers that suit this kind of economy, each as the function that finds it."""
    model = solution.model

    def coefficients() -> dict[str, float]:
        values = solution.coefficients
        return {": ".join(label) if isinstance(label, tuple) else label: x for label, x in values.items()}

    if statistics := model.own_statistics(solution):
        return {"statistics": lambda: dict(statistics)}
    if (errors := model.own_errors(solution)) is not None:
        return {"coefficients": coefficients, "mean_errors": lambda: dict(errors)}
    return {
        "steady_state": lambda: model.steady_state,
        "coefficients": coefficients,
        "accuracy": lambda: dataclasses.asdict(engine.accuracy(solution)),
    }


def _in_words(report: dict[str, Any]) -> str:
    parameters = ", ".join(f"{name}={x:g}" for name, x in report["parameters"].items())
    lines = [f"{report['model']} ({parameters})", f"{report['method']}: {report['reason']}", *report["notes"]]
    lines += _judgement(report)
    if errors := report.get("accuracy"):
        lines.append(f"Euler error, log10: mean {errors['mean']:.1f}, largest {errors['max']:.1f}.")
        if errors["infeasible"]:
            lines.append(f"The economy is undefined at {errors['infeasible']:.1%} of the simulated states.")
    for key in ("statistics", "mean_errors", "steady_state", "coefficients"):
        if values := report.get(key):
            width = max(map(len, values))
            lines += ["", key.replace("_", " ").capitalize()]
            lines += [f"  {name:{width}}  {x: .6g}" for name, x in values.items()]
    return "\n".join(lines)
