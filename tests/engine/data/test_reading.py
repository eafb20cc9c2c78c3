"""Files as people save them give one table, or a message that names the cause."""

import io
import zipfile

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from openpyxl import Workbook

import engine

QUARTERS = pd.period_range("1959Q3", periods=6, freq="Q", name="date")
TABLE = pd.DataFrame(
    {"gdp": [3352.129, 3427.5, np.nan, 3439.25, 3517.0, 3498.75], "net": [-1.5, 0.25, 2.0, -0.125, 1.0, 3.0]},
    QUARTERS,
)


def saved(date="%Y-%m-%d", sep=",", how="start", **options):
    dates = [date(p) if callable(date) else p.to_timestamp(how=how).strftime(date) for p in QUARTERS]
    return TABLE.set_axis(pd.Index(dates, name="when")).to_csv(sep=sep, **options)


def workbook(**sheets):
    file = io.BytesIO()
    with pd.ExcelWriter(file) as writer:
        for name, table in sheets.items():
            table.to_excel(writer, sheet_name=name, startrow=2, startcol=1)
    return file.getvalue()


SAME = {
    "FRED": saved(na_rep="."),
    "semicolons and decimal commas": saved(sep=";", decimal=","),
    "quoted decimal commas": saved(decimal=","),
    "tabs": saved(sep="\t"),
    "thousands commas": saved(float_format="{:,.3f}".format),
    "thousands points": saved(sep=";", float_format="{:_.3f}".format).replace(".", ",").replace("_", "."),
    "a title and a footnote": f"Accounts, in billions\nSaved,2024-01-31\n\n{saved()}\nSource: the BEA\n",
    "a row of units": saved().replace("net\n", "net\n,dollars,percent\n"),
    "quarters": saved(str),
    "quarters first": saved(lambda p: f"Q{p.quarter} {p.year}"),
    "quarters after a colon": saved(lambda p: f"{p.year}:{p.quarter}"),
    "month first": saved(lambda p: f"{3 * p.quarter - 2}/1/{p.year}"),
    "day first": saved("%d/%m/%Y"),
    "last days": saved("%d.%m.%Y", how="end"),
    "names of months": saved("%b %d, %Y"),
    "the latest first": TABLE[::-1].to_csv(),
    "rows' numbers": TABLE.reset_index().to_csv(),
    "year and quarter": TABLE.assign(year=QUARTERS.year, quarter=QUARTERS.quarter).to_csv(index=False),
    "remarks": TABLE.assign(remark="revised in 2009").to_csv(),
    "a real minus sign": saved(str).replace("-", "−"),
    "UTF-16": saved(sep="\t").encode("utf-16"),
    "a mark and Windows' line ends": saved(lineterminator="\r\n").encode("utf-8-sig"),
    "a workbook": workbook(notes=pd.DataFrame({"a": ["Read me"]}), data=TABLE.to_timestamp()),
}


@pytest.mark.parametrize("form", SAME)
def test_each_way_of_saving_gives_the_same_table(form):
    content = SAME[form] if isinstance(SAME[form], bytes) else SAME[form].encode()
    pd.testing.assert_frame_equal(engine.read_data(content), TABLE)


@given(
    st.sampled_from("YQM"),
    st.integers(1800, 2100),
    st.lists(st.floats(-1e9, 1e9), min_size=13, max_size=30),
    st.sampled_from([(",", "."), (";", ","), ("\t", ".")]),
    st.sampled_from(["%Y-%m-%d", "%m/%d/%Y", "%d/%m/%Y", "%d %B %Y"]),
)
def test_any_series_comes_back(frequency, year, values, marks, date):
    index = pd.period_range(str(year), periods=len(values) + 1, freq=frequency, name="date")
    table = pd.DataFrame({"x": [0.5, *values]}, index)
    text = table.to_timestamp().to_csv(sep=marks[0], decimal=marks[1], date_format=date)
    pd.testing.assert_frame_equal(engine.read_data(text.encode()), table, check_exact=True)


