"""Past a limit a file is refused; and whatever the text, there is a model or a clean error."""

import random
import re

import numpy as np
import pytest

import engine
from engine.modfile.includes import join
from engine.modfile.vocabulary import KEYWORDS
from tests.engine.modfile.files import BASE, DECLARED, INITVAL, base, small
from tests.engine.modfile.test_cases import text as case_text

DOUBLING = "# a0 = x(-1);\n" + "".join(f"# a{n + 1} = exp(a{n})*log(a{n});\n" for n in range(60))
MANY = "@#for i in 1:{}\n{}\n@#endfor\n"
PAST = {
    "500 kB": " " * 500_001,
    "30,000 lines": "\n" * 30_001,
    "20 steady": "steady;" * 21,
    "nests more than 64": small("x = " + "exp(" * 5000 + "e" + ")" * 5000 + ";"),
    "2,000 terms": small(DOUBLING + "x = a60;"),
    "20,000 terms": small("# a = " + "+".join(f"x(-{n})" for n in range(500)) + ";" + "x = a;" * 50),
    "300,000 terms": small(
        "# a = "
        + "+".join(f"x(-{n})" for n in range(500))
        + ";"
        + MANY.format(999, "# b@{i} = a + 1;").join("\n\n")
    ),
    "60,000 names": small("x = e" + "+e" * 40_000 + ";"),
    "longer than 100": "var " + "x" * 101 + ";",
    "300 equations": MANY.format(301, "var x@{i};"),
    "more than 300 equations": small(MANY.format(301, "x = @{i};")),
    "lag above 600": small("x = e(-1e9);"),
    "the limit is 600": small("x = e(-400) + x(-400);"),
    "200,000 steps": MANY.format("1e15", ""),
    "than 200,000 steps": MANY.format(999, MANY.format(999, "")),
    "macros take more": '@#define s = "ab"\n' + MANY.format(99, "@#define s = s + s"),
    "take more than 200,000": "@{(1:9)^1e9}",
    "calls itself": "@#define f(x) = f(x)\n@{f(1)}",
    "array is nested": "@#define a = []\n" + MANY.format(999, "@#define a = [a]"),
    "directives are nested": "@#if 1\n" * 70 + "@#endif\n" * 70,
    "1,000,000 characters": MANY.format(9999, "%" * 200),
}


@pytest.mark.parametrize("words", PAST)
def test_past_each_limit(words):
    with pytest.raises(ValueError, match=words):
        engine.parse_mod(PAST[words])


@pytest.mark.parametrize(
    "expression",
    ["9^(9^(9^(9^9)))", "(" * 30 + "2*e" + ")^16" * 30, "exp(exp(exp(1e300 + e)))", "(3*e)^1e300"],
)
def test_huge_numbers_are_not_worked_out(expression):
    try_everything(small(f"x = {expression};"))


def test_the_deepest_expression_that_is_allowed_is_solved():
    text = small("x = " + "sin(" * 63 + "e" + ")" * 63 + ";")
    solution = engine.solve(engine.parse_mod(text), engine.Perturbation())
    assert engine.impulse_response(solution, units="level").x[0] == pytest.approx(1)


def test_nothing_in_a_file_is_run(tmp_path):
    trap = f"__import__('pathlib').Path('{tmp_path / 'ran'}').touch()"
    for text in (
        base("gam = 1", f"gam = {trap}"),
        base("+ e;", f"+ {trap};"),
        f"@{{{trap}}}",
        f"{trap}\n{BASE}",
    ):
        try_everything(text)
    assert not list(tmp_path.iterdir())


def try_everything(text):
    """The status of its solve, if it is a model. A solve never raises, and an error says where or what."""
    try:
        model = engine.parse_mod(text)
    except ValueError as error:
        assert type(error).__name__ == "ModFileError" and len(str(error)) < 600, (error, text)
        return None
    solution = engine.solve(model, engine.Perturbation())
    assert solution.reason
    if model.source.experiment:
        try:
            assert np.isfinite(engine.transition(model)).all(axis=None)
        except engine.Failure as failure:
            assert failure.cause
    assert model.ranges().keys() == model.numbers.keys()
    return solution.status


