import pandas as pd

from engine.papers.replicate import exhibits, tabulate


def test_a_paper_is_printed_and_saved(pealab):
    result = pealab("replicate marcet-marshall --csv out.csv")
    table = pd.read_csv("out.csv")
    assert result.status == 0 and f"Match: {len(table)}." in result.out
    assert all(item in result.out for item in table["item"])


def test_a_figure_that_fails_sets_the_exit_status(pealab, monkeypatch):
    def failing(*arguments):
        return tabulate(*arguments).assign(verdict="fails", reason="Out by a mile.")

    monkeypatch.setattr("dashboard.commands.replicate.exhibits", lambda key: exhibits(key)[:1])
    monkeypatch.setattr("dashboard.commands.replicate.tabulate", failing)
    result = pealab("replicate marcet-marshall")
    assert result.status == 1 and "fails [1]" in result.out and "[1] Out by a mile." in result.out


def test_an_unknown_paper_is_refused(pealab):
    result = pealab("replicate keynes")
    assert result.status == 2 and "den-haan-marcet" in result.err
