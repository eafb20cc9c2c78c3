"""Models with many states as a user would write them, and a solution that shares no code with the engine."""

from dataclasses import dataclass

import numpy as np
from scipy import linalg

import engine
from engine import E, exp, log, maximum


@dataclass(frozen=True, kw_only=True)
class PlainCountries(engine.Model):
    """`engine.Countries`, with consumption as what is left after each country's capital is chosen."""

    count: int = 5

    def equations(p, v):
        countries = range(1, p.count + 1)
        for j in countries:
            v[f"theta{j}"] = exp(0.95 * log(v[f"theta{j}"](-1)) + 0.01 * v.shock(f"eps{j}"))
        v.y = sum(v[f"theta{j}"] * v[f"k{j}"](-1) ** 0.36 for j in countries) / p.count
        v.c = v.y + sum(0.975 * v[f"k{j}"](-1) - v[f"k{j}"] for j in countries) / p.count
        for j in countries:
            k, theta = v[f"k{j}"], v[f"theta{j}"]
            v[f"k{j}"] = E(0.99 * v.c / v.c(+1) * (0.36 * theta(+1) * k**-0.64 + 0.975) * k)

    def steady_guess(self):
        return {"y": 3.7, "c": 2.7, **{f"k{j + 1}": 38 for j in range(self.count)}}


@dataclass(frozen=True, kw_only=True)
class IrreversibleCountries(engine.Model):
    """Capital is costly to adjust, and no country can invest less than nothing."""

    count: int = 4
    sigma: float = engine.parameter(0.02, "size of shocks", above=0)

    def equations(p, v):
        countries, delta, mu, alpha, cost = range(1, p.count + 1), 0.96, 0.98, 0.3, 0.5
        spent = 0
        for j in countries:
            v[f"theta{j}"] = exp(0.9 * log(v[f"theta{j}"](-1)) + p.sigma * v.shock(f"eps{j}"))
            k, theta, g = v[f"k{j}"], v[f"theta{j}"], v[f"g{j}"]
            v[f"k{j}"] = g * k(-1)
            payoff = alpha * theta(+1) * k ** (alpha - 1) + cost / 2 * (g(+1) ** 2 - 1)
            v[f"q{j}"] = delta * v.c * E((payoff + mu * (1 - v[f"m{j}"](+1))) / v.c(+1))
            wish = 1 + (v[f"q{j}"] - 1) / cost
            v[f"g{j}"] = maximum(wish, mu)
            v[f"m{j}"] = cost * (g - wish)
            spent += k - mu * k(-1) + cost / 2 * k(-1) * (g - 1) ** 2 - theta * k(-1) ** alpha
        v.c = -spent / p.count

    def steady_guess(self):
        return {"c": 1.8, **{f"{x}{j + 1}": y for j in range(self.count) for x, y in [("k", 9.6), ("m", 0)]}}


def consumption_of_countries(model, k_lag, theta):
    """`Countries` through three aggregates, by collocation. The arguments are arrays (countries, points).

    With e = 1 / (1 - alpha), capital goes to each country in proportion to theta^(rho e). The world then
    depends on its wealth, and on the mean M and variance V of log productivity across countries, whose
    laws of motion are known. What this leaves out is of third order in the dispersion.
    """
    n, alpha, rho, sigma, e = model.count, model.alpha, model.rho, model.sigma, 1 / (1 - model.alpha)
    k = (alpha / (1 / model.delta - model.mu)) ** e
    wealth, spread = k**alpha + model.mu * k, sigma**2 / (1 - rho**2)

    def terms(w, m, v):
        x = np.broadcast_arrays(10 * np.log(w / wealth), 10 * m, 10 * (v - spread))
        powers = [(a, b, c) for a in range(4) for b in range(4 - a) for c in range(2 if a + b < 3 else 1)]
        return np.stack([x[0] ** a * x[1] ** b * x[2] ** c for a, b, c in powers], axis=-1)

    draws = np.random.default_rng(0).standard_normal((3, 200, 1))
    w, m, v = wealth * np.exp(0.02 * draws[0]), 0.01 * draws[1], spread * (1 + 0.3 * draws[2])
    nodes, weights = np.polynomial.hermite_e.hermegauss(5)
    shock, weights = sigma * nodes / n**0.5, weights / weights.sum()
    later = rho * m + shock, rho**2 * v + sigma**2 * (1 - 1 / n)
    productivity = np.exp(later[0] + e * rho**2 * v / 2 + sigma**2 * (1 - 1 / n) / 2)
    design, c = terms(w, m, v)[:, 0], (k**alpha - (1 - model.mu) * k) * (w / wealth) ** 0.6
    fit = linalg.pinv(design)
    for _ in range(1500):
        saved = w - c
        output = productivity * saved**alpha
        c_later = np.exp(terms(output + model.mu * saved, *later) @ (fit @ np.log(c[:, 0])))
        expected = (c_later**-model.gamma * (alpha * output / saved + model.mu)) @ weights
        c = (c + (model.delta * expected[:, None]) ** (-1 / model.gamma)) / 2
    now = (theta * k_lag**alpha + model.mu * k_lag).mean(0), np.log(theta).mean(0), np.log(theta).var(0)
    return np.exp(terms(*now) @ (fit @ np.log(c[:, 0])))
