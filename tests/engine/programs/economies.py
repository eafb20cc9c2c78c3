"""Programs and populations as a user would write them."""

from dataclasses import dataclass
from functools import cache

import engine
from engine import E, minimum, parameter, power_utility, rouwenhorst


@cache
def solved(model):
    solution = engine.solve(model)
    assert solution.converged, solution.reason
    return solution


@dataclass(frozen=True, kw_only=True)
class Saver(engine.Program):
    r: float = parameter(0.01, above=-1)
    w: float = parameter(1.0, above=0)
    transfer: float = parameter(0.0)
    delta: float = parameter(0.96, above=0)
    gamma: float = parameter(1.0)
    rho: float = parameter(0.966)
    sd: float = parameter(0.5)
    limit: float = parameter(0.0)
    top: float = parameter(200.0)
    points: int = 200

    def equations(p, v):
        v.e = v.chain(*rouwenhorst(7, p.rho, p.sd * (1 - p.rho**2) ** 0.5), mean=1)
        v.a = v.asset(p.top, p.points)
        v.c = (p.delta * E((1 + p.r(+1)) * v.c(+1) ** -p.gamma) + v.m) ** (-1 / p.gamma)
        v.equation(v.c + v.a, (1 + p.r) * v.a(-1) + p.w * v.e + p.transfer)
        v.complementary(v.m, v.a + p.limit)


@dataclass(frozen=True, kw_only=True)
class Neoclassical(engine.HeterogeneousModel):
    """Krusell and Smith's economy as in Auclert, Bardóczy, Rognlie and Straub (2021)."""

    delta: float = parameter(0.98)
    level: float = parameter(1.0)
    points: int = 200

    def equations(p, v):
        v.x = 0.8 * v.x(-1) + 0.01 * v.shock("productivity")
        v.Y = p.level * (1 + v.x) * v.K(-1) ** 0.11
        v.r = 0.11 * v.Y / v.K(-1) - 0.025
        h = v.population(Saver(points=p.points), r=v.r, w=0.89 * v.Y, delta=p.delta)
        v.K = h.mean(h.a)
        v.C = h.mean(h.c)

    def calibration(self):
        return {"free": ("delta", "level"), "fixed": {"r": 0.01, "Y": 1}}

    def statistics(self, steady, people):
        return {"gini": people.gini("a_lag"), "share_at_limit": people.share(people["a"] <= 0)}


@dataclass(frozen=True, kw_only=True)
class Bus(engine.Program):
    """Rust (1987). Mileage is in steps of 5,000 miles."""

    new_engine: float = parameter(10.075)
    upkeep: float = parameter(0.002293)
    delta: float = parameter(0.9999)

    def equations(p, v):
        v.driven = v.chain([0, 1, 2], [[0.3919, 0.5953, 0.0128]] * 3)
        v.x = v.state(0, 89, 90, exact=True)
        v.mileage = minimum(v.x(-1) + v.driven, 89)
        v.V = v.best(
            keep=-p.upkeep * v.mileage + p.delta * E(v.V(+1, x=v.mileage)),
            replace=-p.new_engine + p.delta * E(v.V(+1, x=0)),
            taste=1,
        )


@dataclass(frozen=True, kw_only=True)
class Generation(engine.Program):
    r: float = parameter(0.03, above=-1)
    pay: float = parameter(1.0)
    pension: float = parameter(0.4)

    def equations(p, v):
        v.age = v.ages(21, 80, survival=[1] * 44 + [0.95] * 15)
        v.e = v.chain([0.6, 1.4], [[0.9, 0.1], [0.1, 0.9]])
        v.a = v.asset(60, 150)
        v.old = v.age >= 65
        v.labour = (1 - v.old) * v.e
        alive = v.by_age([1] * 44 + [0.95] * 16)
        v.c = (0.98 * alive * E((1 + p.r(+1)) * v.c(+1) ** -2) + v.m) ** -0.5
        v.equation(v.c + v.a, (1 + p.r) * v.a(-1) + p.pay * v.labour + p.pension * v.old)
        v.complementary(v.m, v.a)


@dataclass(frozen=True, kw_only=True)
class Pensions(engine.HeterogeneousModel):
    """A tax on wages pays the pensions of the same year. The state spends what the dead leave."""

    tax: float = parameter(0.1)

    def equations(p, v):
        v.r = 0.36 * v.k(-1) ** -0.64 - 0.08
        v.w = 0.64 * v.k(-1) ** 0.36
        h = v.population(Generation(), r=v.r, pay=(1 - p.tax) * v.w, pension=v.pension)
        v.equation(v.k * h.mean(h.labour), h.mean(h.a))
        v.equation(v.pension * h.mean(h.old), p.tax * v.w * h.mean(h.labour))

    def steady_guess(self):
        return {"k": 3}


@dataclass(frozen=True, kw_only=True)
class TaxedCapital(engine.HeterogeneousModel):
    """Aiyagari (1994), with a tax on interest that is handed back in equal parts."""

    tax: float = parameter(0.0, at_least=0, below=1)
    first_guess_of_capital: float = 6.0

    def equations(p, v):
        v.r = 0.36 * v.K(-1) ** -0.64 - 0.08
        v.w = 0.64 * v.K(-1) ** 0.36
        v.rebate = p.tax * v.r * v.K(-1)
        h = v.population(Saver(rho=0.9, sd=0.4, gamma=2), r=(1 - p.tax) * v.r, w=v.w, transfer=v.rebate)
        v.K = h.mean(h.a)

    def steady_guess(self):
        return {"K": self.first_guess_of_capital}


