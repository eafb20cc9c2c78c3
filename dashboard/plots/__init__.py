"""Tables in, plots out. The pages and the lessons draw the same ones."""

from dashboard.plots import agents, data, households, information, programs, race, rates, stocks
from dashboard.plots.axes import Axis
from dashboard.plots.cards import Note, Plot, Table
from dashboard.plots.convergence import coefficient_plot, distance_plot
from dashboard.plots.marks import Arrows, Band, Bars, Dots, Heatmap, Level, Line, Shade, Words
from dashboard.plots.palette import Style, nth, style
from dashboard.plots.responses import history_plot, response_plot
from dashboard.plots.state_space import error_plot, policy_plot
from dashboard.plots.term_structure import term_structure_plot

__all__ = [
    "Arrows",
    "Axis",
    "Band",
    "Bars",
    "Dots",
    "Heatmap",
    "Level",
    "Line",
    "Note",
    "Plot",
    "Shade",
    "Style",
    "Table",
    "Words",
    "agents",
    "coefficient_plot",
    "data",
    "distance_plot",
    "error_plot",
    "history_plot",
    "households",
    "information",
    "nth",
    "policy_plot",
    "programs",
    "race",
    "rates",
    "response_plot",
    "stocks",
    "style",
    "term_structure_plot",
]
