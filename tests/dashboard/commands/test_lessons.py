from pathlib import Path

from tests.lessons.notebooks import LESSONS


def test_the_lessons_are_copied_but_never_over_a_students_work(pealab):
    assert pealab("lessons --copy-only").status == 0
    first, second, *_ = copies = sorted(Path("pealab-lessons").glob("*.ipynb"))
    assert [copy.name for copy in copies] == [lesson.name for lesson in LESSONS]
    first.write_text("my answers")
    second.unlink()
    assert "Copied 1 file " in pealab("lessons --copy-only").out
    assert first.read_text() == "my answers" and second.read_bytes() == LESSONS[1].read_bytes()


def test_without_jupyterlab_it_says_how_to_get_it(pealab, monkeypatch):
    monkeypatch.setattr("importlib.util.find_spec", lambda name: None)
    result = pealab("lessons")
    assert result.status == 2 and ".[lessons]" in result.err


def test_a_file_is_no_folder(pealab):
    Path("notes").write_text("mine")
    assert pealab("lessons notes").status == 2 and Path("notes").read_text() == "mine"
