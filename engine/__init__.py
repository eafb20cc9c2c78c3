"""Solve nonlinear rational-expectations models, by parameterized expectations and its rivals.

>>> import engine
>>> solution = engine.solve(engine.Growth(gamma=2), engine.PEA(degree=3))
>>> solution.converged, round(engine.accuracy(solution).mean)
(True, -5)
"""

from engine.analysis.accuracy.constraints import binding
from engine.analysis.accuracy.contraction import contraction_rate
from engine.analysis.accuracy.equation_errors import equation_errors
from engine.analysis.accuracy.euler import accuracy, euler_errors
from engine.analysis.accuracy.forecast_errors import den_haan_marcet
from engine.analysis.accuracy.grades import Verdict
from engine.analysis.accuracy.refinement import next_degree_gap, path_gap, raise_degree, seed_spread
from engine.analysis.accuracy.region import error_map
from engine.analysis.accuracy.sampling_error import standard_errors
from engine.analysis.accuracy.verdict import verdict
from engine.analysis.beliefs.iteration import anatomy
from engine.analysis.beliefs.stability import stability
from engine.analysis.dynamics.follow import follow
from engine.analysis.dynamics.impulse import impulse_response
from engine.analysis.dynamics.linear_moments import linear_moments
from engine.analysis.dynamics.moments import moments
from engine.analysis.dynamics.states import state_after
from engine.analysis.dynamics.transition import transition
from engine.analysis.dynamics.welfare import consumption_equivalent, cost_of_cycles, welfare
from engine.analysis.prices.asset_responses import asset_response
from engine.analysis.prices.bond_regressions import yield_curve_by_regression
from engine.analysis.prices.bonds import term_structure, yield_curve
from engine.analysis.prices.curve_shapes import curve_shape, shape_map, yield_history
from engine.analysis.prices.stock_cycle import stock_cycle
from engine.analysis.prices.stocks import equity_premium, stock_price, stock_returns, wage_for_volatility
from engine.analysis.prices.us_stocks import US_STOCKS
from engine.approximation.forms import Approximation
from engine.automatic import Automatic, iterate, solve
from engine.core.method import Iterate, Method
from engine.core.model import Model
from engine.core.rule import Rule
from engine.core.settings import parameter
from engine.core.solution import Solution
from engine.core.status import Advice, Failure, Status
from engine.data.estimate import estimate, estimating
from engine.data.files import read_data
from engine.data.fit import Fit
from engine.data.moments import data_moments
from engine.data.us import us_data
from engine.equations.discretisation import rouwenhorst, tauchen
from engine.equations.notation import E, exp, log, maximum, minimum, normcdf, sqrt
from engine.households.histories import capital_paths, recession, wealth_distribution
from engine.households.judging import law_accuracy
from engine.households.method import LawOfMotion
from engine.households.model import KrusellSmith
from engine.households.stationary import aiyagari
from engine.markets.errors import market_errors
from engine.markets.hermite.method import HermiteProjection
from engine.markets.models import GammaGaussianMarket, GrossmanMarket
from engine.markets.pooling import pooled_equilibrium
from engine.markets.revelation import revelation, trades
from engine.methods.closed_form import ClosedForm
from engine.methods.ergodic import ErgodicProjection
from engine.methods.homotopy import homotopy
from engine.methods.learning.method import Learning
from engine.methods.paths.methods import ExtendedPath, MonteCarlo
from engine.methods.pea.method import PEA
from engine.methods.perturbation import Perturbation
from engine.methods.projection.method import Projection
from engine.methods.tauchen import Tauchen
from engine.methods.time_iteration.method import TimeIteration
from engine.methods.value_iteration import ValueIteration
from engine.models.arellano import Arellano
from engine.models.blend import Blend
from engine.models.buffer_stock import BufferStock
from engine.models.countries import Countries
from engine.models.epstein_zin import EpsteinZin
from engine.models.generations import Generations
from engine.models.growth import Growth
from engine.models.habit import HabitTree
from engine.models.hank import Hank
from engine.models.hopenhayn import Hopenhayn
from engine.models.huggett import Huggett
from engine.models.irreversible import IrreversibleGrowth
from engine.models.life_cycle import LifeCycle
from engine.models.linear_market import LinearMarket
from engine.models.lucas import LucasTree
from engine.models.many_agents import ManyAgents
from engine.models.mccall import McCall
from engine.models.mehra_prescott import MehraPrescott
from engine.models.mixed_utility import MixedUtilityGrowth
from engine.models.new_keynesian import NewKeynesian
from engine.models.ramsey import Ramsey
from engine.models.storage import Storage
from engine.models.sudden_stop import SuddenStop
from engine.modfile.files import example_mod, parse_mod, read_mod
from engine.papers.marcet_table import marcet_table
from engine.papers.replicate import replicate
from engine.programs.cross_section import CrossSection
from engine.programs.heterogeneous import HeterogeneousModel
from engine.programs.method import DynamicProgramming
from engine.programs.notation import power_utility
from engine.programs.panels import panel
from engine.programs.program import Program
from engine.programs.sequence_space import SequenceSpace, jacobian
from engine.studies.race.standings import race, racing
from engine.studies.wealth import aggregation_gap, type_responses, wealth_shares
from engine.sweeps.table import sweep
from engine.warming import warm

