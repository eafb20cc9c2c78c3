"""One page a file or folder. Any module here that has a `PAGE` is in the navigation."""

from __future__ import annotations

import pkgutil
from functools import cache
from importlib import import_module

from dashboard.live.page import Page


@cache
def all_pages() -> dict[str, Page]:
    modules = [import_module(f"{__name__}.{module.name}") for module in pkgutil.iter_modules(__path__)]
    pages = [module.PAGE for module in modules if hasattr(module, "PAGE")]
    return {page.slug: page for page in sorted(pages, key=lambda page: page.order)}
