"""A file's utility, discount factor and dividends, given as expressions, for welfare and asset prices."""

from __future__ import annotations

import re
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import lru_cache
from typing import Self

import numpy as np

from engine.arrays import Array
from engine.core.model import ByName
from engine.core.status import Failure, Status
from engine.equations.algebra import evaluate
from engine.equations.symbols import Expr, Parameter, Variable, in_order
from engine.modfile.errors import ModFileError, did_you_mean, excerpt
from engine.modfile.expressions import Budget, Scope, build
from engine.modfile.grammar import Parser
from engine.modfile.parameters import Parameterised
from engine.modfile.source import Source
from engine.modfile.statements import Statement
from engine.modfile.text import decode

CONSUMPTION = re.compile(r"\s*(?:(?P<level>\w+)|exp\(\s*(?P<log>\w+)\s*\))\s*")
DIVIDEND = "the dividend "  # how the key of a stock's expression begins
EXAMPLES = {
    "utility": "utility='log(c)'",
    "discount_factor": "discount_factor='beta*c/c(+1)'",
    "dividends": "dividends={'firm': 'y - w*n - i'}",
    "consumption": "consumption='c'",
}


@dataclass(frozen=True, kw_only=True)
class WithPreferences(Parameterised):
    #: Each expression that `with_preferences` was given, under the name of its argument.
    preferences: tuple[tuple[str, str], ...] = field(default=(), repr=False)

    def with_preferences(
        self,
        *,
        utility: str | None = None,
        discount_factor: str | None = None,
        dividends: Mapping[str, str] | None = None,
        consumption: str | None = None,
    ) -> Self:
        """The same model, with what welfare and asset prices need, as expressions in the file's language.

        `utility` is one period's. `discount_factor` is the value today of one unit of consumption
        tomorrow. `dividends` names each stock and what it pays. `consumption` is "c", or "exp(c)" if
        the variable c is its log, and serves to measure welfare in shares of consumption.

        >>> import engine
        >>> model = engine.read_mod(engine.example_mod("growth"))
        >>> model = model.with_preferences(discount_factor="delta*(c(+1)/c)^-gamma")
        >>> round(float(model.discount_factor({"c": 1.0}, {"c": 1.0})), 2)
        0.95
        """
        if not isinstance(dividends, Mapping | None):
            raise ValueError(f"dividends must be like {EXAMPLES['dividends']}, but it is {dividends!r}.")
        named = {"utility": utility, "discount_factor": discount_factor, "consumption": consumption}
        given = {name: text for name, text in named.items() if text is not None}
        given |= {f"{DIVIDEND}{name}": text for name, text in (dividends or {}).items()}
        for name, text in given.items():
            if not isinstance(text, str):
                raise ValueError(f"{name} must be an expression in quotes, but it is {text!r}.")
            _formula(self.source, name, text)
        if consumption is not None:
            found = CONSUMPTION.fullmatch(consumption)
            if not found or (found["level"] or found["log"]) not in self.source.variables:
                raise ValueError(
                    f"consumption must be a variable, as in 'c' or 'exp(c)', not {consumption!r}."
                )
        return replace(self, preferences=tuple((dict(self.preferences) | given).items()))

    def utility(self, frame: ByName) -> Array:
        return self._evaluated("utility", frame)

    def discount_factor(self, today: ByName, tomorrow: ByName) -> Array:
        return self._evaluated("discount_factor", today, tomorrow)

    def dividends(self, frame: ByName, wage: float) -> ByName:
        if not (keys := [key for key, _ in self.preferences if key.startswith(DIVIDEND)]):
            raise self._not_given("dividends")
        return {key.removeprefix(DIVIDEND): self._evaluated(key, frame) for key in keys}

    def scale_consumption(self, frame: ByName, factor: float) -> ByName:
        if not (found := CONSUMPTION.fullmatch(dict(self.preferences).get("consumption", ""))):
            raise self._not_given("consumption")
        if name := found["level"]:
            return {**frame, name: factor * frame[name]}
        return {**frame, found["log"]: frame[found["log"]] + np.log(factor)}

    def _evaluated(self, name: str, *frames: ByName) -> Array:
        """One of the expressions, from today's variables and then tomorrow's. They broadcast."""
        if (text := dict(self.preferences).get(name)) is None:
            raise self._not_given(name)
        numbers = self.calibration.numbers
        found = evaluate(
            _formula(self.source, name, text),
            lambda x: frames[x.shift][x.label] if isinstance(x, Variable) else numbers[x.name],
        )
        shape = np.broadcast_shapes(*(np.shape(x) for frame in frames for x in frame.values()))
        return np.full(shape, found, float)

    def _not_given(self, name: str) -> Failure:
        advice = f"Use model.with_preferences({EXAMPLES[name]}), or the like, to give it."
        return Failure(Status.UNSUPPORTED, f"A Dynare file does not state its {name}.", advice)


@lru_cache(maxsize=64)
def _formula(source: Source, argument: str, text: str) -> Expr:
    """Read the expression that was given for this argument."""

    def meaning(name: str, line: int) -> Expr:
        if name in source.variables:
            return Variable.at(name, -1 if name in source.predetermined else 0)
        if name in source.settable or name in source.calibrated:
            return Parameter(name)
        raise ModFileError(
            f"{name} is no variable, nor a parameter with a value.{did_you_mean(name, source.labels)}"
        )

    most_lead = int(argument == "discount_factor")
    plain = " ".join(decode(text).split()).rstrip(";")
    statement = Statement(plain, plain, [1])
    scope = Scope(meaning, source.labels.__contains__, Budget(), dated=True)
    try:
        expr = build(Parser()(statement, "condition").children[0], statement, scope)
    except ModFileError as error:
        raise ValueError(f"In {argument}, `{excerpt(text)}`: {error.problem}") from None
    if misdated := [
        symbol for symbol in in_order(expr.atoms(Variable)) if not 0 <= symbol.shift <= most_lead
    ]:
        dates = "today's and tomorrow's variables" if most_lead else "today's variables"
        advice = "Give that a variable of its own in the file."
        raise ValueError(f"{argument} takes only {dates}, but it has {misdated[0]}. {advice}")
    return expr
