"""The tables of docs/rivals.md: which method solves which model, and how closely."""

import re
from pathlib import Path

import numpy as np
import pytest

import engine
from engine import Growth, HabitTree, IrreversibleGrowth, LucasTree, Status, solve
from engine.core.method import Method

DOCS = (Path(__file__).parents[2] / "docs" / "rivals.md").read_text("utf-8")


def table_under(heading):
    """{(row, column): cell} of the first table after a heading."""
    block = re.search(r"^\|.*?(?=\n\n)", DOCS.split(f"## {heading}\n")[1], re.MULTILINE | re.DOTALL)[0]
    head, _, *rows = ([cell.strip(" `") for cell in line.split("|")[1:-1]] for line in block.splitlines())
    return {(row[0], name): cell for row in rows for name, cell in zip(head[1:], row[1:], strict=True)}


def made(source):
    return eval(source, vars(engine).copy())


PAIRS = table_under("Which method solves which model")
METHODS = {
    "PEA": engine.PEA(),
    "PEA by simulation": engine.PEA(integration="simulation"),
    "Learning": engine.Learning(),
    "Projection": engine.Projection(),
    "Ergodic projection": engine.ErgodicProjection(),
    "Value iteration": engine.ValueIteration(),
    "Time iteration": engine.TimeIteration(),
    "Perturbation": engine.Perturbation(order=2),
    "Extended path": engine.ExtendedPath(),
    "Stochastic path": engine.ExtendedPath(draws=50),
    "Monte Carlo": engine.MonteCarlo(),
    "Tauchen": engine.Tauchen(),
    "Closed form": engine.ClosedForm(),
    "Hermite": engine.HermiteProjection(),
    "Law of motion": engine.LawOfMotion(),
}


#: The table has no column for a method that chooses among the others, or that solves only programs.
OUTSIDE = {engine.Automatic, engine.DynamicProgramming, engine.SequenceSpace}
#: Its simulation is chaotic, so rounding moves its fitted states, and with them the error at any one state.
CHAOTIC = {("SuddenStop()", "PEA")}


def exported(kind):
    values = (getattr(engine, name) for name in engine.__all__)
    return {value for value in values if isinstance(value, type) and issubclass(value, kind)} - {kind}


def test_the_table_leaves_nothing_out():
    assert {column for _, column in PAIRS} == set(METHODS)
    assert {type(method) for method in METHODS.values()} == exported(Method) - OUTSIDE
    populations = {engine.HeterogeneousModel, *exported(engine.HeterogeneousModel)}
    assert {type(made(row)) for row, _ in PAIRS} >= exported(engine.Model) - populations


@pytest.mark.parametrize("name", METHODS)
def test_a_program_or_a_population_is_sent_to_its_own_method(name):
    for model in (engine.McCall(), engine.Hank()):
        solution = solve(model, METHODS[name])
        assert solution.status is Status.UNSUPPORTED and model.usual_method in solution.reason


@pytest.mark.parametrize(("source", "name"), PAIRS)
def test_each_pair_works_or_says_why_not(source, name):
    solution, cell = solve(made(source), METHODS[name]), PAIRS[source, name]
    assert cell in {Status.CONVERGED: "✓!", Status.UNSUPPORTED: "–"}.get(solution.status, "✗")
    if not solution.converged:
        assert re.search(r"(Use|It needs|Solve it|Try) ", solution.reason), solution.reason
    elif cell == "!":
        assert engine.verdict(solution).grade == "unreliable"
    elif name == "Law of motion" or (source, name) in CHAOTIC:
        assert engine.verdict(solution).at_least("rough")
    elif name == "Hermite":
        assert np.isfinite(np.asarray(engine.market_errors(solution))).all()
    else:
        state = solution.simulate(3, **{solution.model.states[0]: solution.model.steady_frame[0]}).iloc[-1]
        assert engine.euler_errors(solution, **state[list(solution.model.states)]) < 0.02


def growth_case(model, states, c):
    k, log_theta = np.transpose(states)
    return model, {"k_lag": k * model.steady_state["k"], "theta": np.exp(log_theta)}, "c", c


# Computed independently: the growth models by collocation with 13 x 13 terms (good to 2e-7), the
# irreversible one by time iteration on a 301 x 121 grid (good to 1e-3), and the trees by series.
REFERENCES = {
    "Annual": growth_case(
        Growth(),
        [(1, 0), (0.7, -0.3), (1.5, 0.3), (0.8, 0.2)],
        [1.14258956, 0.78920657, 1.69880801, 1.14318335],
    ),
    "Quarterly": growth_case(
        Growth(gamma=4, delta=0.99, mu=0.98, sigma=0.009),
        [(1, 0), (0.95, -0.03), (1.05, 0.03), (1.03, -0.03)],
        [2.53772604, 2.46848722, 2.60586144, 2.53868947],
    ),
    "Irreversible": growth_case(
        IrreversibleGrowth(), [(1, 0), (1, -0.3), (1.3, -0.3), (0.8, 0.2)], [1.7466, 1.4652, 1.5978, 1.6319]
    ),
    "Lucas": (LucasTree(), {"d": [1, 1.02, 0.98]}, "p", [19.016494, 19.663875, 18.378581]),
    "Habit": (
        HabitTree(),
        {"d": [1, 1.02, 0.98, 1], "d_lag": [1, 1, 1, 1.02]},
        "p",
        [19.104725, 21.483241, 16.9665, 17.708821],
    ),
}
BOUNDS = table_under("How closely they agree")


@pytest.mark.parametrize(("source", "case"), BOUNDS)
def test_each_method_is_as_accurate_as_the_docs_say(source, case):
    model, states, variable, values = REFERENCES[case]
    solution = solve(model, made(source))
    if BOUNDS[source, case] == "–":
        assert solution.status is Status.UNSUPPORTED
    else:
        assert solution.policy(**states)[variable] == pytest.approx(values, rel=float(BOUNDS[source, case]))
