"""Economies that are no list of equations, and the types of their results."""

from engine.households.distribution import PATIENCE, Distribution
from engine.households.stationary import Stationary
from engine.markets.market import Market
from engine.markets.revelation import signal_slice

__all__ = ["PATIENCE", "Distribution", "Market", "Stationary", "signal_slice"]
