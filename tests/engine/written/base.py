"""What every model in this folder has, besides what its author would write."""

from dataclasses import dataclass, replace

import numpy as np

import engine
from engine import parameter

ROUGHNESS = 0.3  # the standard deviation of the log of the factor on each guessed value


@dataclass(frozen=True, kw_only=True)
class Written(engine.Model):
    """A model with no hook but a rough `steady_guess`. The engine knows nothing of its `truth`."""

    guess_seed: float = parameter(0, "0 for the author's guess; any other whole number roughens it")

    def roughly(self, **guess):
        """The guess, with each value multiplied by a random factor unless `guess_seed` is 0."""
        noise = np.random.default_rng(int(self.guess_seed)).normal(0, ROUGHNESS, len(guess))
        factors = np.exp(noise * bool(self.guess_seed))
        return {name: float(x * factor) for (name, x), factor in zip(guess.items(), factors, strict=True)}

    def at_random(self, random):
        """The model at a random point of its sliders, with a roughened guess."""
        sliders = {name: each.slider for name, each in self.ranges().items() if each.slider}
        values = {name: float(random.uniform(*ends)) for name, ends in sliders.items()}
        return replace(self, **values, guess_seed=int(random.integers(1, 2**31)))

    def truth(self, states):
        """Every state and variable by name, given an array for each state. It is right to about 1e-5."""
        states = {name: np.atleast_1d(np.asarray(x, float)) for name, x in states.items()}
        values = {**self.independent_solution(**states), **states}
        return dict(zip(values, np.broadcast_arrays(*values.values()), strict=True))

    def independent_solution(self, **states):
        """The variables that are not states, by a calculation that shares no code with the engine."""
        raise NotImplementedError(f"{self.title} has no independent solution.")
