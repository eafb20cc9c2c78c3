"""Your model: a Dynare file, with a slider for every parameter."""

from dashboard.live.page import Page, View
from dashboard.pages.your_model import against_data, constraint, errors, results, transitions
from dashboard.pages.your_model.file import reporting

PAGE = Page(
    "model",
    "Your model",
    [
        View("file", "File", results.file_controls, reporting(results.file_picture)),
        View("results", "Results", results.controls, reporting(results.picture)),
        View("errors", "Linear or global?", errors.controls, reporting(errors.picture)),
        View("transitions", "Transitions", transitions.controls, reporting(transitions.picture)),
        View(
            "constraint", "One constraint, three answers", constraint.controls, reporting(constraint.picture)
        ),
        View("data", "Against the data", against_data.controls, reporting(against_data.picture)),
    ],
    order=5,
    lessons=["11_bring_your_own_model", "19_what_do_the_data_say"],
)
