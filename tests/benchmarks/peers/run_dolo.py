"""Time dolo in its own environment: a JSON list of cases comes in, and a list of results goes out."""

import contextlib
import json
import sys
from pathlib import Path

import numpy as np
from dolo import improved_time_iteration, perturb, time_iteration, yaml_import
from dolo.numeric.grids import ProductGrid, UniformCartesianGrid
from judge import mean_error, timed

MODEL = yaml_import(str(Path(__file__).with_name("growth.yaml")))


def prepare(parameters, states, method, points, width, nodes, sheared, tol):
    """A solve, and a function that makes a rule of its result. The grid is given free of charge."""
    lk, z = states
    shear = np.polyfit(z, lk, 1)[0] if sheared else 0.0
    MODEL.set_calibration(**parameters, shear=shear)
    seen = np.array([lk - shear * z, z])
    middle, reach = seen.mean(axis=1), width * seen.std(axis=1)
    shocks = MODEL.exogenous.discretize(N=nodes, method="gauss-hermite")
    grid = ProductGrid(
        shocks.grid, UniformCartesianGrid(middle - reach, middle + reach, points), ["exo", "endo"]
    )
    MODEL.discretize = lambda: [grid, shocks]
    settings = {"verbose": False, "details": False, "ignore_constraints": True, "tol": tol}

    def solve():
        start = perturb(MODEL, verbose=False, details=False)
        start.eval_is = lambda _, s: start.eval_s(
            s
        )  # dolo's solvers ask for it, and its linear rule lacks it
        if method == "time_iteration":
            return time_iteration(MODEL, dr0=start, **settings)
        return improved_time_iteration(MODEL, dr0=start, invmethod=method, maxit=30, **settings)

    return solve, lambda rule: lambda lk, z: rule.eval_s(np.column_stack([lk - shear * z, z]))[:, 0]


def measure(parameters, states, setup):
    """The error, the seconds of a solve, and those of setting the parameters and solving."""
    solve, as_function = prepare(parameters, np.array(states), **setup)
    rule, seconds = timed(solve)
    _, anew = timed(lambda: (MODEL.set_calibration(**parameters), solve()))
    return mean_error(as_function(rule), parameters, np.array(states)), seconds, anew


if __name__ == "__main__":
    with contextlib.redirect_stdout(sys.stderr):
        results = [measure(*case) for case in json.load(sys.stdin)]
    json.dump(results, sys.stdout)
