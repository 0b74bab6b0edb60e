"""One table, in the many ways that people save it."""

import datetime as dt
import warnings

import numpy as np
import openpyxl
import pandas as pd
import pytest

from mgpsim.errors import DataError, DataWarning
from mgpsim.reading import _sheet

pytestmark = pytest.mark.filterwarnings("error")

CLEAN = "Date,A,Bé\n2024-01-12,1234.5,-0.25\n2024-01-15,987.0,0.5\n2024-01-16,1001.25,2.0\n"
HEADER, BODY = CLEAN.split("\n", 1)
VALUES = [[1234.5, -0.25], [987, 0.5], [1001.25, 2]]
DAYS = pd.to_datetime(["2024-01-12", "2024-01-15", "2024-01-16"])
UNDATED = "1234.5,-0.25\n987.0,0.5\n1001.25,2.0\n"


def cases(**named):
    return pytest.mark.parametrize("case", named.values(), ids=named.keys())


def column(*cells, sep=";"):
    return f"x{sep}y\n" + "".join(f"{cell}{sep}7\n" for cell in cells)


def dated(*cells, name="Date"):
    return f"{name};x\n" + "".join(f"{cell};{i}.5\n" for i, cell in enumerate(cells))


def assert_clean(table):
    assert list(table) == ["A", "Bé"] and table.to_numpy().tolist() == VALUES
    assert list(table.index) == list(DAYS) and (table.dtypes == "float64").all()


@cases(
    clean=CLEAN,
    bom=CLEAN.encode("utf-8-sig"),
    utf16=CLEAN.replace(",", "\t").encode("utf-16"),
    utf16_unmarked=CLEAN.encode("utf-16-be"),
    cp1252=CLEAN.encode("cp1252"),
    decomposed_accent=CLEAN.replace("é", "e\u0301"),
    crlf=CLEAN.replace("\n", "\r\n"),
    cr=CLEAN.replace("\n", "\r"),
    decimal_comma=CLEAN.replace(",", ";").replace(".", ","),
    spaces=CLEAN.replace(",", "   "),
    spaces_and_decimal_comma=CLEAN.replace(",", " ").replace(".", ","),
    bars=CLEAN.replace(",", "|"),
    padded=CLEAN.replace(",", " , "),
    sep_line="sep=,\n" + CLEAN,
    trailing_separator=CLEAN.replace("\n", ",\n") + ",,,\n",
    trailing_separator_in_rows=HEADER + "\n" + BODY.replace("\n", ",\n"),
    empty_column=CLEAN.replace(",", ",,"),
    title="Prices, 2024\n\n" + CLEAN,
    metadata="Station,1234,\nExported,2024-02-01,\n,,\n" + CLEAN,
    comments="# one, two\n" + CLEAN.replace("\n2024-01-15", "\n# checked\n\n2024-01-15"),
    commented_header="# made by a script\n# " + CLEAN.replace(",", " "),
    units=f"{HEADER}\n,GBP,m/s\n{BODY}",
    group_row="Details,Values,Values\n" + CLEAN,
    footer=CLEAN + "Total,3222.75,2.25\n\nSource: a bank, 2024\n",
    header_repeated=CLEAN.replace("\n2024-01-16", f"\n{HEADER}\n2024-01-16"),
    newest_first="\n".join([HEADER, *BODY.splitlines()[::-1]]),
    unnamed_dates=CLEAN.removeprefix("Date"),
    r_row_names=CLEAN.removeprefix("Date,").replace(",", " "),
    row_numbers="".join(f"{i},{s}\n" for i, s in zip(["", 0, 1, 2], CLEAN.split(), strict=True)),
    remarks=f"{HEADER},Remark\n"
    + BODY.replace("-0.25", '-0.25,"see\nabove"').replace("0.5", "0.5,"),
    code_fence=f"```csv\n{CLEAN}```\n",
)
def test_the_same_table_without_a_warning(read, case):
    assert_clean(read(case))


