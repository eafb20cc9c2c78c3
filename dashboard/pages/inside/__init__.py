"""Inside PEA: why it converges, when it does not, and how far to trust it."""

from dashboard.live.page import Page
from dashboard.pages.inside import accuracy, homotopy, learning, portrait, stepper

PAGE = Page(
    "inside",
    "Inside PEA",
    [stepper.VIEW, portrait.VIEW, homotopy.VIEW, learning.VIEW, accuracy.VIEW],
    order=1,
    lessons=(
        "01_expectations_as_a_fixed_point",
        "03_damping_homotopy_and_learning",
        "04_how_wrong_is_my_solution",
    ),
)
