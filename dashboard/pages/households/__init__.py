"""Households and firms: dynamic programs, and economies made of many agents who solve them."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from dashboard.live.page import Page
from dashboard.pages import all_pages
from dashboard.pages.households import built_in, own

PAGE = Page(
    "households",
    "Households",
    [study.view for study in built_in.STUDIES],
    order=4,
    lessons=("16_job_search_and_default", "17_life_cycle", "18_hank"),
)


def offer(models: Mapping[str, Any]) -> None:
    """Give each of a user's programs and populations a view, before the built-in ones."""
    global PAGE
    if models:
        views = [own.study_of(name, model).view for name, model in models.items()]
        PAGE = replace(PAGE, views=[*views, *PAGE.views])
        all_pages.cache_clear()
