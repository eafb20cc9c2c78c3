"""The map S as Marcet defined it: simulate, then regress what happened on what was known."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from engine.approximation.basis import dense
from engine.arrays import Array, plain
from engine.core.rule import NO_BOUNDS, FittedRule
from engine.core.simulation import check
from engine.methods.pea.beliefs import Family
from engine.methods.pea.kernels import lasting_effects
from engine.methods.pea.sampling import Experiment
from engine.numerics.least_squares import solve_normal
from engine.numerics.updates import UPDATES, Guess, OutOfDomain


@dataclass(frozen=True, eq=False)
class Sample:
    """One simulation. Arrays have a column for each period of each path; `phi` lacks the last period."""

    beta: Array
    rule: FittedRule
    frames: Array
    terms: Array
    psi: Array
    phi: Array


@dataclass(frozen=True, eq=False)
class Links:
    """Derivatives at each date of a sample. An *index* is the polynomial inside a psi."""

    #: Of psi by its index; and of the basis, and of each index, by each state that choices move.
    slope: Array
    terms_by_state: list[Array]
    index_by_state: Array
    #: Arrays (results, causes, dates), whose causes are the indices and then the moved states. `motion`
    #: is of tomorrow's moved states by today's causes, and the others are of phi.
    motion: Array
    phi_today: Array
    phi_tomorrow: Array


class SimulationMap:
    """S(beta) is one Gauss-Newton step of the nonlinear regression of phi on psi.

    Running that regression to the end would give the same fixed point. `weights` is
    explained in `PEA`. With `bounds`, the endogenous states are clipped to a box.
    """

    updates = UPDATES

    def __init__(
        self, family: Family, experiment: Experiment, weights: str, bounds: Array = NO_BOUNDS
    ) -> None:
        self.family, self.model, self.experiment = family, family.model, experiment
        self.weights, self.bounds = weights, bounds

    def simulate(self, beta: Array) -> Sample:
        """The history of an economy that believes beta."""
        rule, system, paths = self.family.rule(beta), self.model.system, self.experiment.paths
        frames = rule.path(self.experiment.start, self.experiment.shocks, self.bounds)
        if len(self.bounds):
            frames[system.carried[system.moved], :-1] = frames[system.moved, 1:]
            frames[system.carried[system.moved], -1] = frames[system.moved, -1]
        check(self.model, frames)
        frames = frames.reshape(len(frames), -1)
        terms = dense(self.family.basis(frames[: len(system.states)]))
        phi = system.integrand(self.model.constants, frames[:, :-paths], frames[:, paths:])
        return Sample(beta, rule, frames, terms, rule.outputs(terms), phi)

    def _regression(self, sample: Sample, e: int) -> tuple[Array, ...]:
        """Regressors, each date's weight, their product, the errors in units of the index, and moments."""
        kept = self.experiment.kept
        regressors, psi = self.family.spans[e] @ sample.terms[:, kept], sample.psi[e, kept]
        slope = psi if self.family.exponential[e] else np.full(len(psi), self.family.units[e])
        weights = np.ones(len(psi)) if self.weights == "relative" else (slope / slope.max()) ** 2
        if self.weights == "heaton":
            weights *= self._sensitivity(sample, e)
        errors = (sample.phi[e, kept.start :] - psi) / slope
        weighted = regressors * weights
        moments = weighted @ regressors.T
        if not np.isfinite(moments.sum() + errors.sum()):
            raise OutOfDomain("the simulated economy explodes")
        return regressors, weights, weighted, errors, moments

    def _sensitivity(self, sample: Sample, e: int) -> Array:
        """How much the controls respond to one psi. `jacobian` takes these weights as given."""
        system, kept = self.model.system, self.experiment.kept
        states, psi = sample.frames[: len(system.states), kept], sample.psi[:, kept]
        by_psi = sample.rule.closure.today.jacobian(self.model.constants, states, psi)[1]
        rows = [system.frame.index(x) for x in system.controls or system.choices]
        response = np.abs(by_psi[rows, e]).sum(axis=0)
        return np.asarray(response / response.max())

    def regress(self, sample: Sample) -> Guess:
        """The change in beta that best predicts phi in this sample."""
        residual, square = np.empty(len(sample.beta)), 0.0
        for e, block in enumerate(self.family.blocks):
            regressors, _, weighted, errors, moments = self._regression(sample, e)
            residual[block] = solve_normal(moments, weighted @ errors)
            change = residual[block] @ regressors
            square += float(change @ change) / len(change)
        return Guess(sample.beta, residual, float(np.sqrt(square)), lambda: self.jacobian(sample, residual))

    def jacobian(self, sample: Sample, residual: Array) -> Array:
        """The derivative of S(beta) - beta. A change acts at each date, and the states carry it on."""
        family, paths, kept = self.family, self.experiment.paths, self.experiment.kept
        fitted, links = slice(kept.start, None), self._links(sample)
        jacobian = np.empty((family.size, family.size))
        for e, block in enumerate(family.blocks):
            terms, weights, weighted, errors, moments = self._regression(sample, e)
            unexplained = errors - residual[block] @ terms

            # How this regression's errors move with the indices and the states, today and tomorrow.
            share, by_own_index = 1 / links.slope[e, kept], -np.ones(len(errors))
            if family.exponential[e]:
                by_own_index += (0 if self.weights == "relative" else 2 * unexplained) - errors
            now, later = (part[e][:, fitted] * share for part in (links.phi_today, links.phi_tomorrow))
            now[e] += by_own_index
            now[len(links.slope) :] += by_own_index * links.index_by_state[e][:, kept]

            # The regressors move with the states too.
            shifts = np.empty((len(links.terms_by_state), *terms.shape))
            for shift, by_state, row in zip(
                shifts, links.terms_by_state, now[len(links.slope) :], strict=True
            ):
                np.matmul(family.spans[e], by_state[:, kept], out=shift)
                row -= residual[block] @ shift
            effects = lasting_effects(
                weighted,
                plain(now),
                plain(later),
                shifts,
                weights * unexplained,
                links.motion,
                kept.start,
                paths,
            )
            change = np.hstack(
                [effect @ sample.terms.T @ span.T for effect, span in zip(effects, family.spans, strict=True)]
            )
            jacobian[block] = solve_normal(moments, change) if np.isfinite(change).all() else np.nan
        return jacobian

    def _links(self, sample: Sample) -> Links:
        family, system, constants = self.family, self.model.system, self.model.constants
        paths, moved, closure = self.experiment.paths, system.moved, sample.rule.closure
        states, slope = sample.frames[: len(system.states)], family.slope(sample.psi)
        terms_by_state = [dense(family.basis.derivative(states, sample.terms, i)) for i in moved]
        index_by_state = np.zeros((len(slope), len(moved), states.shape[1]))
        for k, terms in enumerate(terms_by_state):
            index_by_state[:, k] = sample.rule.weights @ terms / family.units[:, None]

        def through_beliefs(by_state: Array, by_psi: Array, dates: slice) -> Array:
            by_index = by_psi * slope[:, dates]
            total = by_state + np.einsum("iun,ukn->ikn", by_index, index_by_state[:, :, dates])
            return np.concatenate([by_index, total], axis=1)

        today, later = slice(-paths), slice(paths, None)
        frame_x, frame_psi = closure.today.jacobian(constants, states[:, today], sample.psi[:, today])
        frame_x, carried = frame_x[:, moved], system.carried[moved]
        if len(self.bounds):  # a clipped state does not respond
            low, high = self.bounds[moved].T[:, :, None]
            free = (states[moved, later] > low) & (states[moved, later] < high)
            frame_x[carried] *= free[:, None]
            frame_psi[carried] *= free[:, None]
        phi_frame, phi_x, phi_psi = closure.ahead.jacobian(
            constants, sample.frames[:, today], states[:, later], sample.psi[:, later]
        )
        now_x, now_psi = (np.einsum("ewn,wkn->ekn", phi_frame, part) for part in (frame_x, frame_psi))
        return Links(
            slope,
            terms_by_state,
            index_by_state,
            motion=plain(through_beliefs(frame_x[carried], frame_psi[carried], today)),
            phi_today=through_beliefs(now_x, now_psi, today),
            phi_tomorrow=through_beliefs(phi_x[:, moved], phi_psi, later),
        )
