"""Your model: a Dynare file, with a slider for every parameter."""

from dashboard.live.page import Page, View
from dashboard.pages.your_model import errors, results
from dashboard.pages.your_model.file import reporting

PAGE = Page(
    "model",
    "Your model",
    [
        View("file", "File", results.file_controls, reporting(results.file_picture)),
        View("results", "Results", results.controls, reporting(results.picture)),
        View("errors", "Linear or global?", errors.controls, reporting(errors.picture)),
    ],
    order=5,
    lessons=["11_bring_your_own_model"],
)
