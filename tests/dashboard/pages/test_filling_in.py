"""Slow views show a picture before most of their work, and do no work twice."""

import pytest

import engine
from dashboard.live import page, solves
from dashboard.live.page import Pace, Picture
from dashboard.pages import all_pages, papers
from engine.methods import linearisation


def pictures(slug, name, **values):
    view = all_pages()[slug].view(name)
    return (step for step in view.steps(view.form(values)) if isinstance(step, Picture))


def test_the_first_picture_is_due_at_once_and_the_next_after_a_pause(monkeypatch):
    times = iter([5, 5, 5.1, 6, 6])
    monkeypatch.setattr(page, "time", type("Clock", (), {"monotonic": lambda: next(times)}))
    pace = Pace()
    assert [pace.due() for _ in range(3)] == [True, False, True]


def test_no_picture_is_due_without_a_new_result(monkeypatch):
    monkeypatch.setattr(page, "BETWEEN_PICTURES", 0)
    pace = Pace()
    assert [pace.due(results) for results in (0, 1, 1, 2)] == [False, True, False, True]


@pytest.mark.parametrize(
    ("slug", "name", "values", "most"),
    [
        ("inside", "accuracy", {"gamma": 1.0123}, 2),
        ("prices", "premium", {"delta": 0.98123}, 3),
        ("markets", "information", {"aversion": 2.0123}, 1),
        ("markets", "accuracy", {"aversion": 2.0124}, 1),
    ],
)
def test_a_plot_comes_after_a_few_solves(monkeypatch, slug, name, values, most):
    monkeypatch.setattr(solves, "_finished", {})
    first = next(pictures(slug, name, **values))
    assert first.progress and first.plots and not first.headline.startswith("Checking")
    assert len(solves._finished) <= most


def test_a_move_of_gamma_alone_never_takes_dots_from_the_premium():
    list(pictures("prices", "premium"))
    assert next(pictures("prices", "premium", gamma=1.5)).headline.startswith("Checking")


def test_a_paper_says_what_it_computes_before_it_has_any_result(monkeypatch):
    monkeypatch.setattr(papers, "_finished", {})
    first = next(pictures("papers", "den-haan-marcet"))
    assert first.progress and "match" not in first.headline
    assert [card.title for card in first.cards if not card.blank] == ["What is computed"]


def test_the_cards_of_a_large_file_share_one_linear_solution(monkeypatch):
    text = """
    @#for n in 1:12
    var x@{n}; varexo e@{n};
    @#endfor
    parameters rho; rho = 0.5;
    model;
    @#for n in 1:12
    x@{n} = rho*x@{n}(-1) + e@{n};
    @#endfor
    end;
    shocks; var e1; stderr 0.01; end;
    """
    list(pictures("model", "results", text=text))
    solved, solve = [], linearisation._linearise
    monkeypatch.setattr(linearisation, "_linearise", lambda *given: solved.append(1) or solve(*given))
    first = next(pictures("model", "results", text=text, **{"p.rho": 0.6123}))
    assert len(first.plots) == 2 and len(solved) == 1
    engine.solve(first.model, engine.Perturbation())  # a solver's time is always that of a whole solve
    assert len(solved) == 2
