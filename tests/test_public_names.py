"""Pins the public surface. After a change that is meant, run `python -m tests.test_public_names`."""

import enum
import inspect
import re
from pathlib import Path

import engine
from dashboard import notebook, plots

PINNED = Path(__file__).with_name("public_names.txt")
ROOT = Path(__file__).parents[1]


def exports(module):
    for name in module.__all__:
        value = getattr(module, name)
        if inspect.ismodule(value):
            yield from exports(value)
        else:
            yield f"{module.__name__}.{name}", value


PUBLIC = dict(pair for module in (engine, plots, notebook) for pair in exports(module))


def signature(function):
    """Names, kinds and defaults. Annotations print differently from one Python to the next."""
    parameters = [p.replace(annotation=p.empty) for p in inspect.signature(function).parameters.values()]
    text = re.sub(r" at 0x\w+", "", str(inspect.Signature(parameters)))
    return re.sub(r"\(('#\w+',? ?)+\)", "<colours>", text)


def members(kind):
    """Its own, and those that it inherits from a class that has no entry of its own."""
    listed = [value for value in PUBLIC.values() if inspect.isclass(value) and value is not kind]
    fields = inspect.signature(kind).parameters
    for name in dir(kind):
        if not name.startswith("_") and name not in fields:
            owner = next(base for base in kind.__mro__ if name in vars(base))
            if owner.__module__.startswith(("engine", "dashboard")) and owner not in listed:
                yield name, getattr(kind, name)


def describe(name, value):
    if isinstance(value, enum.EnumType):
        yield f"{name}: {', '.join(value.__members__)}"
        return
    yield name + (signature(value) if callable(value) else "")
    if inspect.isclass(value):
        for member, held in members(value):
            yield f"{name}.{member}{signature(held) if callable(held) else ''}"


def surface():
    return [line for name, value in PUBLIC.items() for line in describe(name, value)]


def test_the_public_names_and_signatures_are_the_pinned_ones():
    assert surface() == PINNED.read_text("utf-8").splitlines(), __doc__


def test_the_api_reference_covers_every_public_module():
    documented = re.findall(r"automodule:: (\S+)", (ROOT / "docs/api.rst").read_text("utf-8"))
    assert set(documented) == {name.rpartition(".")[0] for name in PUBLIC}


if __name__ == "__main__":
    PINNED.write_text("\n".join(surface()) + "\n", "utf-8")
