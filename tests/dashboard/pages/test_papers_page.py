from dashboard.pages.papers import PAGE, picture
from engine.papers.findings import figure
from engine.papers.replicate import PAPERS


def test_a_table_of_figures_is_drawn_against_the_published_ones_with_differences_first():
    shown = PAGE.view("judd").picture(judd="table-17.3")
    assert "of 18 results match" in shown.headline
    assert len(shown.plots[0].table().query("series in ('matches', 'differs')")) == 18
    verdicts = shown.cards[2].frame["verdict"]
    assert verdicts.iloc[0].endswith("differs") and verdicts.iloc[-1].endswith("matches")


def test_curves_are_drawn_with_the_published_points():
    drawn = PAGE.view("gagnon-taylor").picture(gagnon_taylor="the-text").plots[0].table()
    assert drawn.groupby("series").size().to_dict() == {"log utility": 9, "log utility, published": 3}


def test_a_figure_that_should_match_and_does_not_is_shown_as_a_failure():
    paper = PAPERS["judd"]
    shown = picture(paper, paper.exhibits[1], [figure("x", -2, -3, 0.05, 2)])
    assert shown.tone == "failed"
    assert "1 that should match did not" in shown.headline
