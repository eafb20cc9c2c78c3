"""The tables and notes about a file's model."""

from __future__ import annotations

from dataclasses import replace

import pandas as pd

import engine
from dashboard.plots import Note, Plot, Table
from dashboard.plots.axes import number
from dashboard.plots.own_model import root_plot
from engine import linear_moments, moments
from engine.toolkit.dynamics import RootFailure, all_logs, known_linear, risky_steady_state
from engine.toolkit.files import ModFile

STEADY, MOMENTS = "Steady state", "Moments"
MOST_SKIPPED = 50


def what_was_read(model: ModFile) -> Note:
    source = model.source
    counts = {"variable": source.variables, "shock": source.shocks, "parameter": source.parameters}
    parts = [
        ", ".join(f"{len(names)} {kind}{'s' * (len(names) != 1)}" for kind, names in counts.items()) + "."
    ]
    try:
        system = model.system
        parts[0] += (
            f" States: {', '.join(system.state_names[:30]) or 'none'}{', …' * (len(system.states) > 30)}."
        )
        if system.controls:
            parts[0] += f" Controls: {', '.join(map(str, system.controls[:30]))}."
        parts.append(f"Steady state: {_listed(model.steady_state)}.")
    except ValueError:
        pass  # the headline says why
    if advice := model.percent_advice:
        parts.append(advice.text)
    if model.calibrated:
        parts.append(f"Worked out by steady_state_model, so without a slider: {_listed(model.calibrated)}.")
    lines = [f"line {line}: {text}" for line, text in model.skipped[:MOST_SKIPPED]]
    lines += [f"… and {len(model.skipped) - MOST_SKIPPED} more"] * (len(model.skipped) > MOST_SKIPPED)
    parts.append("\n".join(["Skipped:", *lines]) if lines else "Nothing was skipped.")
    return Note(
        "What was read",
        "\n\n".join(parts),
        hint="Edit the file, paste your own, or drop it here with any files that it includes.",
    )


def _listed(values: dict[str, float]) -> str:
    shown = [f"{name}\xa0=\xa0{number(x, 5)}" for name, x in list(values.items())[:30]]
    return ", ".join(shown + ["…"] * (len(values) > 30))


def steady_table(model: ModFile, solution: engine.Solution | None) -> Table:
    """`solution` is one that knows of risk, if there is such."""
    table = pd.DataFrame({"deterministic": model.steady_state}).rename_axis("variable")
    hint = "In levels, as written: where no shock has ever come, and none is expected."
    if any(name in model.labels for name in model.variables):
        table.insert(0, "meaning", [model.labels.get(name, "") for name in model.variables])
    if solution is not None:
        rest = risky_steady_state(solution)
        table["risky"] = [rest[name] for name in model.variables]
        hint = "Deterministic: no shock is expected. Risky: shocks are feared, but none comes."
    return Table(STEADY, table, 6, hint=hint)


def roots(model: ModFile) -> Plot:
    try:
        return root_plot(known_linear(model, all_logs(model) & False).roots, len(model.states))
    except RootFailure as failure:
        return replace(root_plot(failure.roots, len(model.states)), tag=failure.status.value)


def moment_table(solution: engine.Solution, filter: str, units: str, smoothing: float, exact: bool) -> Table:
    model = solution.model
    assert isinstance(model, ModFile)
    if exact or (model.unit_root and filter == "raw"):
        table = linear_moments(model, filter, units, smoothing=smoothing)
        hint = "Exact, for the first-order solution."
        hint = hint if exact else f"Of the first-order solution, since {model.unit_root} wanders for ever."
    else:
        table = moments(solution, filter, units, smoothing=smoothing)
        pruned = ", pruned" * isinstance(solution.method, engine.Perturbation)
        hint = f"From 20,000 simulated periods{pruned}."
    hint += " A variable with a unit root has none." * bool(table["sd"].isna().any())
    names = {
        "sd": "s.d.",
        "autocorrelation": "autocorr.",
        "correlation": f"corr. with {table.attrs['output']}",
    }
    table = table.loc[list(model.listed)].drop(columns="relative_sd").rename(columns=names)
    table["unit"] = table["unit"].str.replace("percent", "%")
    columns = ["mean", "s.d.", "unit", *list(names.values())[1:]]
    return Table(MOMENTS, table[columns], hint=hint)
