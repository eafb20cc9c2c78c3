"""The engine's names and numbers, as a reader should see them."""

from __future__ import annotations

import re

from engine.toolkit.accuracy import Accuracy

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
MEANINGS = {
    "c": "consumption",
    "k": "capital",
    "K": "capital",
    "y": "output",
    "i": "investment",
    "theta": "productivity",
    "p": "price",
    "d": "dividend",
    "z": "demand",
    "w": "labour income",
    "marginal_utility": "marginal utility",
    "k_lag": "inherited capital",
    "d_lag": "last dividend",
}
POWERS = str.maketrans("0123456789", "⁰¹²³⁴⁵⁶⁷⁸⁹")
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
    """One of the engine's sentences, with symbols for the code names in it.

    >>> in_symbols("k_lag and marginal_utility leave the box.")
    'k₋₁ and u′ leave the box.'
    """
    return re.sub(r"\b(\w+_lag|marginal_utility)\b", lambda name: symbol(name[0]), sentence)


def variable(name: str) -> str:
    """A variable's meaning, if it is known, and its symbol: "consumption c" for c."""
    return f"{MEANINGS[name]} {symbol(name)}" if name in MEANINGS else symbol(name).replace("_", " ")


def term(label: str) -> str:
    """A polynomial's term in symbols: "log k₋₁ · log² θ" for log(k_lag)*log(theta)^2."""
    label = re.sub(r"[A-Za-z_]\w*", lambda name: symbol(name[0]), label)
    label = re.sub(r"log\((.+?)\)(\^\d+)?", lambda m: f"log{m[2] or ''} {m[1]}", label)
    return re.sub(r"\^(\d+)", lambda m: m[1].translate(POWERS), label).replace("*", " · ")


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
