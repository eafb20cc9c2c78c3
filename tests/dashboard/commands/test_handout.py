import os
import re
from pathlib import Path

import pytest

from dashboard.pages import all_pages
from dashboard.server.handouts import file
from dashboard.server.handouts.plan import USUAL_PICTURES, can_vary, view_plan

VIEWS = [(page, view) for page in all_pages().values() for view in page.views]


def test_the_size_is_stated_first_and_is_about_right(pealab):
    result = pealab("handout 'page=prices&view=stocks' --vary gamma=1:3:3")
    stated = float(re.search(r"3 pictures: about (\S+) MB", result.err)[1])
    assert result.status == 0 and Path("handout.html").stat().st_size / 1e6 == pytest.approx(stated, rel=0.1)


def test_a_name_that_was_not_typed_is_never_written_over(pealab):
    Path("handout.html").write_text("last week's")
    Path("handout-2.html").symlink_to("elsewhere.html")
    assert "Wrote handout-3.html" in pealab("handout explore").out
    assert Path("handout.html").read_text() == "last week's" and not Path("elsewhere.html").exists()


def test_past_the_limit_nothing_is_solved_but_the_first_picture_and_nothing_is_written(pealab, monkeypatch):
    pictures, recorded = [], file.recorded
    monkeypatch.setattr(file, "recorded", lambda *given: pictures.append(given) or recorded(*given))
    result = pealab("handout explore --vary gamma=1:5:40 rho=0:0.9:25")
    assert result.status == 2 and "the limit is 25 MB" in result.err
    assert len(pictures) == 1 and os.listdir() == []


@pytest.mark.parametrize(("page", "view"), VIEWS, ids=lambda each: each.slug)
def test_the_usual_values_of_any_setting_are_allowed_and_hold_its_own(page, view):
    form = view.form({})
    names = [name for name, control in form.named.items() if can_vary(control)]
    for vary in (*([name] for name in names), names[-3:]):
        plan = view_plan(page, view, {}, dict.fromkeys(vary))
        assert plan.requests[0].values == {name: form.settings[name] for name in vary}
        assert len(plan.requests) <= 3 * USUAL_PICTURES
        for name, stops in plan.stops.items():
            assert [form.named[name].read(x) for x in stops] == list(dict.fromkeys(stops))


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("", "either a LINK"),
        ("explore --tour Why", "either a LINK"),
        ("explor", "The pages are explore"),
        ("'?page=prices&view=none'", "no view “none”"),
        ("'?v=2&gamma=99'", "is outside"),
        ("'?v=2&gama=3'", "'gama' is no setting"),
        ("'page=explore&gama=3'", "'gama' is no setting"),
        ("explore --vary gamma=1,2 gamma=3,4", "given twice"),
        ("explore --vary beta", "Choose from"),
        ("explore --vary gamma rho sigma mu", "3 settings at most"),
        ("explore --vary gamma=1,99", "is outside"),
        ("explore --vary gamma=1:2:40 rho=0:0.9:40", "1,600 pictures"),
        ("explore --output notes.tex", "must end in .html"),
        ("explore --output no/such.html", "folder that exists"),
        ("--tour Wh", "does not name one tour"),
        ("--tour absent.toml", "absent.toml"),
    ],
)
def test_bad_input_exits_with_2_and_says_why(pealab, line, words):
    result = pealab(f"handout {line}")
    assert (result.status, result.out) == (2, "") and words in result.err and os.listdir() == []
