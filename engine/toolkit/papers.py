"""The papers' exhibits one at a time, and their published figures."""

from engine.papers.den_haan_marcet import TABLE_1
from engine.papers.findings import Curve, Exhibit, Paper, Result, Verdict
from engine.papers.judd_agents import box_errors
from engine.papers.replicate import PAPERS, exhibits, tabulate

__all__ = [
    "PAPERS",
    "TABLE_1",
    "Curve",
    "Exhibit",
    "Paper",
    "Result",
    "Verdict",
    "box_errors",
    "exhibits",
    "tabulate",
]
