"""The engine's names and numbers, as a reader should see them."""

from __future__ import annotations

import math
import re
from collections.abc import Mapping

import pandas as pd

from dashboard.plots.axes import RAISED, number
from engine.toolkit.accuracy import Accuracy, percent

GREEK = {
    "alpha": "α",
    "beta": "β",
    "gamma": "γ",
    "delta": "δ",
    "theta": "θ",
    "lambda": "λ",
    "mu": "μ",
    "rho": "ρ",
    "sigma": "σ",
    "psi": "ψ",
    "phi": "φ",
    "xi": "ξ",
    "kappa": "κ",
    "eps": "ε",
    "habit": "h",
}
SYMBOLS = {**GREEK, "marginal_utility": "u′"}
PERIODS: dict[float, str] = {1: "year", 2: "half-year", 4: "quarter", 12: "month", 52: "week", 365: "day"}
LOWERED = str.maketrans("0123456789", "₀₁₂₃₄₅₆₇₈₉")


def symbol(name: str) -> str:
    """A variable's or a parameter's name as a paper would print it.

    >>> symbol("theta"), symbol("k_lag"), symbol("k2"), symbol("k2_lag")
    ('θ', 'k₋₁', 'k₂', 'k₂,₋₁')
    """
    stem = name.removesuffix("_lag")
    letters = stem.rstrip("0123456789")
    index = stem.removeprefix(letters).translate(LOWERED)
    return SYMBOLS.get(letters, letters) + ",".join(filter(None, (index, "₋₁" * (stem != name))))


def in_symbols(sentence: str) -> str:
    """One of the engine's sentences, with symbols for its code names, and numbers as people write them.

    >>> in_symbols("k_lag and marginal_utility leave the box.")
    'k₋₁ and u′ leave the box.'
    >>> in_symbols("The distance grew from 7.26e-08 to 1.5e+04.")
    'The distance grew from 7.26 × 10⁻⁸ to 15,000.'
    """
    sentence = re.sub(r"(?<![\w.])(\d(?:\.\d+)?)e([+-]\d{2,3})\b", _without_e, sentence)
    return re.sub(r"\b(\w+_lag|marginal_utility)\b", lambda name: symbol(name[0]), sentence)


def _without_e(found: re.Match[str]) -> str:
    if -4 <= (power := int(found[2])) < 7:
        return number(float(found[0]))
    return f"{found[1]} × 10{str(power).translate(RAISED)}".removeprefix("1 × ")


def share(part: float) -> str:
    """A part of a whole, which rounding never turns into none or all.

    >>> share(0.162), share(0.00473), share(0.9962), share(0)
    ('16%', '0.47%', '99.62%', '0%')
    """
    return percent(part) if part < 0.99 else f"{number(100 * part, 5)}%"


def error_in_words(error: float, hedge: str = "") -> str:
    """A relative error or gap in percent, unless it is too small for that. `hedge` goes before a figure.

    >>> error_in_words(0.002, "about "), error_in_words(3e-10, "about "), error_in_words(math.nan)
    ('about 0.2%', 'next to nothing', 'unknown')
    """
    if math.isnan(error):
        return "unknown"
    return hedge + percent(error) if error >= 1e-8 else "next to nothing"


def method_in_words(sentence: str) -> str:
    """One of the engine's sentences, with words for the names of its classes of methods.

    >>> method_in_words("TimeIteration failed. Use ValueIteration.")
    'Time iteration failed. Use value iteration.'
    """
    sentence = re.sub(
        r"(?<=[a-z,] )(Time|Value|Ergodic)(?=Iteration|Projection)", lambda name: name[0].lower(), sentence
    )
    return re.sub(
        r"(?<=[a-z])Iteration\b|(?<=rgodic)Projection", lambda name: f" {name[0].lower()}", sentence
    )


def captions(table: pd.DataFrame) -> tuple[Mapping[str, str], Mapping[str, str]]:
    """The long names and the units of the model that one of the engine's tables came from."""
    return table.attrs.get("labels", {}), table.attrs.get("measured_in", {})


def meaning(name: str, labels: Mapping[str, str]) -> str:
    """A variable's long name among a model's `labels`, with no article. Empty if it has none."""
    if name not in labels and name.endswith("_lag") and (stock := meaning(name.removesuffix("_lag"), labels)):
        return f"inherited {stock}"
    return labels.get(name, "").removeprefix("the ")


def variable(name: str, labels: Mapping[str, str], units: Mapping[str, str] | None = None) -> str:
    """A variable's long name, if its model's `labels` have one, its symbol, and any unit.

    >>> variable("d", {}), variable("p", {"p": "the price"}), variable("d_lag", {"d": "debt"}, {"d": "$"})
    ('d', 'price p', 'inherited debt d₋₁ ($)')
    """
    long, short = meaning(name, labels), symbol(name).replace("_", " ")
    unit = (units or {}).get(name.removesuffix("_lag"))
    return (long if long == short else f"{long} {short}".strip()) + f" ({unit})" * bool(unit)


def period_name(per_year: float) -> str:
    return PERIODS.get(per_year, "period")


def period_length(per_year: float) -> str:
    """How long a period is.

    >>> period_length(4), period_length(48), period_length(0.2)
    ('a quarter', '1/48 of a year', '5 years')
    """
    if per_year in PERIODS:
        return f"a {period_name(per_year)}"
    return f"1/{per_year:.4g} of a year" if per_year > 1 else f"{1 / per_year:.4g} years"


def term(label: str) -> str:
    """A polynomial's term in symbols: "log k₋₁ · log² θ" for log(k_lag)*log(theta)^2."""
    label = re.sub(r"[A-Za-z_]\w*", lambda name: symbol(name[0]), label)
    label = re.sub(r"log\((.+?)\)(\^\d+)?", lambda m: f"log{m[2] or ''} {m[1]}", label)
    return re.sub(r"\^(\d+)", lambda m: m[1].translate(RAISED), label).replace("*", " · ")


def typical_error(accuracy: Accuracy) -> str:
    """The mean Euler error in words, such as "$1 in $60,000 (log₁₀ = −4.8)"."""
    if accuracy.mean < -13:
        return "none but rounding"
    dollars = float(f"{10**-accuracy.mean:.2g}")
    size, unit = next(((s, u) for s, u in _LARGE if dollars >= s), (1, ""))
    return f"$1 in ${dollars / size:,.6g}{unit} (log₁₀ = {accuracy.mean:.1f})".replace("-", "−")


_LARGE = ((1e12, " trillion"), (1e9, " billion"), (1e6, " million"))


def duration(seconds: float) -> str:
    return f"{max(seconds * 1000, 1):.0f} ms" if seconds < 0.9995 else f"{seconds:.1f} s"
