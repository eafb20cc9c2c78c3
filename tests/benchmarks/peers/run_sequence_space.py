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


def econ_ark():
    """Its solver for a Markov income, age by age. That gives consumption rules, and no distribution."""
    from HARK.ConsumptionSaving.ConsIndShockModel import ConsumerSolution
    from HARK.ConsumptionSaving.ConsMarkovModel import solve_one_period_ConsMarkov
    from HARK.distributions import DiscreteDistributionLabeled
    from HARK.interpolation import LinearInterp, MargValueFuncCRRA
    from sequence_jacobian.grids import markov_rouwenhorst

    e, _, moves = markov_rouwenhorst(0.95, 0.5, 7)
    years, ones, grid = np.arange(60).clip(max=39), np.ones(7), np.geomspace(0.25, 150.25, 200)[1:] - 0.25
    pay = np.outer(np.exp(0.04 * years - 0.0008 * years**2) * np.where(np.arange(60) > 39, 0.5, 1), e)
    names, eat = ["PermShk", "TranShk"], LinearInterp([0, 1], [0, 1])
    incomes = [
        [DiscreteDistributionLabeled(np.ones(1), np.array([[1], [y]]), var_names=names) for y in row]
        for row in pay
    ]
    last = ConsumerSolution(
        cFunc=[eat] * 7,
        vFunc=[None] * 7,
        vPPfunc=[None] * 7,
        vPfunc=[MargValueFuncCRRA(eat, 2)] * 7,
        mNrmMin=0 * ones,
        hNrm=0 * ones,
        MPCmin=ones,
        MPCmax=ones,
    )

    def job():
        later = last
        for age in reversed(range(59)):
            chances = moves if age < 39 else np.eye(7)
            later = solve_one_period_ConsMarkov(
                later, incomes[age + 1], ones, 0.96, 2.0, 1.03 * ones, ones, chances, 0.0, grid, False, False
            )
        return float(later.cFunc[6](pay[0, 6]))

    yield "Life cycle", timed(job)


if __name__ == "__main__":
    json.dump(dict([*sequence_jacobian(), *econ_ark()]), sys.stdout)
