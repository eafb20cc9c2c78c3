"""Each view is computed once, and must give the same series in a CSV file, a script, a PDF and a notebook."""

import json
import re
import shutil
import subprocess

import numpy as np
import panel as pn
import pytest

from dashboard.live.reply import reply
from dashboard.notebook import embed
from dashboard.pages import all_pages
from dashboard.plots import Line, Plot
from tests.dashboard.pages.test_exports import CODE_NAME, csv_of, output_of, report_of, words_of
from tests.dashboard.plots.test_saving import squeezed, wanted

QUICK = ("explore", "model")
VIEWS = [
    pytest.param(
        (page.slug, view.slug),
        id=f"{page.slug}-{view.slug}",
        marks=() if page.slug in QUICK else (pytest.mark.slow, pytest.mark.fuzz),
    )
    for page in all_pages().values()
    for view in page.views
]


@pytest.fixture(scope="module", params=VIEWS)
def report(request, shared_pictures):
    found = report_of(*request.param)
    assert found.picture.plots or found.picture.tone != "failed", found.picture.headline
    return found


def test_each_series_is_in_the_csv_and_in_the_scripts_output_under_its_own_name(report):
    output = output_of(reply(report)["picture"]["script"])
    assert output
    for position, plot in enumerate(report.picture.cards):
        if not isinstance(plot, Plot):
            continue
        table, series = csv_of(report, position), plot.series()
        assert series and not any(re.search(r" \(\d\d?\)$", name) for name in series), list(series)
        timed = "second" in plot.x.label + plot.y.label  # no two runs take the same time
        for name, each in series.items():
            line = re.search(f"^{re.escape(plot.title)}: {re.escape(name)}: (.*)$", output, re.MULTILINE)
            assert line, (plot.title, name)
            printed = json.loads(line[1].replace("'", '"').replace("nan", "NaN").replace("inf", "Infinity"))
            rows = table[table["series"].str.lstrip("'").str.replace("−", "-") == name.replace("−", "-")]
            for column, axis in enumerate("xy", start=1):
                np.testing.assert_allclose(rows.iloc[:, column], each.columns[axis], rtol=1e-12)
                if not timed:
                    np.testing.assert_allclose(printed[axis], each.columns[axis], rtol=1e-9)
    assert report.page.slug == "model" or not CODE_NAME.search(words_of(report))


@pytest.mark.slow
@pytest.mark.load
@pytest.mark.filterwarnings("error:Glyph")
@pytest.mark.skipif(not shutil.which("pdftotext"), reason="On Debian: apt-get install poppler-utils")
def test_every_plot_of_a_view_is_a_pdf_with_its_title_units_and_legend(report, tmp_path):
    for n, plot in enumerate(report.picture.plots):
        plot.save(path := tmp_path / f"{n}.pdf")
        text = squeezed(subprocess.check_output(["pdftotext", "-raw", path, "-"], encoding="utf-8"))
        assert [words for words in wanted(plot) if squeezed(words) not in text] == []


@pytest.mark.slow
@pytest.mark.load
def test_it_embeds_with_the_pages_numbers(report):
    app = embed(report.page.slug, report.view.slug)
    app.get_root()
    form, picture = report.form, report.picture
    assert {name for name, c in form.named.items() if c.place != "hidden"} <= set(app.widgets)
    assert [card.title for card in app.picture.cards] == [card.title for card in picture.cards]
    panes = [pane for pane in app.select(pn.pane.HoloViews) if pane.visible]
    for pane, plot in zip(panes, picture.plots, strict=True):
        if report.page.slug == "race":  # whose plots hold times, and are ranked by them
            continue
        for element, mark in zip(pane.object[()], plot.marks, strict=False):
            if isinstance(mark, Line) and not plot.y.log:
                np.testing.assert_allclose(element["y"], np.ravel(mark.y), rtol=1e-9, atol=1e-12)
