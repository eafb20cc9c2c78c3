"""How time grows with the number of agents."""

import numpy as np
import pytest

from engine.papers.judd_agents import agents_table

pytestmark = [pytest.mark.slow, pytest.mark.benchmark]


def test_agents(capsys):
    runs = [agents_table() for _ in range(3)]
    table = runs[0].assign(seconds=np.min([run["seconds"] for run in runs], axis=0))
    assert (table["mean"] <= table["published"]).all()
    lines = [
        "| Agents | Degree | Coefficients | Seconds | Against one | Mean error | Published | Max error |",
        "|---|---|---|---|---|---|---|---|",
    ]
    for (agents, degree, basis), row in table.iterrows():
        ratio = row["seconds"] / table["seconds"][1, degree, basis]
        lines.append(
            f"| {agents} | {degree} | {row['coefficients']} | {row['seconds']:.3f} | {ratio:,.1f} "
            f"| {row['mean']:.2f} | {row['published']:.1f} | {row['max']:.2f} |"
        )
    with capsys.disabled():
        print("", *lines, sep="\n")
