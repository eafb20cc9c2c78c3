"""The model and the method that a command line names."""

import argparse
import inspect
import re
import sys
from collections.abc import Iterable
from pathlib import Path
from typing import Any

import engine
from dashboard.commands.model_files import load_models
from dashboard.commands.values import add_list, assignments, value
from engine import Method
from engine.toolkit.files import ModFile
from engine.toolkit.solving import Economy, at, require_settable


def add_problem_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "model",
        metavar="MODEL",
        help=f"a Dynare file (.mod), a Python file (.py, or .py:NAME if it holds several models), "
        f"or one of {', '.join(built_in(Economy))}",
    )
    parser.add_argument(
        "--method",
        help=f"one of {', '.join(built_in(Method))} (default: automatic; the model's usual method if one of "
        "its settings is given; perturbation at its own order for a .mod file)",
    )
    about = (
        "parameters of the model and settings of the method, such as gamma=2 degree=3. In the "
        "built-in models delta is the discount factor and mu is one minus depreciation"
    )
    add_list(parser, "--set", "NAME=VALUE", about)


def problem(arguments: argparse.Namespace, varied: Iterable[str] = ()) -> tuple[engine.Model, Method]:
    """With the values of --set. `varied` names the further parameters or settings that a sweep will set."""
    model = _model(arguments.model)
    for line, text in getattr(model, "skipped", ()):
        print(f"Skipped line {line}: {text!r}", file=sys.stderr)
    texts = assignments(arguments.set)
    settings = {*texts, *varied} - {*model.__getstate__(), *model.adjustable}
    automatic = settings <= engine.Automatic().__getstate__().keys()
    automatic &= not (model.declares_grids or isinstance(model, ModFile))
    name = arguments.method or ("automatic" if automatic else model.usual_method)
    method = _pick(built_in(Method), name, "method")()
    if isinstance(model, ModFile) and isinstance(method, engine.Perturbation):
        method = model.stoch_simul.method
    require_settable(model, method, texts)
    current = {**method.__getstate__(), **model.__getstate__(), **model.adjustable}
    return at(model, method, {name: value(text, current.get(name)) for name, text in texts.items()})


def built_in(base: type) -> dict[str, Any]:
    """The engine's public models or methods that need no argument, by names such as lucas-tree."""
    return {
        re.sub(r"(?<=[a-z])(?=[A-Z])", "-", name).lower(): kind
        for name in engine.__all__
        if inspect.isclass(kind := getattr(engine, name))
        and issubclass(kind, base)
        and kind not in (base, engine.Model, engine.Program, engine.HeterogeneousModel)
        if all(p.default is not p.empty for p in inspect.signature(kind).parameters.values())
    }


def _model(text: str) -> engine.Model:
    if named := re.fullmatch(r"(.+\.py):(\w+)", text, re.IGNORECASE):
        model: engine.Model = _pick(load_models(named[1]), named[2], f"model of {named[1]}")
    elif Path(text).suffix:
        (first, model), *others = load_models(text).items()
        if others:
            names = ", ".join([first, *dict(others)])
            raise ValueError(f"{text} defines {names}. Name one, as in {text}:{first}.")
    else:
        model = _pick(built_in(Economy), text, "built-in model")()
    return model


def _pick(options: dict[str, Any], wanted: str, kind: str) -> Any:
    """By its name or its name's beginning, whatever the case and the dashes."""

    def bare(name: str) -> str:
        return re.sub(r"[-_ ]", "", name).lower()

    for matches in (
        [name for name in options if name == wanted],
        [name for name in options if bare(name) == bare(wanted)],
        [name for name in options if bare(name).startswith(bare(wanted))],
    ):
        if len(matches) == 1:
            return options[matches[0]]
    raise ValueError(f"{wanted!r} does not name a {kind}. Choose from {', '.join(options)}.")
