"""The sweeps whose checkpoints lie beside this file. Each release wrote its own, from these arguments."""

from functools import partial

import engine

FILE = "var x; varexo e; parameters r; r = 0.5; model; x = r*x(-1) + e; end; shocks; var e; stderr 0.1; end;"
SHARE = 2.0


def saving(solution):
    policy = solution.policy()
    return {"error": policy["k"] / policy["y"]}


def scaled(solution, share=None):
    return {"k": (share or SHARE) * solution.policy()["k"]}


RATES = (engine.Growth(mu=0), engine.PEA(degree=1), {"delta": [0.9, 0.95]})
#: For each, the model, the method, the grid and the measure.
SWEEPS = {
    "growth": (engine.Growth(gamma=2), engine.PEA(degree=3), {"rho": [0.5, 0.9], "delta": [0.95, 1.5]}, None),
    "file": (engine.parse_mod(FILE), engine.Perturbation(), {"r": [0.5]}, None),
    "projection": (engine.IrreversibleGrowth(), engine.Projection(degree=2), {"gamma": [1]}, None),
    "market": (engine.GrossmanMarket(), engine.HermiteProjection(degree=1), {"variance": [0.04]}, None),
    "own_error": (*RATES, saving),
    "global": (*RATES, scaled),
    "partial": (*RATES, partial(scaled, share=3.0)),
}


def run(name, path, **changes):
    model, method, grid, measure = SWEEPS[name]
    arguments = {"model": model, "method": method, "grid": grid} | ({"measure": measure} if measure else {})
    return engine.sweep(**arguments | changes, checkpoint=path)