def test_a_missing_row_is_a_gap_and_years_are_not_mistaken_for_a_series():
    table = engine.read_data(b"gdp,year\n1500,1990\n1620,1991\n1750,1992\n1900,1994\n")
    assert list(map(str, table.index)) == ["1990", "1991", "1992", "1993", "1994"]
    np.testing.assert_array_equal(table["gdp"], [1500, 1620, 1750, np.nan, 1900])


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("d,x\n1/1/2020,1\n1/2/2020,2\n1/3/2020,3", "Row 3: '1/2/2020' may have the day or the month first"),
        ("d,x\n1/1/59,1\n4/1/59,2\n7/1/59,3", "which century"),
        ("d,x\n2020-01-06,1\n2020-01-13,2\n2020-01-20,3", "in the same month"),
        ("d,x\n2020-01-01,1\n2020-07-01,2\n2021-01-01,3", "6 months apart"),
        ("d,x\n2020-01-01,1\n2020-02-30,2\n2020-03-01,3", "Row 3: '2020-02-30' is no date"),
        ("d,x\n1959Q1,1\n1959Q2,2\n1959Q2,3\n1959Q3,3", "Rows 3 and 4.* the same date"),
        ("d,x\n1959Q1,1\n1959Q2,2\n1959Q3,3\n1959Q5,4", "Row 5 has numbers, but '1959Q5' is no date"),
        ("d,x\n1958Q5,1\n1959Q1,1\n1959Q2,2\n1959Q3,3", "Row 2 has numbers"),
        ("d;x\n1959Q1;1.234\n1959Q2;2.345\n1959Q3;3.456", "may mean 1.234 or 1234"),
        ('d,x\n1959Q1,"1,234"\n1959Q2,987\n1959Q3,"3,456"', "may mean 1234 or 1.234"),
        ("d;x\n1959Q1;1,5\n1959Q2;2.5\n1959Q3;3,5", "Row 3, column 'x': '2.5' is not a number"),
        ("d,x\n1959Q1,1,5\n1959Q2,2,5\n1959Q3,3,5", "Column 3 has numbers but no name"),
        ("d,x\n1959Q1,$1\n1959Q2,$2\n1959Q3,$3", r"'\$1' is not a number"),
        ("d,x,x\n1959Q1,1,1\n1959Q2,2,2\n1959Q3,3,3", "Two columns are named 'x'"),
        ("1959Q1,1\n1959Q2,2\n1959Q3,3", "no names"),
        ('d,"x\n1959Q1,1\n1959Q2,2\n1959Q3,3', "quotation mark"),
        ("x,y\n1,2\n3,4\n5,6", "No column of dates"),
        ("", "No column of dates"),
        ("%PDF-1.4", "neither a CSV file nor"),
        ("PK\x03\x04 and no more", "cannot be read"),
        pytest.param("," * 2000 + "\n" * 2000, "1,000,000 cells", id="too many cells"),
    ],
)
def test_a_file_that_cannot_be_read_for_certain_is_refused_with_the_cause(text, cause):
    with pytest.raises(ValueError, match=cause):
        engine.read_data(text.encode())


def test_the_options_settle_what_the_file_does_not(tmp_path):
    text = b"d;x\n1959Q1;1.234\n1959Q2;2.345\n1959Q3;3.456"
    assert [engine.read_data(text, decimal=mark)["x"].iloc[0] for mark in ".,"] == [1.234, 1234]
    (path := tmp_path / "two.xlsx").write_bytes(workbook(a=TABLE.to_timestamp(), b=2 * TABLE.to_timestamp()))
    with pytest.raises(ValueError, match=r"two\.xlsx: Several sheets hold data: 'a', 'b'"):
        engine.read_data(path)
    pd.testing.assert_frame_equal(engine.read_data(path, sheet="b"), 2 * TABLE)
    with pytest.raises(ValueError, match="cannot be read: No such file"):
        engine.read_data(tmp_path / "none.csv")


def test_a_workbook_is_measured_before_it_is_unpacked():
    file = io.BytesIO()
    with zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        archive.writestr("xl/sharedStrings.xml", bytes(50_000_001))
    with pytest.raises(ValueError, match="50 MB when unpacked"):
        engine.read_data(file.getvalue())


def test_one_far_cell_does_not_fill_the_memory():
    book, file = Workbook(), io.BytesIO()
    book.active["XFD100000"] = 1
    book.save(file)
    with pytest.raises(ValueError, match="1,000,000 cells"):
        engine.read_data(file.getvalue())
