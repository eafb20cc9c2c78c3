import io
import struct

import pandas as pd
import pytest

from dashboard.pages import all_pages
from tests.browser.driver import BURST, LAYER
from tests.browser.firefox import firefox, firefox_path, until

pytestmark = [
    pytest.mark.slow,
    pytest.mark.fuzz,
    pytest.mark.skipif(not firefox_path(), reason="No Firefox. On Debian: apt-get install firefox-esr"),
]


def test_opening_dragging_a_link_and_an_export_in_firefox(server, tmp_path):
    def consumption():
        lines = tab.evaluate(f"({LAYER})(['Impulse response', 'lines'])")
        return lines["ys"][lines["label"].index("consumption c")]

    def export(kind):
        tab.click(f'[aria-label="Impulse response as {kind.upper()}"]')
        path = tmp_path / f"impulse-response.{kind}"
        return until(lambda: path.exists() and not list(tmp_path.glob("*.part")) and path.read_bytes())

    with firefox(tmp_path) as tab:
        tab.open(server.url)
        start = consumption()
        tab.drag("[data-control=gamma] input[type=range]", 0.1, 0.2, 0.4)
        dragged = consumption()
        assert dragged != start
        link = tab.click("#link").evaluate("location.href")
        assert "gamma=" in link
        tab.open(server.url).open(link)
        assert consumption() == dragged
        tab.evaluate(f"({BURST})()")
        tab.click("#export")
        table = pd.read_csv(io.BytesIO(export("csv")))
        assert table[table["series"] == "consumption c"].iloc[:, 2].tolist() == pytest.approx(dragged)
        assert struct.unpack(">II", export("png")[16:24]) == (2400, 1350)
        assert b"consumption c" in export("svg")


def test_every_plot_of_every_view_exports_in_firefox_after_a_burst_of_redraws(server, tmp_path):
    def saved():
        return [path for path in tmp_path.glob("*.svg") if path.read_bytes().endswith(b"</svg>")]

    count, buttons = 0, """[...document.querySelectorAll('dialog [aria-label$="as SVG"]')]"""
    with firefox(tmp_path) as tab:
        for page in all_pages().values():
            tab.open(f"{server.url}?page={page.slug}")
            for n, view in enumerate(page.views):
                if n:
                    tab.evaluate(f"document.querySelectorAll('[role=tab]')[{n}].click()")
                    until(lambda slug=view.slug: f"view={slug}" in tab.evaluate("location.search"))
                tab.settle().evaluate(f"({BURST})()")
                count += tab.click("#export").evaluate(f"{buttons}.map((button) => button.click()).length")
                until(lambda count=count: len(saved()) == count)
                tab.evaluate("document.querySelector('dialog').close()")
    assert count > 2 * len(all_pages())
