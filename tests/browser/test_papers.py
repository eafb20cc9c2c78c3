def test_a_reader_moves_between_papers_and_their_tables(lab):
    lab.open("papers", view="judd", judd="table-17.1")
    assert lab.kinds == ["plot", "note", "table"]
    assert "of 72 results match" in lab.headline
    assert "capital leaves the box" in lab.card("Verdicts").inner_text()

    lab.set("judd", "table-7")
    assert set(lab.lines("Recomputed")) == {"Taylor series, order 2", "projection"}

    lab.press("Marcet (1991)", role="tab", wait=False).set("marcet", "figure-1")
    assert lab.headline.startswith("Figure 1")
    quarters, response = lab.lines("Recomputed")["consumption"]
    assert quarters[response.argmax()] == 15
