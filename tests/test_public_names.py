"""Pins the public surface. After a change that is meant, run `python -m tests.test_public_names`."""

import enum
import inspect
import pkgutil
import re
from importlib import import_module
from pathlib import Path

import engine
from dashboard import exercises, notebook, plots, progress
from dashboard.live import controls, page, solves, verdicts
from dashboard.pages import economies
from dashboard.plots import classics as classic_plots
from engine import toolkit
from engine.studies import classics
from tests.docs.pages import MANUAL, blocks
from tests.lessons.notebooks import LESSONS, read

PINNED = Path(__file__).with_name("public_names.txt")
TOOLKIT = "engine.toolkit."
ROOT = Path(__file__).parents[1]


def exports(module):
    for name in module.__all__:
        value = getattr(module, name)
        if inspect.ismodule(value):
            yield from exports(value)
        else:
            yield f"{module.__name__}.{name}", value


MODULES = (
    engine,
    classics,
    *(import_module(f"engine.toolkit.{each.name}") for each in pkgutil.iter_modules(toolkit.__path__)),
    plots,
    classic_plots,
    notebook,
    exercises,
    progress,
    controls,
    page,
    solves,
    verdicts,
    economies,
)
PUBLIC = dict(pair for module in MODULES for pair in exports(module))


def signature(function):
    """Names, kinds and defaults. Annotations print differently from one Python to the next."""
    parameters = [p.replace(annotation=p.empty) for p in inspect.signature(function).parameters.values()]
    text = re.sub(r" at 0x\w+", "", str(inspect.Signature(parameters)))
    return re.sub(r"\(('#\w+',? ?)+\)", "<colours>", text)


def describe_member(value):
    return signature(value) if callable(value) else ""


def members(kind):
    """Its own, and those that it inherits from a class that has no entry of its own."""
    listed = [x for name, x in PUBLIC.items() if inspect.isclass(x) and x is not kind and TOOLKIT not in name]
    fields = inspect.signature(kind).parameters
    for name in dir(kind):
        if not name.startswith("_") and name not in fields:
            owner = next(base for base in kind.__mro__ if name in vars(base))
            if owner.__module__.startswith(("engine", "dashboard")) and owner not in listed:
                yield name, getattr(kind, name)


def describe(name, value):
    if TOOLKIT in name:  # its signatures follow the pages, and its names stay
        yield name
        return
    if isinstance(value, enum.EnumType):
        yield f"{name}: {', '.join(value.__members__)}"
        return
    yield name + describe_member(value)
    if inspect.isclass(value):
        for member, held in members(value):
            yield f"{name}.{member}{describe_member(held)}"


def surface():
    return [line for name, value in PUBLIC.items() for line in describe(name, value)]


def test_the_public_names_and_signatures_are_the_pinned_ones():
    assert surface() == PINNED.read_text("utf-8").splitlines(), __doc__


def test_the_api_reference_has_each_public_name_once():
    documented, module = [], ""
    for directive, name in re.findall(
        r"^\.\. ([\w:]+):: (\S+)", (ROOT / "docs/api.rst").read_text("utf-8"), re.M
    ):
        if directive == "automodule":
            documented += [public for public in PUBLIC if public.rpartition(".")[0] == name]
        elif directive == "currentmodule":
            module = name
        else:
            documented.append(f"{module}.{name}")
    assert sorted(documented) == sorted(PUBLIC)


def test_the_lessons_and_the_manual_import_only_public_names():
    code = [cell.source for path in LESSONS for cell in read(path).cells]
    code += [block.text for path in MANUAL for block in blocks(path) if block.language == "python"]
    used = set()
    for text in code:
        used |= set(re.findall(r"(?<![\w./])(?<!from )engine\.\w+", text))
        for module, names in re.findall(
            r"^\s*from ((?:engine|dashboard)\S*) import (\([^)]*|.*)", text, re.M
        ):
            used |= {f"{module}.{name.split()[0]}" for name in names.strip("(").split(",") if name.strip()}
    assert len(used) > 50 and used - {*PUBLIC, *(name.rpartition(".")[0] for name in PUBLIC)} == set()


if __name__ == "__main__":
    PINNED.write_text("\n".join(surface()) + "\n", "utf-8")
