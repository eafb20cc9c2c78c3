"""The verdict step by step, its grades, and the tables behind the plots of errors."""

from engine.analysis.accuracy.checks import solving
from engine.analysis.accuracy.cures import Judge, finding_cure, finding_trouble
from engine.analysis.accuracy.doubts import EXACT, percent
from engine.analysis.accuracy.euler import Accuracy, fresh_states
from engine.analysis.accuracy.forecast_errors import DenHaanMarcet, growing_test
from engine.analysis.accuracy.grades import GOOD, GRADES, ROUGH, grade_of
from engine.analysis.accuracy.judging import judging
from engine.analysis.accuracy.refinement import path_gaps
from engine.analysis.accuracy.region import ErrorMap, Region, policy_slice

__all__ = [
    "EXACT",
    "GOOD",
    "GRADES",
    "ROUGH",
    "Accuracy",
    "DenHaanMarcet",
    "ErrorMap",
    "Judge",
    "Region",
    "finding_cure",
    "finding_trouble",
    "fresh_states",
    "grade_of",
    "growing_test",
    "judging",
    "path_gaps",
    "percent",
    "policy_slice",
    "solving",
]
