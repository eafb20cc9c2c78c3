"""One page a file or folder. Any module here that has a `PAGE` is in the navigation."""

from __future__ import annotations

import pkgutil
from collections.abc import Mapping
from functools import cache
from importlib import import_module
from typing import TypeVar

from dashboard.live.controls import quoted
from dashboard.live.page import Page, View

T = TypeVar("T")


@cache
def all_pages() -> dict[str, Page]:
    modules = [import_module(f"{__name__}.{module.name}") for module in pkgutil.iter_modules(__path__)]
    pages = [module.PAGE for module in modules if hasattr(module, "PAGE")]
    return {page.slug: page for page in sorted(pages, key=lambda page: page.order)}


def find_view(page: object, view: object = "") -> tuple[Page, View]:
    """By their slugs, where "" is the first. A ValueError for any other name lists those that exist."""
    found = _named(all_pages(), page, "page")
    return found, _named({each.slug: each for each in found.views}, view, "view")


def _named(options: Mapping[str, T], name: object, kind: str) -> T:
    if (name or "") not in ("", *options):
        raise ValueError(f"There is no {kind} {quoted(name)}. The {kind}s are {', '.join(options)}.")
    return options[str(name or next(iter(options)))]