PIECES = [
    *sorted(KEYWORDS)[::6],
    *[
        *[
            "endval",
            "histval",
            "periods",
            "values",
            "mcp",
            "bind",
            "relax",
            "surprise",
            "@#include",
            ":",
            ">",
        ],
        "var",
        "end",
        "model",
        "shocks",
        "stderr",
        "corr",
        "steady_state",
        "exp",
        "log",
        "max",
        "0",
        "1",
        "2",
        "-1",
        "1e308",
        "0.5",
        "Inf",
        "NaN",
        "c",
        "k",
        "e",
        "rho",
    ],
    *[
        "(",
        ")",
        "(+1)",
        "(-2)",
        "(+3)",
        "[",
        "]",
        ";",
        ";",
        ",",
        "=",
        "==",
        "<",
        "+",
        "-",
        "*",
        "/",
        "^",
        "#",
        "'",
        '"',
        "$",
        "%",
        "//",
        "/*",
        "*/",
        "@{",
        "}",
        "@#if",
        "@#endif",
        "@#for",
        "...",
        "\n",
        "é",
        "\x00",
        "|",
    ],
]


def mutate(text, draw):
    tokens = re.findall(r"\w+|\s+|.", text)
    for _ in range(draw.choice([1, 1, 2, 5])):
        at, other = draw.randrange(len(tokens)), draw.choice(tokens)
        alike = [x for x in tokens if x[0].isalpha() == tokens[at][0].isalpha() and x.strip()]
        tokens[at : at + 1] = draw.choice(
            [[], [other], [draw.choice(alike)], [draw.choice(PIECES)], [tokens[at], draw.choice(PIECES)]]
        )
    return "".join(tokens)


@pytest.mark.parametrize("count", [150, pytest.param(3000, marks=[pytest.mark.slow, pytest.mark.fuzz])])
def test_mutated_files_give_models_or_clean_errors(count):
    draw = random.Random(count)
    texts = [BASE, base(INITVAL, DECLARED)]
    texts += [case_text(name) for name in ("growth_transition", "zlb_mcp", "zlb_occbin", "set_param_value")]
    texts = [re.sub("//.*", "", each) for each in texts]
    texts.append(base("stoch_simul(order=1)", "histval; k(0) = 2; c(0) = 1; end;\nsimul(periods=9)"))
    texts.append(join('@#includepath "a"\n@#include "b.mod"', {"a/b.mod": BASE}))
    texts += [engine.example_mod(name).read_text() for name in ("lower_bound", "two_countries")]
    models = sum(try_everything(mutate(draw.choice(texts), draw)) is not None for _ in range(count))
    assert 0.05 * count < models < 0.95 * count


@pytest.mark.slow
@pytest.mark.fuzz
def test_random_equations_give_solutions_or_reasons():
    draw = random.Random(0)

    def expression(depth):
        if depth == 0 or draw.random() < 0.2:
            return draw.choice(
                [
                    "x",
                    "y",
                    "x(+1)",
                    "y(+1)",
                    "x(-1)",
                    "y(+2)",
                    "e",
                    "e(-1)",
                    "e(+1)",
                    "a",
                    "0",
                    "1",
                    "2",
                    "0.5",
                    "steady_state(x)",
                ]
            )
        a, b = expression(depth - 1), expression(depth - 1)
        forms = [f"({a} {sign} {b})" for sign in "++-**/^<"]
        return draw.choice([*forms, f"exp({a})", f"log({a})", f"max({a}, {b})", f"sqrt({a})", f"-{a}"])

    solved = 0
    for _ in range(250):
        text = small(f"x = {expression(3)}; y = {expression(2)};", "parameters a; a = 0.5;", var="x y")
        if try_everything(text) not in (None, engine.Status.NO_STEADY_STATE):  # which no method gets past
            solved += engine.solve(engine.parse_mod(text), engine.PEA(max_iterations=5)).converged
    assert solved > 20
