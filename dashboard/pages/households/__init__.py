"""Households and firms: dynamic programs, and economies made of many agents who solve them."""

from collections.abc import Mapping
from typing import Any

from dashboard.live.page import Page
from dashboard.pages.households import built_in, own

_BUILT_IN = [study.view for study in built_in.STUDIES]
_VIEWS = list(_BUILT_IN)
PAGE = Page(
    "households",
    "Households",
    _VIEWS,
    order=4,
    lessons=("16_job_search_and_default", "17_life_cycle", "18_hank"),
)


def offer(models: Mapping[str, Any]) -> None:
    """Give each of a user's programs and populations a view, before the built-in ones."""
    _VIEWS[:] = [*(own.study_of(name, model).view for name, model in models.items()), *_BUILT_IN]
