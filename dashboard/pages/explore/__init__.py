"""Explore: drag the sliders and watch PEA, or any other method, solve a model."""

from dashboard.live.page import Page, View
from dashboard.pages.explore.controls import controls
from dashboard.pages.explore.picture import compute

PAGE = Page(
    "explore",
    "Explore",
    [View("solve", "Explore", controls, compute)],
    order=0,
    lessons=(
        "01_expectations_as_a_fixed_point",
        "02_pea_in_thirty_lines",
        "04_how_wrong_is_my_solution",
        "05_a_constraint_that_sometimes_binds",
        "20_which_method_does_my_model_need",
    ),
)
