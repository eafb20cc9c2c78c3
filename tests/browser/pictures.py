"""Draw the pictures of the contents, and the README's: `python -m tests.browser.pictures [TOUR…]`."""

import io
import sys

from PIL import Image, ImageOps
from playwright.sync_api import sync_playwright

from dashboard.teaching.contents import contents
from tests.browser.driver import QUIET, ROOT, Lab, Server, chromium_path

FOLDER = ROOT / "dashboard/static/pictures"


def draw(lab, entry):
    lab.page.goto(lab.url + entry["views"][0][0])
    lab.page.add_style_tag(content="#cards .card { max-height: 300px }")
    lab.settle()
    figure = lab.page.locator('#cards .card[data-kind="plot"] .figure').nth(entry.get("card", 1) - 1)
    picture = Image.open(io.BytesIO(figure.screenshot())).convert("RGB")
    ImageOps.pad(picture, (400, 180), color="white").save(FOLDER / f"{entry['tour']}.webp", quality=75)


if __name__ == "__main__":
    with Server() as server, sync_playwright() as playwright:
        lab = Lab(playwright.chromium.launch(executable_path=chromium_path(), args=QUIET), server.url)
        for entry in (entry for topic in contents() for entry in topic["entries"]):
            if entry["tour"] in (sys.argv[1:] or [entry["tour"]]):
                draw(lab, entry)
        lab.open().page.screenshot(path=ROOT / "docs/explore.png")