@dataclass(frozen=True, kw_only=True)
class SaverOnAGrid(engine.Program):
    """Two incomes, and a rate of interest that is `wedge` higher on debt."""

    wedge: float = parameter(0.0)
    points: int = 600

    def equations(p, v):
        v.e = v.chain([0.5, 1.5], [[0.8, 0.2], [0.2, 0.8]])
        v.a = v.choice(-1, 12, p.points)
        v.c = 1.02 * v.a(-1) + p.wedge * minimum(v.a(-1), 0) + v.e - v.a
        v.V = v.maximise(power_utility(v.c, 2) + 0.95 * E(v.V(+1)), over=v.a, positive=v.c)


@dataclass(frozen=True, kw_only=True)
class Plant(engine.Program):
    """It lets its capital wear out, or pays a fixed cost to choose a new stock."""

    w: float = parameter(1.0, above=0)
    fixed: float = parameter(0.03)

    def equations(p, v):
        v.z = v.chain([0.9, 1.1], [[0.9, 0.1], [0.1, 0.9]])
        v.k = v.choice(0, 8, 240)
        v.n = (0.6 * v.z * v.k(-1) ** 0.25 / p.w) ** 2.5
        v.i = v.k - 0.9 * v.k(-1)
        adjust = v.maximise(-v.i - p.fixed + 0.96 * E(v.V(+1)), over=v.k)
        wait = 0.96 * E(v.V(+1, k=0.9 * v.k(-1)))
        v.V = p.w * v.n / 1.5 + v.best(adjust=adjust, wait=wait, taste=0.01)


@dataclass(frozen=True, kw_only=True)
class LumpyInvestment(engine.HeterogeneousModel):
    fixed: float = parameter(0.03)

    def equations(p, v):
        plants = v.population(Plant(), w=v.w, fixed=p.fixed)
        v.equation(plants.mean(plants.n), 1)
        v.investment = plants.share("adjust") * plants.mean(plants.i, among="adjust")

    def steady_guess(self):
        return {"w": 0.7}


@dataclass(frozen=True, kw_only=True)
class Entrepreneur(engine.Program):
    """It works for a wage or runs a firm, whose capital is at most `leverage` times its wealth."""

    r: float = parameter(0.02, above=-0.06)
    w: float = parameter(1.0, above=0)
    leverage: float = parameter(1.5)

    def equations(p, v):
        v.z = v.chain([0.5, 1.2, 2], [[0.95, 0.04, 0.01], [0.1, 0.85, 0.05], [0.05, 0.1, 0.85]])
        v.a = v.choice(0, 300, 150, bend=1)
        v.k = minimum(p.leverage * v.a(-1), (v.z * (0.15 / (p.r + 0.06) / p.w) ** 0.5) ** 5)
        v.n = (0.5 * v.z * v.k**0.3 / p.w) ** 2
        v.income = v.best(firm=p.w * v.n - (p.r + 0.06) * v.k, job=p.w)
        v.c = (1 + p.r) * v.a(-1) + v.income - v.a
        v.V = v.maximise(power_utility(v.c, 2) + 0.92 * E(v.V(+1)), over=v.a, positive=v.c)


@dataclass(frozen=True, kw_only=True)
class Finance(engine.HeterogeneousModel):
    leverage: float = parameter(1.5)

    def equations(p, v):
        h = v.population(Entrepreneur(), r=v.r, w=v.w, leverage=p.leverage)
        v.equation(h.mean(h.chose_firm * h.k), h.mean(h.a(-1)))
        v.equation(h.mean(h.chose_firm * h.n), h.share("job"))

    def steady_guess(self):
        return {"r": 0.02, "w": 1}


@dataclass(frozen=True, kw_only=True)
class Family(engine.Program):
    r: float = parameter(0.02, above=-1)
    tax: float = parameter(0.0)

    def equations(p, v):
        v.e = v.chain([0.4, 1.0, 1.6], [[0.7, 0.3, 0], [0.1, 0.8, 0.1], [0, 0.3, 0.7]])
        v.a = v.asset(top=40, points=200)
        v.equation(v.c**-2, 0.95 * E((1 + p.r(+1)) * v.c(+1) ** -2) + v.m)
        v.equation(v.c + v.a, (1 + p.r) * v.a(-1) + (1 - p.tax) * v.e)
        v.complementary(v.m, v.a)


@dataclass(frozen=True, kw_only=True)
class PublicDebt(engine.HeterogeneousModel):
    """Families hold the public debt, whose return r was agreed a period before, as i."""

    debt: float = parameter(1.0, above=0)
    #: Whether i is what a Taylor rule leaves after expected inflation, and wealth is counted in dollars.
    nominal: bool = False

    def equations(p, v):
        v.B = p.debt + 0.8 * (v.B(-1) - p.debt) + 0.01 * v.shock("deficit")
        v.r = v.i(-1)
        h = v.population(Family(), r=v.r, tax=(1 + v.r) * v.B(-1) - v.B + 0.1)
        v.C = h.mean(h.c)
        v.unsold = 0.9 - v.C  # 0 at every date, by Walras's law
        if p.nominal:
            v.equation(1.5 * v.pi, v.i + v.pi(+1))
            v.equation(v.wealth / 1e13, h.mean(h.a))
            v.equation(v.wealth, 1e13 * v.B)
        else:
            v.equation(h.mean(h.a), v.B)

    def steady_guess(self):
        return {"i": 0.01}
