"""The rules of the course that can be read off a notebook. lessons/README.md states them."""

import ast
import re
from urllib.parse import parse_qsl, urlsplit

import nbformat
import pytest

from dashboard.pages import all_pages
from tests.lessons.notebooks import CODE, LESSONS, exercises, read


@pytest.fixture(params=LESSONS, ids=lambda path: path.stem)
def path(request):
    return request.param


def text_of(path):
    return "\n\n".join(cell.source for cell in read(path).cells if cell.cell_type == "markdown")


def test_it_is_numbered_and_stored_without_output(path):
    notebook = read(path)
    nbformat.validate(notebook)
    assert re.fullmatch(r"\d\d(_[a-z]+)+", path.stem)
    assert notebook.metadata.kernelspec.name == "python3"
    assert not any(cell.get("outputs") or cell.get("execution_count") for cell in notebook.cells)


def test_it_opens_with_a_question_and_what_the_reader_needs_and_gains(path):
    opening = read(path).cells[0].source
    assert re.match(rf"# {int(path.stem[:2])}\. .+\?\n", opening)
    assert "**You need**" in opening and "**You will**" in opening
    assert 30 <= int(re.search(r"\*\*Time:\*\* (\d+) minutes", opening)[1]) <= 45


def test_it_has_1200_to_2000_words(path):
    prose = re.sub(
        r"\$\$.*?\$\$|</?(details|summary)>|\]\(.*?\)", " ", CODE.sub("", text_of(path)), flags=re.S
    )
    words = sum(bool(re.search(r"\w", word)) for word in re.sub(r"\$.*?\$", "x", prose).split())
    assert 1200 <= words <= 2000


def test_each_prediction_is_followed_by_a_run_and_a_folded_explanation(path):
    def letter(cell):
        explained = "E" * cell.source.startswith("<details>\n<summary>Explanation</summary>\n\n")
        return "R" if cell.cell_type == "code" else explained + "P" * cell.source.count("**Predict.**")

    story = "".join(map(letter, read(path).cells))
    assert re.fullmatch(r"R*(PR+ER*){2,}", story), "P is a prediction, R a run and E an explanation."


def test_no_code_on_view_gives_an_answer_away(path):
    predicting = False
    for cell in read(path).cells:
        if cell.cell_type == "markdown":
            predicting = "**Predict.**" in cell.source or (predicting and "<details>" not in cell.source)
        elif re.search(r"^(@check|assert )" if predicting else r"^@check", cell.source, re.MULTILINE):
            assert cell.metadata.get("jupyter", {}).get("source_hidden"), cell.source
            assert cell.source.startswith("# "), "A folded cell shows its first line."


def test_it_has_three_exercises_with_a_blank_hints_and_a_solution(path):
    found = exercises(read(path))
    assert len(found) == 3
    for number, (verb, exercise) in enumerate(zip(("Change", "Break", "Build"), found, strict=True), 1):
        assert f"### Exercise {number}. {verb} something" in exercise.task
        assert "..." in exercise.blank and exercise.solution
        claims = [node for node in ast.walk(ast.parse(exercise.check)) if isinstance(node, ast.Assert)]
        assert claims and all(claim.msg for claim in claims), "Each assert of a check needs a hint."


def test_the_syllabus_gives_its_title_and_time(path):
    opening = read(path).cells[0].source
    title, minutes = re.search(r"\. (.+)", opening)[1], re.search(r"Time:\*\* (\d+)", opening)[1]
    rows = (path.parent / "README.md").read_text("utf-8").splitlines()
    assert any(f"[{title}]({path.name})" in row and f"| {minutes} |" in row for row in rows)


def links_of(path):
    return re.findall(r"\]\((.*?)\)", CODE.sub("", text_of(path)))


def test_it_links_to_settings_that_the_dashboard_has(path):
    links = [link for link in links_of(path) if link.startswith("http://localhost:5006/dashboard?page=")]
    assert links
    for link in links:
        values = dict(parse_qsl(urlsplit(link).query))
        page = all_pages()[values.pop("page")]
        form = page.view(values.pop("view", page.views[0].slug)).form(values)
        assert not form.notices and set(values) <= set(form.settings), link


def test_it_links_only_to_files_that_exist(path):
    for link in links_of(path):
        if not link.startswith(("http", "#")):
            assert "/" not in link, "A student's copy holds this folder alone."
            assert (path.parent / link.partition("#")[0]).exists()