@cases(
    none=(UNDATED, ["0", "1"]),
    title_only=("Some prices\n" + UNDATED, ["0", "1"]),
    pandas_default=(",0,1\n0,1234.5,-0.25\n1,987.0,0.5\n2,1001.25,2.0\n", ["0", "1"]),
    millimetres=("Year,mm,b\n2001,1234.5,-0.25\n2002,987,0.5\n2003,1001.25,2\n", ["mm", "b"]),
    maturities=("Date,0.5,10\n" + BODY, ["0.5", "10"]),
    r_style=('"a" "b"\n"1" 1234.5 -0.25\n"2" 987 0.5\n"4" 1001.25 2\n', ["a", "b"]),
    labels=("site,a,b\nX,1234.5,-0.25\nNew York,987,0.5\nZ9,1001.25,2\n", ["a", "b"]),
    identifier=("id,a,b\n3,1234.5,-0.25\n5,987,0.5\n9,1001.25,2\n", ["a", "b"]),
    aligned=("Wave height  Surge\n" + UNDATED.replace(",", "   "), ["Wave height", "Surge"]),
    units=("a,b\nm,m\n" + UNDATED, ["a", "b"]),
    dashes=("a,b\n---,---\n" + UNDATED, ["a", "b"]),
    named_like_markers=("NA,BNS\n" + UNDATED, ["NA", "BNS"]),
    odd_names=("<b>=1+1,日本\n" + UNDATED, ["<b>=1+1", "日本"]),
    hash_name=("# of claims,cost\n" + UNDATED, ["# of claims", "cost"]),
)
def test_headers(read, case):
    table = read(case[0])
    assert list(table) == case[1] and table.to_numpy().tolist() == VALUES


@cases(
    thousands=(["1,234.5", "12,345,678", "1,234"], [1234.5, 12345678, 1234]),
    points=(["1.234,5", "0,123", "1.234"], [1234.5, 0.123, 1234]),
    spaces=(["1\u202f234,5", "12 345"], [1234.5, 12345]),
    swiss_and_indian=(["1'234.5", "1,23,456"], [1234.5, 123456]),
    proved_by_a_zero=(["1,234", "0,500"], [1.234, 0.5]),
    negatives=(["(1.5)", "−2.5", "3.5-", "($4)", "-$5"], [-1.5, -2.5, -3.5, -4, -5]),
    percent=(["0.7%", "-12 %", "0"], [0.007, -0.12, 0]),
    currency=(["1,5 €", "2,5"], [1.5, 2.5]),
    exponents=(["1.5E-3", "1.5D+02", "１２"], [0.0015, 150, 12]),
)
def test_numbers(read, case):
    assert read(column(*case[0]))["x"].tolist() == case[1]


def test_a_doubtful_mark_follows_the_file_or_the_option(read):
    assert read("x;y\n1.234;0,5\n2.345;1,5\n")["x"].tolist() == [1234, 2345]
    assert read("x,y\n1.234,5\n2.345,6\n")["x"].tolist() == [1.234, 2.345]
    assert read(column("1,234", "2,345"), decimal=",")["x"].tolist() == [1.234, 2.345]
    assert read(column("1,234", "2,345"), decimal=".")["x"].tolist() == [1234, 2345]
    assert read("x\n1,5\n2,25\n")["x"].tolist() == [1.5, 2.25]


@pytest.mark.parametrize("options", [{}, {"sep": ";", "decimal": ","}])
def test_floats_are_exact(read, options):
    rng = np.random.default_rng(0)
    values = rng.normal(size=(2000, 2)) * 10.0 ** rng.integers(-20, 20, (2000, 2))
    text = pd.DataFrame(values, columns=["a", "b"]).to_csv(index=False, **options)
    assert np.array_equal(read(text), values)


@cases(
    day_first=["12/01/2024", "15/01/2024"],
    month_first=["1/12/24", "1/15/24"],
    points=["12.01.2024", "15.01.2024"],
    slashes=["2024/1/12", "2024/1/15"],
    names=["Friday, January 12th, 2024", "Mon, Jan 15, 2024"],
    french=["12 janv. 2024", "15 janv. 2024"],
    short=["12-Jan-24", "15-Jan-24"],
    compact=["20240112", "20240115"],
    serial=["45303", "45306"],
    midnights=["2024-01-12 00:00:00+01:00", "2024-01-15 00:00:00+02:00"],
)
def test_dates(read, case):
    assert list(read(dated(*case)).index) == list(DAYS[:2])


