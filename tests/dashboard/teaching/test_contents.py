from urllib.parse import parse_qsl

from dashboard.pages import all_pages
from dashboard.teaching.contents import contents
from dashboard.teaching.course import lesson_files
from tests.browser.driver import ROOT

ENTRIES = [entry for topic in contents() for entry in topic["entries"]]
LINKS = [dict(parse_qsl(address[1:])) for entry in ENTRIES for address, _ in entry["views"]]


def test_every_view_and_lesson_is_in_the_contents():
    views = {(page.slug, view.slug) for page in all_pages().values() for view in page.views}
    assert {(link["page"], link["view"]) for link in LINKS} == views
    assert {entry["lesson"][1] for entry in ENTRIES} == set(lesson_files())


def test_every_tour_is_there_once_with_its_picture():
    tours = sorted(entry["tour"] for entry in ENTRIES)
    for folder in ("teaching/tour_files", "static/pictures"):
        assert sorted(path.stem for path in (ROOT / "dashboard" / folder).iterdir()) == tours


def test_the_settings_of_each_link_are_its_views():
    for link in LINKS:
        values = {name: x for name, x in link.items() if name not in ("v", "page", "view")}
        if values:
            form = all_pages()[link["page"]].view(link["view"]).form(values)
            assert not form.notices and set(values) <= set(form.settings)
