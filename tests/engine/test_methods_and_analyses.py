"""Every method with every analysis, on four kinds of model. Each pair works or refuses clearly."""

from dataclasses import dataclass
from functools import cache

import numpy as np
import pandas as pd
import pytest

import engine
from engine import Status, log


@dataclass(frozen=True, kw_only=True)
class ReportingGrowth(engine.Growth):
    def equations(p, v):
        super().equations(v)
        v.growth = log(v.c / v.c(-1))


@dataclass(frozen=True, kw_only=True)
class ReportingTree(engine.LucasTree):
    def equations(p, v):
        super().equations(v)
        v.growth = log(v.p / v.p(-1))


MODELS = {
    "smooth": engine.Growth(sigma=0.02),
    "kinked": engine.IrreversibleGrowth(),
    "chain": engine.BufferStock(points=2),
    "reporting": ReportingGrowth(sigma=0.02),
    "reporting tree": ReportingTree(delta=0.5),
}
METHODS = [
    engine.PEA(),
    engine.PEA(knots=3),
    engine.PEA(integration="simulation", periods=1000),
    engine.Learning(periods=20_000, tolerance=0.1),
    engine.Projection(degree=(4, 3)),
    engine.Projection(basis="spline", degree=7),
    engine.ValueIteration(),
    engine.TimeIteration(knots=12),
    engine.Perturbation(order=2),
    engine.ExtendedPath(horizon=3),
    engine.MonteCarlo(draws=4, horizon=5),
    engine.Tauchen(nodes=9),
    engine.ClosedForm(),
]
ANALYSES = {
    "policy": lambda s: pd.Series(s.policy()),
    "simulate": lambda s: s.simulate(20),
    "history": lambda s: s.history,
    "coefficients": lambda s: s.coefficients,
    "start": lambda s: engine.solve(s.model, engine.PEA(), s).seconds,
    "accuracy": lambda s: engine.accuracy(s).mean,
    "euler_errors": engine.euler_errors,
    "equation_errors": engine.equation_errors,
    "binding": engine.binding,
    "contraction_rate": lambda s: engine.contraction_rate(s, 20),
    "den_haan_marcet": lambda s: engine.den_haan_marcet(s, samples=1, periods=500).statistics,
    "raise_degree": lambda s: engine.raise_degree(s).seconds,
    "next_degree_gap": lambda s: engine.next_degree_gap(s, 50),
    "standard_errors": lambda s: pd.Series(engine.standard_errors(s)),
    "stability": lambda s: engine.stability(s).max_damping,
    "anatomy": lambda s: engine.anatomy(s).sample,
    "impulse_response": lambda s: engine.impulse_response(s, 4),
    "moments": lambda s: engine.moments(s, periods=1000).select_dtypes("number"),
    "welfare": engine.welfare,
    "yield_curve": lambda s: engine.yield_curve(s, [1, 2]),
    "stock_price": engine.stock_price,
}
#: What must work wherever the method does, on the smooth model.
NEVER_REFUSED = set(ANALYSES) - {"raise_degree", "next_degree_gap", "standard_errors", "stability", "anatomy"}


@cache
def solved(name, method):
    return engine.solve(MODELS[name], method)


def outcomes(solution):
    """For each analysis, whether it worked. Only a ValueError in whole sentences of our own may refuse."""
    worked = {}
    for name, analysis in ANALYSES.items():
        try:
            numbers = np.asarray(analysis(solution), float)
        except ValueError as error:
            assert type(error).__name__ in ("ValueError", "Failure") and str(error).endswith("."), (
                name,
                error,
            )
            assert error.__traceback__ and raised_by_us(error.__traceback__), (name, error)
            worked[name] = False
        else:
            assert not numbers.size or not np.isnan(numbers).all(), name
            worked[name] = True
    return worked


def raised_by_us(trace):
    while trace.tb_next:
        trace = trace.tb_next
    return trace.tb_frame.f_globals["__name__"].startswith("engine.")


@pytest.mark.parametrize("name", MODELS)
@pytest.mark.parametrize("method", METHODS, ids=lambda method: method.label)
def test_each_pair_works_or_refuses_clearly(name, method):
    solution = solved(name, method)
    if not solution.converged:
        assert solution.status is Status.UNSUPPORTED or name in ("kinked", "chain"), solution.reason
        assert solution.cause.endswith(".")
        return
    refused = {analysis for analysis, worked in outcomes(solution).items() if not worked}
    if name in ("smooth", "reporting"):
        assert not refused & NEVER_REFUSED
        assert ("next_degree_gap" in refused) != hasattr(method, "degree")


@pytest.mark.parametrize("method", METHODS[:-1], ids=lambda method: method.label)
@pytest.mark.parametrize(
    ("name", "plain", "variable"),
    [("reporting", MODELS["smooth"], "c"), ("reporting tree", engine.LucasTree(delta=0.5), "p")],
)
def test_a_reporting_line_changes_nothing(name, plain, variable, method):
    ours, theirs = solved(name, method), engine.solve(plain, method)
    assert ours.status is theirs.status
    if ours.converged:
        path = ours.simulate(10)
        assert path[variable].to_numpy() == pytest.approx(theirs.simulate(10)[variable].to_numpy(), rel=1e-9)
        assert path["growth"][1:].to_numpy() == pytest.approx(np.diff(np.log(path[variable])), abs=1e-9)


@dataclass(frozen=True, kw_only=True)
class Inside(engine.Growth):
    """Today's consumption is inside the expectation, so it cannot be found from psi."""

    def equations(p, v):
        v.theta = engine.exp(p.rho * log(v.theta(-1)) + p.sigma * v.shock("eps"))
        v.y = v.theta * v.k(-1) ** p.alpha
        v.equation(1, p.delta * engine.E((v.c(+1) / v.c) ** -p.gamma * (p.alpha * v.y(+1) / v.k + p.mu)))
        v.k = v.y + p.mu * v.k(-1) - v.c
        v.i = v.y - v.c


@pytest.mark.parametrize("method", METHODS, ids=lambda method: method.label)
def test_solve_never_raises_for_equations_that_a_method_cannot_take(method):
    assert engine.solve(Inside(sigma=0.02), method).status in (Status.CONVERGED, Status.UNSUPPORTED)