@cases(
    afternoon=(
        dated("1/13/2024 12:30 AM", "1/13/2024 1:05 PM"),
        "2024-01-13 00:30|2024-01-13 13:05",
    ),
    clocks_go_back=(
        dated("2024-10-27T02:30+02:00", "2024-10-27T02:15+01:00"),
        "2024-10-27 00:30Z|2024-10-27 01:15Z",
    ),
    unix=(dated(1705017600, 1705021200, name="timestamp"), "2024-01-12 00:00Z|2024-01-12 01:00Z"),
    time_column=(
        "d;t;x\n2024-01-12;9:30;1\n2024-01-12;10:00;2\n",
        "2024-01-12 9:30|2024-01-12 10:00",
    ),
    split_by_a_space=(
        "time x\n2024-01-12 09:30 1\n2024-01-12 10:00 2\n",
        "2024-01-12 9:30|2024-01-12 10:00",
    ),
    parts=(
        "#YY MM DD hh mm x\n#yr mo dy hr mn m\n2024 01 12 09 30 1.5\n2024 01 12 10 00 2.5\n",
        "2024-01-12 9:30|2024-01-12 10:00",
    ),
    years=(dated(1999, 2000, name="Year"), "1999-01-01|2000-01-01"),
    quarters=(dated("2023Q4", "2024Q1"), "2023-10-01|2024-01-01"),
    last_century=(dated("13/01/65", "13/01/05"), "1965-01-13|2005-01-13"),
)
def test_times(read, case):
    table = read(case[0])
    assert list(table) == ["x"] and list(table.index) == list(map(pd.Timestamp, case[1].split("|")))


def test_date_options(read):
    text = dated("01/02/2024", "02/03/2024")
    assert list(read(text, dayfirst=True).index.month) == [2, 3]
    assert list(read(text, dayfirst=False).index.month) == [1, 2]
    assert list(read(dated(240112, 240115), date_format="%y%m%d").index) == list(DAYS[:2])


@cases(
    markers=(column(1, "NA", "null", "-", "#N/A", "***", "", 2), "6 in 'x'", (8, 2)),
    first_row_missing=("a,b\nNA,NA\n" + UNDATED, "1 in 'a'", (4, 2)),
    sentinel=(column(1.5, -999, 2.5), r"na_values=\{'x': \[-999\]\}", (3, 2)),
    high_sentinel=(column(1.5, "99.00", 2.5, "99.00"), r"na_values=\{'x': \[99\]\}", (4, 2)),
    repeated_dates=(CLEAN + "2024-01-15,1,2\n", "repeated in 1 row: 2024-01-15", (4, 2)),
    no_date=(CLEAN + ",1,2\n", "1 row with no date: 5", (3, 2)),
    repeated_names=("a,a\n" + UNDATED, r"'a \(2\)'", (3, 2)),
    years_as_names=("2019,2020\n" + UNDATED, "header_row=0", (3, 2)),
    counted_names=("0,1\n" + UNDATED, "header_row=0", (3, 2)),
    codes_as_names=("7203,6758\n" + UNDATED * 2, "header_row=1", (7, 2)),
    two_headers=("a,b\nfoo,bar\n" + UNDATED, "header_row=2", (3, 2)),
    quoted_thousands=(column('"1,234"', '"2,345"', sep=","), "decimal=", (2, 2)),
    maybe_thousands=(column("1.234", "987", sep="\t"), "decimal=", (2, 2)),
    thousands_among_points=("x\ty\n1.234\t0.5\n987\t1.5\n", "decimal=", (2, 2)),
    one_column_or_two=("1,234.5\n1,240.1\n", "two columns", (2, 2)),
    numbered_names=("k,1,2\nA,15,25\nB,2,3\n", "header_row=1", (3, 2)),
    stray_below_one_name=("a\noops\n1.5\n2.5\n", "row 2", (2, 1)),
    one_column_empty=("a,b\n1.752,\n2.5,\n", "Left out column 'b'", (2, 1)),
    time_as_data=("time,a\n3.5,1\n2.5,2\n", "'time' is read as data", (2, 2)),
    comma_for_a_point=(column(1.5, 2.5, "1,234"), "far above", (3, 2)),
    bare_total=("a,b\n" + "1.5,2\n" * 6 + "9,12\n", "sum of the rows", (7, 2)),
    named_total=("k,a\nx,1.5\ny,2.5\nTotal,4\n", "summary", (2, 1)),
    subtotal=("k,a\nx,1.5\nSubtotal,1.5\ny,2.5\n", "may mark a total", (3, 1)),
    empty_named_column=(CLEAN.replace("\n", ",\n").replace("é,", "é,C"), "'C'", (3, 2)),
    numbers_with_units=(column("1.5 m", "2.5 m"), "Left out column 'x'", (2, 1)),
    counter=(column(*range(12)), "rises by 1", (12, 2)),
    commented_row=(CLEAN.replace("2024-01-15", "#2024-01-15"), "row 3", (2, 2)),
    unknown_dates=(dated("first", "second"), "date_format", (2, 1)),
    one_asset=("Date,Open,High,Low,Close\n2024-01-12,2,4,1,3\n", "one asset", (1, 4)),
    code_page=("Цена закрытия;Объём торгов\n1,5;2\n".encode("cp1251"), "cp1251", (1, 2)),
)
def test_warnings(read, case):
    with pytest.warns(DataWarning, match=case[1]) as caught:
        table = read(case[0])
    assert table.shape == case[2]
    assert all(str(w.message) in table.attrs["notes"] for w in caught)
    assert all(w.filename == read.__code__.co_filename for w in caught)  # the caller's line


