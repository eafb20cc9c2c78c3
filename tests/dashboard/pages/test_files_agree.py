"""The page, `pealab solve` and Python agree about a Dynare file, and a saved one opens as it was saved."""

import io
from pathlib import Path

import pandas as pd
import pytest
from numpy.testing import assert_allclose

import engine
from dashboard.commands.cli import main
from engine.toolkit.files import from_uploads
from tests.dashboard.pages.test_your_model import CONSTRAINT, FILE, RESULTS, TRANSITIONS, cards, drawn, lines
from tests.engine.modfile.files import BASE, base
from tests.engine.modfile.test_cases import text as case
from tests.engine.modfile.test_language import assert_is_base
from tests.engine.modfile.test_nothing_silent import TEXTBOOK

#: What the page saved at commit 1f4f710, after an upload and an edit of rho in the included part.
SAVED = Path(__file__).parents[2] / "released/model_files/1f4f710.mod"
OLD_INCLUDE = "gam = 1; del = 0.95; alp = 0.33; mu = 0.9;\nrho = 0.5;\n"


@pytest.mark.parametrize(
    ("text", "shock", "name", "units", "impact"),
    [
        (case("order3"), "u", "c", "level", pytest.approx(-0.00048, abs=5e-6)),
        (case("relative_irf"), "e", "y", "", pytest.approx(0.01)),
        (case("option_relative_irf"), "e", "x", "", pytest.approx(100)),
        (
            base("order=1", "order=1, loglinear, irf=7"),
            "e",
            "c",
            "",
            pytest.approx(6.5634 / 1.14587, abs=1e-4),
        ),
    ],
    ids=["order", "relative_irf at order 2", "relative_irf at order 1", "loglinear"],
)
def test_the_page_the_command_and_python_agree(text, shock, name, units, impact, tmp_path, capsys):
    picture, printed = drawn(FILE, text=text, shock=shock), []
    page = lines(picture.cards[0])[name]
    (path := tmp_path / "a.mod").write_text(text)
    assert main(["solve", str(path), "--csv", *["--units", units] * bool(units)]) == 0
    table = pd.read_csv(io.StringIO(capsys.readouterr().out))
    exec(picture.script, {"print": lambda *values: printed.append(values[0])})
    assert page[0] == impact and picture.solution.method == engine.read_mod(path).stoch_simul.method
    assert_allclose(table[table["shock"] == shock][name], page, atol=1e-12)
    assert_allclose(printed[-1][name], page, atol=1e-12)


def test_moments_with_a_filter_that_the_engine_lacks_are_refused():
    assert "asks for bandpass_filter" in cards(RESULTS, text=case("option_bandpass"))["Moments"].text
    assert len(cards(RESULTS, text=case("option_bandpass"), filter="hp")["Moments"].frame)


@pytest.mark.parametrize("view", [TRANSITIONS, CONSTRAINT], ids=lambda view: view.slug)
def test_a_bound_that_is_off_names_the_line_that_would_switch_it_on(view):
    picture = drawn(view, text=case("mcp_algo").replace("(stack_solve_algo=7, solve_algo=10)", ""))
    assert "line 12" in picture.headline and "perfect_foresight_solver(lmmcp);" in picture.headline


def test_the_textbooks_timing_gets_its_cure_and_no_other_method():
    picture = RESULTS.picture(text=TEXTBOOK)
    assert picture.tone == "failed" and picture.cure is None and "Another method" not in picture.headline
    assert "`predetermined_variables k;`" in picture.headline and "line 7" in picture.headline
    assert "Eigenvalues" in [plot.title for plot in picture.plots]


def test_a_path_that_explodes_is_not_drawn():
    picture = drawn(TRANSITIONS, text=case("assets_explode"))
    assert picture.tone == "failed" and "b does not settle" in picture.headline
    assert list(lines(picture.cards[1])) == ["linear"] and max(lines(picture.cards[1])["linear"]) < 1


def test_the_headline_of_a_transition_gives_its_steady_states():
    assert "c = 1.146, k = 3.161" in drawn(TRANSITIONS, text=BASE).headline
    moved = drawn(TRANSITIONS, text=BASE, experiment="parameter:del", **{"experiment.size": 0.9})
    assert f"k from 3.161 to {(0.33 / (1 / 0.9 - 0.9)) ** (1 / 0.67):.4g}" in moved.headline


def test_a_file_saved_by_the_last_release_opens():
    assert_is_base(model := engine.read_mod(SAVED))
    assert (model.numbers["rho"], model.labels) == (0.95, {"c": "consumption"})
    assert drawn(FILE, text=from_uploads({"model.mod": SAVED.read_bytes()})).model.numbers == model.numbers


def test_a_saved_file_keeps_its_edits_beside_the_old_include(tmp_path):
    (tmp_path / "parts").mkdir()
    (tmp_path / "model.mod").write_bytes(SAVED.read_bytes())
    for place in "parts/calibration.inc", "calibration.inc":
        (tmp_path / place).write_text(OLD_INCLUDE)
    assert engine.read_mod(tmp_path / "model.mod").numbers["rho"] == 0.95
    files = {"model.mod": SAVED.read_bytes(), "calibration.inc": OLD_INCLUDE.encode()}
    assert engine.parse_mod(from_uploads(files | {"model_steadystate2.m": b""})).numbers["rho"] == 0.95
