"""Links and tours of format 1, as release 4c10888 wrote them, and what has become a choice."""

import json
from pathlib import Path
from urllib.parse import parse_qsl, urlsplit

import pytest

from dashboard.live.controls import Menu, Slider
from dashboard.live.job import Request, _read, locate, reports
from dashboard.live.page import Page, Picture, View
from dashboard.live.reply import reply
from dashboard.pages import all_pages
from dashboard.teaching import tours
from engine.toolkit.files import read_text

RELEASED = Path(__file__).parents[2] / "released"
LINKS = json.loads((RELEASED / "links.json").read_text())
#: Links that commit 1f4f710 wrote, each with the settings that it gave them.
LINKS_2 = json.loads((RELEASED / "links_2.json").read_text())


def fields_of(link):
    parts = urlsplit(link)
    return dict(parse_qsl(parts.query) + parse_qsl(parts.fragment))


@pytest.mark.parametrize("link", LINKS, ids=lambda link: "{page}-{view}".format(**fields_of(link)))
def test_a_released_link_keeps_every_value_but_only_its_choices_are_choices(link):
    fields = fields_of(link)
    view = all_pages()[fields.pop("page")].view(fields.pop("view"))
    values = {name: x for name, x in fields.items() if name != "v" and name.partition(".")[0] != "pin"}
    form = view.form(values, format=1)
    assert not form.notices
    assert {name: form.settings[name] for name in values} == {
        n: form.named[n].read(x) for n, x in values.items()
    }
    assert view.form(form.chosen).settings == form.settings
    changed = {name for name, control in form.named.items() if control.former_default(1) is not None}
    assert len(form.chosen.keys() - {"text", *changed}) <= 1  # one slider was moved


def test_a_released_link_leaves_a_derived_parameter_free_to_follow():
    view = all_pages()["model"].view("file")
    chosen = view.form(fields_of(LINKS[-1]), format=1).chosen
    assert view.form({**chosen, "p.rr": 0.05}).settings["p.beta"] == pytest.approx(1 / 1.05)


@pytest.mark.parametrize("path", sorted(RELEASED.glob("tours/*.toml")), ids=lambda path: path.stem)
def test_a_released_tour_opens_with_the_released_defaults(path):
    steps = tours.read_tour(read_text(path))["steps"]
    assert len(steps) == read_text(path).count("[[step]]")
    for place in (step[when] for step in steps for when in ("before", "after")):
        settings = all_pages()[place["page"]].view(place["view"]).form(place["values"]).settings
        assert settings.get("method", "first") in ("first", "PEA")
    assert steps[0]["after"]["values"].items() & {("damping", 0.3), ("p.phi_pi", 3)}


@pytest.mark.parametrize("link", LINKS_2)
def test_a_link_of_format_2_has_the_settings_that_it_had(link):
    fields = fields_of(link)
    request = Request(1, fields.pop("page"), fields.pop("view"), link=fields.pop("v"), values=fields)
    report = _read(locate(request, all_pages()))
    assert not report.notices and LINKS_2[link].items() <= report.form.settings.items()


@pytest.mark.parametrize(
    ("name", "step", "released"),
    [
        ("04_constraint", 0, {"model": "irreversible", "degree": 3}),
        ("10_when_pea_converges", 3, {"gain": 0.002}),
    ],
)
def test_a_tour_of_format_2_has_the_settings_that_it_had(name, step, released):
    text = read_text(RELEASED / f"tours/2/{name}.toml")
    steps = tours.read_tour(text)["steps"]
    place = steps[step]["after"]
    assert len(steps) == text.count("[[step]]")
    assert (
        released.items()
        <= all_pages()[place["page"]].view(place["view"]).form(place["values"]).settings.items()
    )


@pytest.mark.parametrize("format", [1, 2])
@pytest.mark.parametrize(
    ("page", "view", "chosen", "released"),
    [
        ("explore", "solve", {"model": "irreversible"}, {"degree": 2}),
        ("prices", "map", {"model": "irreversible"}, {"degree": 3}),
        ("inside", "learning", {}, {"sigma": 0.1, "gain": 0.002, "horizon": 20_000}),
        ("inside", "learning", {"model": "lucas"}, {"sigma": 0.02, "gain": 0.002, "horizon": 20_000}),
        ("inside", "step", {"model": "lucas"}, {"expectation": "2"}),
    ],
)
def test_older_links_and_tours_keep_the_defaults_that_have_changed(format, page, view, chosen, released):
    form = all_pages()[page].view(view).form
    link = _read(locate(Request(1, page, view, chosen, link=str(format)), all_pages()))
    start = ", ".join(f'{name} = "{value}"' for name, value in chosen.items())
    lines = f'page = "{page}"\nview = "{view}"\nstart = {{ {start} }}\nquestion = "?"\nexplanation = "!"'
    tour = tours.read_tour(f'format = {format}\ntitle = "Old"\n[[step]]\n{lines}')
    for values in (link.request.values, tour["steps"][0]["before"]["values"]):  # in today's format
        assert released.items() <= form(values).settings.items()


def controls(settings):
    yield Menu("order", "Order", {"1": "first", "2": "second"}, "2", format_1_default="1")
    yield Slider("x", "size", 1, 0, 10)
    yield Slider("old", "old", 1, 0, 10, place="hidden", retired=True)


def answer(**request):
    view = View("v", "V", controls, lambda settings: iter([Picture(f"x is {settings['x']}", [])]))
    *_, report = reports(Request(1, **request), {"p": Page("p", "P", [view], 0)}, [])
    return reply(report)


def test_a_default_that_has_changed_stays_as_it_was_in_format_1():
    assert answer(values={"x": "1"}, pin={}, link="1")["chosen"] == {
        "values": {"order": "1"},
        "pin": {"order": "1"},
    }
    assert answer(values={"x": "1"}, link="2")["chosen"]["values"] == {"x": 1}
    assert answer(link="2")["settings"]["order"] == "2"


def test_a_choice_that_is_kept_for_another_view_is_not_unknown():
    message = answer(values={"kept": "3", "typo": "4"}, link="2", kept=["kept"])
    assert message["chosen"]["values"] == {"kept": "3"}
    assert ["typo" in notice for notice in message["notices"]] == [True]


def test_a_retired_slider_comes_back_for_a_link_that_sets_it():
    assert [answer(values=values)["controls"][2]["place"] for values in ({}, {"old": 2})] == [
        "hidden",
        "more",
    ]


def test_held_plots_stay_while_the_controls_move():
    message = answer(values={"x": 5}, held={"x": 2})
    assert (message["settings"]["x"], message["picture"]["headline"]) == (5, "x is 2.0")
