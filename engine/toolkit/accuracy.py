"""The verdict step by step, its grades, and the tables behind the plots of errors."""

from engine.analysis.accuracy.doubts import percent
from engine.analysis.accuracy.euler import Accuracy, fresh_states
from engine.analysis.accuracy.forecast_errors import DenHaanMarcet, growing_test
from engine.analysis.accuracy.grades import GRADES, ROUGH
from engine.analysis.accuracy.judging import judging
from engine.analysis.accuracy.refinement import path_gaps
from engine.analysis.accuracy.region import ErrorMap

__all__ = [
    "GRADES",
    "ROUGH",
    "Accuracy",
    "DenHaanMarcet",
    "ErrorMap",
    "fresh_states",
    "growing_test",
    "judging",
    "path_gaps",
    "percent",
]