@cases(
    stray_text=(CLEAN.replace("987.0", "about 987"), "'about 987' in row 3, column 'A'"),
    stray_in_first_row=("a,b\noops,1.5\n" + UNDATED, "'oops' in row 2, column 'a'"),
    stray_in_last_row=("a,b\n" + UNDATED + "oops,1.5\n", "'oops' in row 5"),
    stray_without_header=("oops,1.5\n" + UNDATED, "'oops' in row 1"),
    stray_in_one_column=("a\n1.5\n2.5\noops\n", "'oops' in row 4"),
    stray_beside_a_gap=("a,b\n" + UNDATED + "oops,NA\n", "'oops' in row 5"),
    stray_in_two_rows=("a,b\noops,1\nagain,2\n" + UNDATED, "'oops' in row 2"),
    foreign_error=("a,b\n" + UNDATED + "#BEZUG!,2\n", "row 5"),
    short_first_row=("9\n" + UNDATED, "Row 1"),
    infinity=(column(1, "inf", 2), "'inf' in row 3"),
    overflow=(column(1, "1e999", 2), "not a finite"),
    underscore=(column(1, "1_0", 2), "'1_0'"),
    doubtful_comma=(column("1,234", "2,345"), "decimal="),
    doubtful_point=(column("1.234", "2.345"), "decimal="),
    one_stray_comma=(column("1.234", "2.345", "3.456", "2,5"), "decimal="),
    both_marks=(column(1.5, 2.5, "3,5"), "'3,5' in row 4"),
    currencies=(column("$1", "€2"), "one unit"),
    some_percent=(column("1%", "2"), "no percent sign"),
    long_row=(CLEAN.replace("1001.25", "1,001.25"), "Row 4 .* 4 cells"),
    long_row_and_trailing_separator=(
        CLEAN.replace("\n", ",\n").replace("1001.25", "1,001.25"),
        "Row 4",
    ),
    short_row=(CLEAN.replace("987.0,", ""), "Row 3 .* 2 cells"),
    cut_off=(CLEAN + "2024-01-17,10", "Row 5"),
    unquoted_thousands=("k,a\nx,1,234.5\ny,2,345.5\n", "2 names"),
    open_quote=('a,k\n1,"x\n2,y\n3,z"\n4,w\n', "quotation mark"),
    date_order=(dated("01/02/2024", "02/03/2024"), "dayfirst"),
    year_order=(dated("24/01/13", "24/01/30"), "year"),
    mixed_orders=(dated("13/01/2024", "14/01/2024", "01/15/2024"), "row 4"),
    impossible_date=(CLEAN.replace("01-15", "02-30"), "'2024-02-30' in row 3"),
    some_zones=(dated("2024-01-12 10:00Z", "2024-01-12 11:00"), "time zone"),
    empty=("", "empty"),
    header_only=(HEADER, "no rows of numbers"),
    old_excel=(b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1" + bytes(100), "xls"),
    broken_zip=(b"PK\x03\x04 and no more", "not a readable"),
    json=('{"a": [1, 2, 3]}', "JSON"),
)
def test_errors(read, case):
    with pytest.raises(DataError, match=case[1]):
        read(case[0])


@cases(
    columns={"columns": ["A", "C"]},
    no_columns={"columns": []},
    na_values={"na_values": {"C": 1}},
    sheet={"sheet": "x"},
    sep={"sep": "ab"},
    decimal={"decimal": ";"},
    dayfirst={"dayfirst": "yes"},
    date_format={"date_format": "%Q"},
    header_row={"header_row": 99},
    encoding={"encoding": "nonsense"},
    wrong_encoding={"encoding": "ascii"},
    price={"price": "Close"},
    index={"index": "Day"},
    index_of_numbers={"index": "A"},
)
def test_a_bad_option_is_named(read, case):
    with pytest.raises(DataError, match=next(iter(case))):
        read(CLEAN, **case)


def test_columns_and_header_row(read):
    assert list(read(CLEAN, columns=["Bé", "Date", "A"])) == ["Bé", "A"]
    assert list(read(CLEAN.replace("987.0", "oops"), columns="Bé")) == ["Bé"]
    assert read(UNDATED, columns=[1])["1"].tolist() == [-0.25, 0.5, 2]
    assert list(read("7203,6758\n" + UNDATED, header_row=1)) == ["7203", "6758"]
    assert read("2019,2020\n" + UNDATED, header_row=0).shape == (4, 2)


def test_na_values(read):
    table = read(column(1.5, "-999.00", "n.v.", "NA", 7), na_values=[-999, "n.v.", "NA"])
    assert table["x"].isna().tolist() == [False, True, True, True, False]
    assert "3 in 'x'" in table.attrs["notes"][-1]
    assert read(column(1.5, 7), na_values={"x": "7"}).count().tolist() == [1, 2]
    assert read(column(1.5, 7, 2), na_values={"x": "7", None: 2}).count().tolist() == [1, 3]


@pytest.mark.parametrize("tickers", [["AAA"], ["AAA", "7203"]])
@pytest.mark.parametrize("fields", [["Adj Close", "Close", "Volume"], ["Close", "Volume"]])
@pytest.mark.parametrize("by_ticker", [False, True])
def test_yfinance(read, tickers, fields, by_ticker):
    names = pd.MultiIndex.from_product([fields, tickers], names=["Price", "Ticker"])
    saved = pd.DataFrame(np.random.default_rng(0).random((3, len(names))), DAYS, names)
    text = (saved.swaplevel(axis=1) if by_ticker else saved).rename_axis("Date").to_csv()
    with pytest.warns(DataWarning, match=f"Used '{fields[0]}'"):
        table = read(text)
    assert list(table) == tickers and np.array_equal(table, saved[fields[0]])
    assert np.array_equal(read(text, price="Volume"), saved["Volume"])


def workbook(*rows):
    book = openpyxl.Workbook()
    for row in rows:
        book.active.append(row)
    return book


def test_workbook(read):
    rows = [[None, day.to_pydatetime(), *row] for day, row in zip(DAYS, VALUES, strict=True)]
    book = workbook(["Prices"], [], [None, "Date", "A", "Bé"], *rows)
    book.create_sheet("About", 0).append(["Closing prices"])
    assert_clean(read(book))
    other = book.create_sheet("Other")
    for row in [["x"], [1.234], [987]]:
        other.append(row)
    with pytest.warns(DataWarning, match="Pass sheet"):
        assert_clean(read(book))
    assert (
        read(book, sheet="Other")["x"].tolist() == read(book, sheet=2)["x"].tolist() == [1.234, 987]
    )


def test_workbook_with_times_of_day(read):
    book = workbook(["Date", "Time", "x"], [dt.date(2024, 1, 12), dt.time(9, 30), 1.5])
    assert read(book).index[0] == pd.Timestamp("2024-01-12 09:30")


def test_a_formula_without_a_result_is_not_a_missing_value(read):
    with pytest.raises(DataError, match="B3 holds a formula"):
        read(workbook(["a", "b"], [1, 2], [3, "=A3*2"]))


@cases(rows="MAX_ROWS", columns="MAX_COLUMNS", cells="MAX_CELLS", bytes="MAX_BYTES")
def test_limits_are_checked_before_the_table_is_built(read, monkeypatch, case):
    monkeypatch.setattr(_sheet, case, 2)
    monkeypatch.setattr("mgpsim.reading._pipeline.find_columns", None)
    for content in ["1,2,3,4\n" * 200, workbook(*[[1, 2, 3, 4]] * 200)]:
        with pytest.raises(DataError, match="the limit is 2"):
            read(content)


def test_a_damaged_file_gives_a_table_or_a_data_error(read):
    rng = np.random.default_rng(0)
    for _ in range(150):
        text = list(CLEAN)
        for place in rng.integers(len(text), size=3):
            text[place] = rng.choice([*',;"\n #.-e%(/:1x', ""])
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", DataWarning)
            try:
                assert not np.isinf(read("".join(text))).any(axis=None)
            except DataError as error:
                assert str(error).endswith((".", "?"))
