"""Models as a newcomer writes them, with a rough guess and no other hook, each at its default values.

`model.at_random(generator)` draws its sliders and roughens its guess. `model.truth(states)` gives every
variable by a calculation that shares no code with the engine, and `true_history` a simulation of that.
"""

from dataclasses import dataclass

import numpy as np

import engine
from tests.engine.written import assets, kinks, production, savers

#: Each has a single long run, and one equilibrium near its steady state, at every point of its sliders.
SOLVABLE = [
    production.Hours(),
    production.GrowthInLogs(),
    production.GrowthInDollars(),
    production.GrowthInTinyUnits(),
    production.TobinsQ(),
    production.OpenEconomy(),
    production.Fishery(),
    production.Inventories(),
    assets.GrowingTree(),
    assets.Money(),
    assets.Volatility(),
    assets.Habit(),
    assets.TermStructure(),
    assets.Disaster(),
    assets.LongRunRisk(),
    kinks.JobSearch(),
    kinks.FirmExit(),
    kinks.TargetZone(),
    kinks.LowerBound(),
    kinks.Matching(),
    savers.Saver(),
    savers.SaverWithDeepLimit(),
    savers.SaverNearNaturalLimit(),
    savers.SaverWithZeroIncome(),
    savers.TwoAgents(),
]
#: These have a `truth` too, but no long run that a simulation could show.
WITHOUT_LONG_RUN = [assets.AbsorbedTree(), assets.StuckTree(), savers.PatientSaver(), savers.Cake()]
WITHOUT_TRUTH = [savers.StockAndBond(), savers.StockAndBondWithHooks()]
WRITTEN = [*SOLVABLE, *WITHOUT_LONG_RUN, *WITHOUT_TRUTH]

#: (model, state, values), from closed forms and from grids that were computed apart from `truth`.
RIGHT_VALUES = [
    (assets.Disaster(), {"d": 1, "g": 1}, {"pd": 22.342874, "rf": 1.019331, "re": 1.064134}),
    (assets.LongRunRisk(), {"x": 0}, {"pc": 518.209, "pd": 254.387, "rf": 1.002170}),
    (assets.AbsorbedTree(), {"d": [0.8, 1, 1.2]}, {"q": [15.2, 17.895349, 22.8]}),
    (assets.StuckTree(), {"d": 1}, {"q": 19}),
    (kinks.JobSearch(), {"w": 1}, {"wbar": 1.390644}),
    (kinks.JobSearch(sigma=0.5), {"w": 1}, {"wbar": 1.914272}),
    (kinks.LowerBound(), {"d": 1}, {"c": 0.912785, "pi": 1.004951}),
    (kinks.Matching(), {"n_lag": 0.95, "x": 1}, {"J": 2.58393, "theta": 0.635964}),
    (savers.Saver(), {"a_lag": 0.5, "y": 1}, {"c": 0.93552}),
    (savers.SaverWithDeepLimit(), {"a_lag": 0.5, "y": 1}, {"c": 1.09826}),
    (savers.SaverNearNaturalLimit(), {"a_lag": 0.5, "y": 1}, {"c": 1.09826}),
    (savers.SaverWithZeroIncome(), {"a_lag": 0.4, "y": 1}, {"c": 0.97999}),
    (savers.PatientSaver(), {"a_lag": 0, "y": 1}, {"c": 0.8091}),
    (savers.Cake(), {"w_lag": 1}, {"c": 0.05}),
    (savers.TwoAgents(), {"b_lag": 0.01, "e": 0.38}, {"c1": 0.470665, "q": 0.955361, "b": -0.084434}),
]


@dataclass(frozen=True, eq=False)
class TrueRule(engine.Rule):
    """A model's `truth` as a rule, so that the engine can simulate it and put it into the equations."""

    def frames(self, states):
        truth = self.model.truth(self.model.named(states))
        return np.array([truth[name] for name in self.model.system.names])


def true_history(model, paths=200, periods=150):
    """Every state and variable by name, where each of many true economies stands after some periods."""
    shocks = np.random.default_rng(0).standard_normal((len(model.system.shocks), periods, paths))
    start = np.repeat(model.steady_frame[: len(model.states), None], paths, axis=1)
    return model.named(TrueRule(model).path(start, shocks)[:, -1])


def true_errors(solution, truth):
    """Each variable's mean gap from a `true_history`, over its mean size or, if larger, its spread.

    Multipliers are left out.
    """
    model = solution.model
    found = solution.policy(**{name: truth[name] for name in model.states})
    return {
        name: np.abs(found[name] - truth[name]).mean()
        / max(np.abs(truth[name]).mean(), truth[name].std(), 1e-300)
        for name in model.variables
        if name not in model.system.multipliers
    }