__all__ = [
    "PEA",
    "US_STOCKS",
    "Advice",
    "Approximation",
    "Arellano",
    "Automatic",
    "Blend",
    "BufferStock",
    "ClosedForm",
    "Countries",
    "CrossSection",
    "DynamicProgramming",
    "E",
    "EpsteinZin",
    "ErgodicProjection",
    "ExtendedPath",
    "Failure",
    "Fit",
    "GammaGaussianMarket",
    "Generations",
    "GrossmanMarket",
    "Growth",
    "HabitTree",
    "Hank",
    "HermiteProjection",
    "HeterogeneousModel",
    "Hopenhayn",
    "Huggett",
    "IrreversibleGrowth",
    "Iterate",
    "KrusellSmith",
    "LawOfMotion",
    "Learning",
    "LifeCycle",
    "LinearMarket",
    "LucasTree",
    "ManyAgents",
    "McCall",
    "MehraPrescott",
    "Method",
    "MixedUtilityGrowth",
    "Model",
    "MonteCarlo",
    "NewKeynesian",
    "Perturbation",
    "Program",
    "Projection",
    "Ramsey",
    "Rule",
    "SequenceSpace",
    "Solution",
    "Status",
    "Storage",
    "SuddenStop",
    "Tauchen",
    "TimeIteration",
    "ValueIteration",
    "Verdict",
    "accuracy",
    "aggregation_gap",
    "aiyagari",
    "anatomy",
    "asset_response",
    "binding",
    "capital_paths",
    "consumption_equivalent",
    "contraction_rate",
    "cost_of_cycles",
    "curve_shape",
    "data_moments",
    "den_haan_marcet",
    "equation_errors",
    "equity_premium",
    "error_map",
    "estimate",
    "estimating",
    "euler_errors",
    "example_mod",
    "exp",
    "follow",
    "homotopy",
    "impulse_response",
    "iterate",
    "jacobian",
    "law_accuracy",
    "linear_moments",
    "log",
    "marcet_table",
    "market_errors",
    "maximum",
    "minimum",
    "moments",
    "next_degree_gap",
    "normcdf",
    "panel",
    "parameter",
    "parse_mod",
    "path_gap",
    "pooled_equilibrium",
    "power_utility",
    "race",
    "racing",
    "raise_degree",
    "read_data",
    "read_mod",
    "recession",
    "replicate",
    "revelation",
    "rouwenhorst",
    "seed_spread",
    "shape_map",
    "solve",
    "sqrt",
    "stability",
    "standard_errors",
    "state_after",
    "stock_cycle",
    "stock_price",
    "stock_returns",
    "sweep",
    "tauchen",
    "term_structure",
    "trades",
    "transition",
    "type_responses",
    "us_data",
    "verdict",
    "wage_for_volatility",
    "warm",
    "wealth_distribution",
    "wealth_shares",
    "welfare",
    "yield_curve",
    "yield_curve_by_regression",
    "yield_history",
]
