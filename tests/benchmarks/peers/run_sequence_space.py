"""HANK and Krusell and Smith's economy, by sequence-jacobian's own examples.

It prints JSON: for each job, the least processor time of repeated runs and a number to compare.
"""

import json
import sys
import time

import numpy as np

POINTS, HORIZON = 500, 300


def timed(job, repeats=2):
    job()
    seconds = []
    for _ in range(repeats):
        began = time.process_time()
        result = job()
        seconds.append(time.process_time() - began)
    return min(seconds), result


def stages(name, steady, whole, unknowns, targets, shock, small, large, variable):
    seconds, ss = timed(steady)
    yield f"{name}: steady state", (seconds, float(ss["beta"]))
    seconds, linear = timed(lambda: whole.solve_impulse_linear(ss, unknowns, targets, {shock: small(ss)}))
    yield f"{name}: linear response", (seconds, float(linear[variable][0]))
    seconds, path = timed(
        lambda: whole.solve_impulse_nonlinear(ss, unknowns, targets, {shock: large(ss)}, verbose=False), 1
    )
    yield f"{name}: nonlinear path", (seconds, float(path[variable][0]))


def sequence_jacobian():
    from sequence_jacobian.examples import hank, krusell_smith

    still, ss, whole, *_ = hank.dag()
    known = {name: ss[name] for name in still.inputs} | {"nS": 7, "nA": POINTS}
    guess, targets, decay = (
        {"beta": 0.98, "vphi": 0.8},
        {"asset_mkt": 0.0, "NE": 1.0},
        0.61 ** np.arange(HORIZON),
    )

    def calibrated():
        return whole.steady_state(still.solve_steady_state(known, guess, targets, solver="broyden_custom"))

    markets = ["asset_mkt", "labor_mkt", "nkpc_res"]
    shocks = lambda _: -0.0025 * decay, lambda _: -0.01 * decay
    yield from stages("HANK", calibrated, whole, ["w", "Y", "pi"], markets, "rstar", *shocks, "Y")

    still, ss, whole, *_ = krusell_smith.dag()
    known, decay = (
        {name: ss[name] for name in still.inputs} | {"nS": 7, "nA": POINTS},
        0.8 ** np.arange(HORIZON),
    )

    def bracketed():
        bracket = {"beta": (0.98 / 1.01, 0.999 / 1.01)}
        return still.solve_steady_state(known, bracket, {"asset_mkt": 0.0}, solver="brentq")

    shocks = lambda ss: 0.01 * ss["Z"] * decay, lambda ss: -0.1 * ss["Z"] * decay
    yield from stages("Krusell-Smith", bracketed, whole, ["K"], ["asset_mkt"], "Z", *shocks, "K")


if __name__ == "__main__":
    json.dump(dict(sequence_jacobian()), sys.stdout)
