"""The models in a user's own file. A Python file is run, so its path never comes from a browser."""

import dataclasses
import hashlib
import inspect
import sys
import traceback
from pathlib import Path
from types import ModuleType
from typing import Any

import cloudpickle

import engine
from engine import Model
from engine.toolkit.files import read_text

WRITTEN = (Model, engine.Program)


def load_models(path: str | Path) -> dict[str, Model]:
    """By name: the model of a .mod file, or each model class and instance that a .py file defines.

    Any mistake in the file is a ValueError that gives its line.
    """
    path = Path(path).expanduser()
    if path.suffix.lower() not in (".py", ".mod"):
        raise ValueError(f"{path} is neither a Python file (.py) nor a Dynare file (.mod).")
    if not path.is_file():
        raise ValueError(f"There is no file {path}.")
    if path.suffix.lower() == ".mod":
        return {path.stem: engine.read_mod(path)}
    try:
        models = _models_in(_run(path))
        for model in models.values():
            model.variables  # noqa: B018  (traces the equations, so that a mistake in them shows now)
    except (Exception, SystemExit) as error:
        raise ValueError(located(error, path)) from error
    held = [type(program) for model in models.values() for program in getattr(model, "programs", ())]
    models = {name: model for name, model in models.items() if type(model) not in held}
    if not models:
        raise ValueError(
            f"{path} defines no model. It needs a subclass of engine.Model with a default for each "
            "parameter, or a line such as patient = engine.Growth(delta=0.99)."
        )
    return models


def _run(path: Path) -> ModuleType:
    text = read_text(path)
    module = ModuleType(f"pealab_model_{hashlib.sha256(text.encode()).hexdigest()[:12]}")
    module.__file__ = str(path.resolve())
    sys.modules[module.__name__] = module
    cloudpickle.register_pickle_by_value(module)  # the workers of a sweep cannot import it
    if (folder := str(path.resolve().parent)) not in sys.path:
        sys.path.append(folder)
    exec(compile(text, module.__file__, "exec", dont_inherit=True), vars(module))
    return module


def _models_in(module: ModuleType) -> dict[str, Any]:
    models = {}
    for name, value in vars(module).items():
        if name.startswith("_"):
            continue
        if isinstance(value, WRITTEN):
            models[name] = value
        elif inspect.isclass(value) and issubclass(value, WRITTEN) and value.__module__ == module.__name__:
            if any(isinstance(member, dataclasses.Field) for member in vars(value).values()):
                raise ValueError(f"Put @dataclass(frozen=True, kw_only=True) above class {name}.")
            if all(p.default is not p.empty for p in inspect.signature(value).parameters.values()):
                models[name] = value()
    return models


def lines_in(error: BaseException, path: Path) -> list[int | None]:
    """The lines of the file through which an error passed, the innermost last."""
    frames = traceback.extract_tb(error.__traceback__)
    return [frame.lineno for frame in frames if frame.filename == str(path.resolve())]


def located(error: BaseException, path: Path) -> str:
    """The error as a message that begins with the file and its line."""
    file, lines = str(path.resolve()), lines_in(error, path)
    message = str(error) if isinstance(error, ValueError) else f"{type(error).__name__}: {error}"
    if isinstance(error, SyntaxError) and error.filename == file:
        lines, message = [error.lineno], error.msg
    return f"{path}, line {lines[-1]}: {message}" if lines else f"{path}: {message}"
