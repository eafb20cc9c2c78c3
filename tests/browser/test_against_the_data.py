from pathlib import Path

import pytest

import engine
from tests.browser.test_every_page import drawn

MARKUP = "<img src=x onerror=y()>"
OWN_TEXT = engine.example_mod("labour").read_text("utf-8") + "// edited, so that a worker solves it"


def seen(lab):
    return lab.headline, lab.card("Estimates").inner_text(), drawn(lab)


@pytest.mark.parametrize(
    ("place", "size"),
    [({"page": "data"}, "sigma"), ({"page": "model", "view": "data", "text": OWN_TEXT}, "p.stderr_eps")],
    ids=["built in", "own text"],
)
def test_upload_fit_reload_and_open_the_link_elsewhere(lab, other, tmp_path, place, size):
    table = engine.us_data().loc["1984":, ["gdp", "consumption"]].rename(columns={"consumption": MARKUP})
    table.to_timestamp().to_excel(path := tmp_path / "mine.xlsx")
    lab.open(**place).control("data").locator("input[type=file]").set_input_files(path)
    lab.page.get_by_text("Data: your file").wait_for()
    before = lab.settle().set("column.2", "c").value(size)
    assert MARKUP in lab.card("Volatility").inner_text() and not lab.page.locator("img[src=x]").count()

    lab.press("Fit")
    fitted, picture = lab.value(size), seen(lab)
    assert "This is the best fit" in lab.headline and fitted != before and "fit=" not in lab.link()
    assert seen(lab.reload()) == picture
    assert "Data: US" in other.open(**place).control("data").inner_text(), "An upload is its visitor's own."
    other.page.goto(lab.link())
    assert seen(other.settle()) == picture and other.value(size) == fitted

    with lab.page.expect_download() as download:
        lab.press("Export").press("Estimates as CSV")
    assert "standard error" in Path(download.value.path()).read_text("utf-8")
    lab.press("Close").set(size, 0.02)
    assert "Press Fit" in lab.headline
    assert lab.press("Fit").press("Undo").value(size) == 0.02 and "Press Fit" in lab.headline
    assert "Data: US" in lab.press("Remove the file").control("data").inner_text()


def test_a_file_that_cannot_be_read_changes_nothing(lab, tmp_path):
    (path := tmp_path / "weekly.csv").write_text("date,x\n2020-01-06,1\n2020-01-13,2\n2020-01-20,3\n")
    lab.open("data").control("data").locator("input[type=file]").set_input_files(path)
    lab.page.get_by_text("are in the same month").wait_for()
    assert "Data: US" in lab.control("data").inner_text() and lab.tone == "neutral"
