"""How time grows with the number of agents."""

from dataclasses import replace
from functools import partial

import pytest

import engine
from engine.papers.judd_agents import GAMMAS, agents_table, judds_method
from tests.benchmarks.peers.judge import timed

pytestmark = [pytest.mark.slow, pytest.mark.benchmark]


def test_agents(capsys):
    table, times = agents_table(), {}
    assert (table["mean"] <= table["published"]).all()
    lines = [
        "| Agents | Degree | Coefficients | ms | Against one | Mean error | Published | Max error |",
        "|---|---|---|---|---|---|---|---|",
    ]
    for (agents, degree, basis), row in table.iterrows():
        model = engine.ManyAgents(gammas=GAMMAS[agents])
        method = replace(judds_method(model, degree, basis), update=row["update"], tolerance=1e-9)
        seconds = times[agents, degree] = timed(partial(engine.solve, model, method), runs=3)[1]
        lines.append(
            f"| {agents} | {degree} | {row['coefficients']} | {1e3 * seconds:,.0f} "
            f"| {seconds / times[1, degree]:,.1f} | {row['mean']:.2f} "
            f"| {row['published']:.1f} | {row['max']:.2f} |"
        )
    with capsys.disabled():
        print("", *lines, sep="\n")
