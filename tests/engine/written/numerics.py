"""Textbook numerical methods in NumPy and SciPy alone, for solutions to check the engine against."""

from dataclasses import dataclass

import numpy as np
from numpy.polynomial import chebyshev, hermite_e, legendre
from scipy import optimize


def normal_nodes(count):
    nodes, weights = hermite_e.hermegauss(count)
    return nodes, weights / weights.sum()


def fixed_point(update, start, tolerance=1e-11):
    for _ in range(50_000):
        new = update(start)
        if not (change := np.abs(new - start).max()) > tolerance * np.abs(new).max():
            assert np.isfinite(change), "The iteration broke down."
            return new
        start = new
    raise AssertionError("The iteration did not converge.")


@dataclass(frozen=True)
class Autoregression:
    """z' = rho z + sigma eps. Expectations are sums of its density over points (Nyström's method)."""

    rho: float
    sigma: float

    @property
    def sd(self):
        return self.sigma / np.sqrt(1 - self.rho**2)

    def density(self, today, tomorrow):
        gaps = (tomorrow - self.rho * today[:, None]) / self.sigma
        return np.exp(-(gaps**2) / 2) / (self.sigma * np.sqrt(2 * np.pi))

    def grid(self, points, width):
        return np.linspace(-width, width, points) * self.sd

    def probabilities(self, today, grid):
        """A row for each value of today: the chance of each point of an even grid tomorrow."""
        density = self.density(today, grid)
        return density / density.sum(axis=1, keepdims=True)

    def within(self, low, high, flow, discount):
        """The function f(z) = flow(z) + discount E[f(z'), counting only z' between low and high]."""
        nodes, weights = legendre.leggauss(120)
        nodes, weights = low + (nodes + 1) * (high - low) / 2, discount * weights * (high - low) / 2
        values = np.linalg.solve(np.eye(len(nodes)) - self.density(nodes, nodes) * weights, flow(nodes))
        return lambda z: flow(z) + self.density(z, nodes) @ (weights * values)


def solve_euler(period, shock, degree=10, width=5.5):
    """Solve left = E[right'] by Chebyshev least squares, with one stock x and one `Autoregression` z.

    `period(x, z, u)` gives tomorrow's x, left, right and the variables by name, from a choice u.
    x and u are zero in the steady state. The result maps (x, z) to the variables.
    """
    shocks, weights = normal_nodes(7)

    def terms(x, z, reach, degree):
        complete = np.add.outer(np.arange(degree + 1), np.arange(degree + 1)).ravel() <= degree
        return chebyshev.chebvander2d(x / reach[0], z / reach[1], [degree, degree])[..., complete]

    def fit(start, reach, degree, risk=1.0):
        x, z = (np.ravel(a) for a in np.meshgrid(*np.outer(reach, chebyshev.chebpts1(degree + 2))))
        now, later = terms(x, z, reach, degree), shock.rho * z + risk * shock.sigma * shocks[:, None]

        def errors(coefficients):
            stock, left, _, _ = period(x, z, now @ coefficients)
            stock = np.broadcast_to(stock, later.shape)
            right = period(stock, later, terms(stock, later, reach, degree) @ coefficients)[2]
            return weights @ right / left - 1

        first = np.linalg.lstsq(now, start(x, z), rcond=None)[0]
        found = optimize.least_squares(errors, first, method="lm", xtol=1e-10, x_scale=1.0, max_nfev=3000).x
        return lambda x, z: terms(x, z, reach, degree) @ found

    def stock(x, z, rule):
        x, z = np.array([x]), np.array([z])
        return period(x, z, rule(x, z))[0][0]

    step = 1e-3  # the search starts from a rule under which the stock halves, so it finds the stable root
    slope = optimize.newton(lambda slope: stock(step, 0.0, lambda x, z: slope * x) / step - 0.5, 0.0, x1=0.1)
    rule = fit(lambda x, z: slope * x, (step, step), 1, risk=0.0)
    a, b = stock(step, 0.0, rule) / step, stock(0.0, step, rule) / step
    assert abs(a) < 1, "The linear solution is not stable."
    spread = abs(b) * shock.sd * np.sqrt((1 + a * shock.rho) / ((1 - a**2) * (1 - a * shock.rho)))
    for each in (4, degree):
        rule = fit(rule, (width * spread, width * shock.sd), each)
    return lambda x, z: period(x, z, rule(x, z))[3]
