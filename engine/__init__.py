"""Solve nonlinear rational-expectations models, by parameterized expectations and its rivals.

>>> import engine
>>> solution = engine.solve(engine.Growth(gamma=2), engine.PEA(degree=3))
>>> solution.converged, round(engine.accuracy(solution).mean)
(True, -5)
"""

from engine.analysis.accuracy import accuracy, euler_errors
from engine.analysis.bonds import yield_curve
from engine.analysis.impulse import impulse_response
from engine.analysis.stability import stability
from engine.core.model import Model
from engine.core.settings import parameter
from engine.core.solution import Solution
from engine.core.solve import iterate, solve
from engine.core.status import Status
from engine.equations.notation import E, exp, log, maximum, minimum
from engine.methods.closed_form import ClosedForm
from engine.methods.pea.method import PEA
from engine.methods.perturbation import Perturbation
from engine.models.growth import Growth
from engine.warming import warm

__all__ = [
    "PEA",
    "ClosedForm",
    "E",
    "Growth",
    "Model",
    "Perturbation",
    "Solution",
    "Status",
    "accuracy",
    "euler_errors",
    "exp",
    "impulse_response",
    "iterate",
    "log",
    "maximum",
    "minimum",
    "parameter",
    "solve",
    "stability",
    "warm",
    "yield_curve",
]
