"""Error against time for every method, on three models."""

import pytest

import engine

pytestmark = [pytest.mark.slow, pytest.mark.benchmark]

MODELS = {
    "Growth": engine.Growth(),
    "Irreversible": engine.IrreversibleGrowth(),
    "Lucas tree": engine.LucasTree(),
}


def test_race(capsys):
    lines = [
        "| Model | Method | Best setting | ms | Inside | Outside | Gap |",
        "|---|---|---|---|---|---|---|",
    ]
    for name, model in MODELS.items():
        table = engine.race(model).table.dropna(subset="inside")
        assert len(table) >= 6
        for method, row in table.iterrows():
            errors = " | ".join(f"{row[column]:.1f}" for column in ("inside", "outside", "gap"))
            line = f"| {name} | {method} | {row['setting']} | {1000 * row['seconds']:,.1f} | {errors} |"
            lines.append(line.replace("nan", ""))
    with capsys.disabled():
        print("", *lines, sep="\n")
