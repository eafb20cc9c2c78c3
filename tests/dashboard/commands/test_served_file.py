"""A user's models on the pages: their names, their axes, and edits to their file."""

import pytest

import engine
from dashboard.commands.served_file import ServedFile
from dashboard.live import watching
from dashboard.live.job import Request, reports
from dashboard.live.verdicts import in_words
from dashboard.pages import all_pages, economies, households
from dashboard.plots import style
from dashboard.plots.palette import variable_styles

DEBTOR = """from dataclasses import dataclass
import engine

@dataclass(frozen=True, kw_only=True)
class Debtor(engine.Model):
    rho: float = engine.parameter(0.5, slider=(0, 0.9))
    # more

    def equations(p, v):
        v.z = p.rho * v.z(-1) + 0.1 * v.shock("e")
        v.p = 0.5 * engine.E(v.p(+1)) + v.z
        v.d = 0.8 * v.d(-1) + v.p

    def steady_guess(self):
        return {"z": 0, "p": 0, "d": 0}
"""
EXPLORE = all_pages()["explore"].views[0]


@pytest.fixture
def serve(tmp_path, monkeypatch):
    def serving(*lines, text=DEBTOR):
        path = tmp_path / "mine.py"
        path.write_text(text.replace("# more", "\n    ".join(lines)))
        monkeypatch.setattr(watching, "file", ServedFile(path))
        return path

    yield serving
    economies.offer({})
    households.offer({})


def shown(known=(), **values):
    return list(reports(Request(1, "explore", values=values), all_pages(), list(known)))[-1]


def test_a_model_without_labels_borrows_none(serve):
    serve()
    _, response, history, errors = (picture := EXPLORE.picture()).cards
    assert set(response.series()) == set(history.series()) == {"p", "d", "z"}
    assert (errors.x.label, errors.y.label) == ("d₋₁", "z")
    verdict = engine.Verdict(0.2, "p", "unreliable", "")
    assert in_words(verdict, model=picture.model) == "Unreliable: p is off by about 20%."


def test_a_model_names_its_variables_and_says_which_to_draw(serve):
    serve('labels = {"d": "debt", "p": "the deficit"}', 'measured_in = {"d": "$bn"}', 'drawn = ["d", "p"]')
    _, response, history, errors = (picture := EXPLORE.picture()).cards
    assert list(response.series()) == list(history.series()) == ["debt d ($bn)", "deficit p"]
    assert errors.x.label == "inherited debt d₋₁ ($bn)"
    assert in_words(engine.Verdict(1e-5, "p", "good", ""), model=picture.model).startswith("The deficit is")
    assert EXPLORE.form({}).named["draw.d"].label == "Draw debt d"


def test_colours_follow_meanings_and_never_repeat():
    names = ["c", "x", "k", "d", "z"]
    styles = variable_styles(names, {"x": "consumption", "c": "costs", "d": "the dividend", "z": "demand"})
    assert styles[1] == style("c") and len({each.colour for each in styles}) == len(names)


@pytest.mark.parametrize(
    ("count", "axis"),
    [
        (12, "months after a shock of +1σ"),
        (48, "periods after a shock of +1σ (each is 1/48 of a year)"),
        (0.2, "periods after a shock of +1σ (each is 5 years)"),
    ],
)
def test_any_length_of_period_gives_true_axes_and_yields(serve, count, axis):
    serve(f"periods_per_year = {count}", "def discount_factor(self, a, b): return 0.999 + 0 * b['z']")
    _, response, curves, _ = EXPLORE.picture().cards
    curve = curves.series()["steady state"]
    assert response.x.label == axis
    assert (curve.x[0], curve.y[0]) == pytest.approx((1 / count, 0.1 * count), rel=1e-3)
    assert EXPLORE.form({"period": "year"}).notices == []


def test_a_parameter_may_have_the_name_of_any_control(serve):
    serve()
    pages = [all_pages()[slug] for slug in ("explore", "inside", "race", "data")]
    views = [view for page in pages for view in page.views if "model" in view.form({}).named]
    methods = EXPLORE.form({"model": "growth"}).named["method"].options
    asked = [{"model": model, "method": method} for model in ("growth", "lucas") for method in methods]
    names = {name for view in views for values in asked for name in view.form(values).named}
    names = {name for name in names if name.isidentifier()} - {*engine.Growth().numbers, "wage"}
    serve(*(f"{name}: float = engine.parameter(0.25, slider=(0, 1))" for name in names | {"v", "page"}))
    for view in views:
        for method in methods:
            form = view.form({"model": "Debtor", "method": method})
            listed = [control.name for control in form.controls if hasattr(control, "name")]
            assert len(listed) == len(set(listed)) and not {"v", "page"} & set(listed), view.slug
    picture = EXPLORE.picture(**{"damping": 0.9, "parameter.damping": 0.5, "gain": 0.75})
    assert (picture.solution.method.damping, picture.model.damping, picture.model.gain) == (0.9, 0.5, 0.75)


def test_an_edit_is_picked_up_and_a_mistake_shows_with_its_line(serve):
    path = serve()
    before = shown(rho=0.25)
    path.write_text(DEBTOR.replace("0.1 *", "0.25 *"))
    after = shown([before], rho=0.25)
    assert after.picture.cards[1].series()["z"].y[:2] == pytest.approx([0.25, 0.0625])
    for old, new, words in [
        ("+ v.z\n", "+ v.z +\n", "mine.py, line 11: invalid syntax"),
        ("0.8 *", "keep *", "mine.py, line 12: NameError"),
        ('"d": 0', '"d": nought', "mine.py, line 15: NameError"),
        ("# more", "drawn = ['debt']", "mine.py: Debtor.drawn names 'debt'"),
        ("# more", "drawn = 'd'", "mine.py: in Debtor, write drawn as"),
    ]:
        path.write_text(DEBTOR.replace(old, new))
        broken = shown([after], rho=0.25).picture
        assert broken.headline.startswith(words) and broken.tone == "failed" and not broken.plots
    assert shown(model="market").picture.tone == "good"
    path.unlink()
    assert shown().picture.headline.startswith("There is no file mine.py.")
    path.write_text(DEBTOR.replace("Debtor", "Renamed"))
    assert shown().picture.model.title == "Renamed" and "Debtor" not in economies.MODELS


def test_a_program_follows_its_file_too(serve):
    path = serve(text="import engine\nfirst = engine.McCall()\n")
    path.write_text("import engine\nanother = engine.McCall()\n")
    watching.file.refresh()
    assert [x.slug for x in all_pages()["households"].views if x.slug.startswith("my_")] == ["my_another"]
