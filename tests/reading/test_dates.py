"""Dates are found by what a column holds, in any position and under any name."""

import re

import numpy as np
import pandas as pd
import pytest

from mgpsim.errors import DataError, DataWarning

pytestmark = pytest.mark.filterwarnings("error")

MONTHS = pd.date_range("2018-11-01", periods=40, freq="MS")
DAYS = pd.date_range("2020-12-20", periods=40)
HOURS = pd.date_range("1996-01-14", periods=40, freq="h")
MINUTES = pd.date_range("2020-02-28 21:00", periods=200, freq="10min")
WAVE = np.random.default_rng(0).gamma(4, 0.5, 400).round(2)


def written(times, sep=",", **forms):
    """A file with a column for each strftime format. None stands for the wave heights."""
    cells = {k: WAVE[: len(times)] if v is None else times.strftime(v) for k, v in forms.items()}
    return pd.DataFrame(cells).to_csv(index=False, sep=sep)


def assert_dated(table, times):
    assert list(table.index) == sorted(times) and table.shape[1] == 1
    assert table.iloc[:, 0][times].tolist() == WAVE[: len(times)].tolist()


LAYOUTS = {
    "yyyymmdd last": (DAYS, {"x": None, "päivä": "%Y%m%d"}),
    "yyyymmdd as floats": (DAYS, {"x": None, "dag": "%Y%m%d.0"}),
    "yyyymm": (MONTHS, {"x": None, "kuu": "%Y%m"}),
    "yyyyddd": (DAYS, {"date": "%Y%j", "x": None}),
    "yyyymmddhh": (HOURS, {"timestamp": "%Y%m%d%H", "x": None}),
    "yyyymmddhhmm": (MINUTES, {"x": None, "aika": "%Y%m%d%H%M"}),
    "yyyymmddhhmmss": (MINUTES, {"x": None, "aika": "%Y%m%d%H%M%S"}),
    "basic ISO": (MINUTES, {"a": "%Y%m%dT%H%M", "x": None}),
    "yyyymmdd and a clock": (MINUTES, {"a": "%Y%m%d %H:%M", "x": None}),
    "yyyymmdd, clock": (MINUTES, {"a": "%Y%m%d", "b": "%H:%M", "x": None}),
    "yyyymmdd, hhmmss": (MINUTES, {"<D>": "%Y%m%d", "<T>": "%H%M%S", "x": None}),
    "yyyymmdd, hour": (HOURS, {"stn": "260", "dag": "%Y%m%d", "uur": "%H", "x": None}),
    "date, hour": (HOURS, {"fecha": "%Y-%m-%d", "x": None, "hora": "%H"}),
    "date, hour, minute": (MINUTES, {"a": "%d.%m.%Y", "b": "%H", "c": "%M", "x": None}),
    "date, working hour": (
        HOURS[HOURS.hour.isin(range(10, 16))],
        dict(a="%Y-%m-%d", b="%H", x=None),
    ),
    "date and its parts again": (DAYS, {"a": "%Y-%m-%d", "b": "%Y", "c": "%m", "x": None}),
    "date and hour": (HOURS, {"a": "%Y-%m-%d %H", "x": None}),
    "day first with a clock": (MINUTES, {"a": "%d/%m/%Y %I:%M %p", "x": None}),
    "year": (pd.date_range("1981", periods=30, freq="YS"), {"rok": "%Y", "x": None}),
    "year, month": (MONTHS, {"år": "%Y", "månad": "%m", "x": None}),
    "year, month's name": (MONTHS, {"a": "%Y", "b": "%b", "x": None}),
    "month, first day, year": (MONTHS, {"a": "%m", "day": "%d", "c": "%Y", "x": None}),
    "year, month, day": (DAYS, {"年": "%Y", "月": "%m", "日": "%d", "x": None}),
    "day, month, year": (DAYS, {"x": None, "den": "%d", "měsíc": "%m", "rok": "%Y"}),
    "month, day, year": (DAYS, {"a": "%m", "b": "%d", "c": "%Y", "x": None}),
    "within one month": (DAYS[13:23], {"ano": "%Y", "mês": "%m", "dia": "%d", "x": None}),
    "day of the year": (DAYS, {"anno": "%Y", "x": None, "giorno": "%j"}),
    "day of the year, named day": (DAYS, {"year": "%Y", "day": "%j", "x": None}),
    "day of the year, hhmm": (MINUTES, {"a": "%Y", "b": "%j", "c": "%H%M", "x": None}),
    "five parts": (MINUTES, dict(a="%Y", b="%m", c="%d", d="%H", e="%M", x=None)),
    "two-digit year": (HOURS, {"AN": "%y", "MS": "%m", "JR": "%d", "HE": "%H", "x": None}),
    "below an export's date": (DAYS, {"made": "2024-05-05", "on": "%Y%m%d", "x": None}),
}


@pytest.mark.parametrize("step", [1, -1], ids=["oldest first", "newest first"])
@pytest.mark.parametrize("layout", LAYOUTS)
def test_layouts(read, layout, step):
    times, forms = LAYOUTS[layout]
    assert_dated(read(written(times[::step], **forms)), times[::step])


def test_parts_without_a_header(read):
    text = written(HOURS, " ", a="%Y", b="%m", c="%d", d="%H", x=None).partition("\n")[2]
    assert_dated(read(text), HOURS)
    assert_dated(read(text, index=[0, 1, 2, 3]), HOURS)


def test_hour_24_ends_the_day(read):
    rows = [f"{t:%Y%m%d},{t.hour + 1},{x}" for t, x in zip(HOURS, WAVE, strict=False)]
    assert_dated(read("\n".join(["dag,uur,x", *rows])), HOURS + pd.Timedelta(hours=1))


def test_counts_of_time_under_any_name(read):
    seconds = (DAYS - pd.Timestamp(0)) // pd.Timedelta(seconds=1)
    weekdays = pd.bdate_range("2024-01-01", periods=40)
    serial = (weekdays - pd.Timestamp("1899-12-30")).days
    for numbers, times in [(seconds, DAYS.tz_localize("UTC")), (serial, weekdays)]:
        text = pd.DataFrame({"kdy": numbers[::-1], "x": WAVE[:40]}).to_csv(index=False)
        assert_dated(read(text), times[::-1])


@pytest.mark.parametrize(
    ("low", "high"),
    [(1, 13), (0, 24), (1990, 2010), (190_000, 210_000), (19e6, 21e6), (1e9, 2e9)],
)
def test_whole_numbers_in_the_range_of_dates_stay_data(read, low, high):
    values = np.random.default_rng(1).integers(low, high, (60, 3))
    table = read(pd.DataFrame(values, columns=["a", "b", "c"]).to_csv(index=False))
    assert np.array_equal(table, values) and isinstance(table.index, pd.RangeIndex)


def test_counts_beside_years_and_hours_of_sunshine_stay_data(read):
    rng = np.random.default_rng(2)
    for labels in [{"Year": range(1981, 2021)}, {"Date": DAYS}]:
        data = {"storms": rng.integers(1, 13, 40), "hr": rng.integers(0, 15, 40)}
        assert list(read(pd.DataFrame(labels | data).to_csv(index=False))) == ["storms", "hr"]


def test_quarters_are_not_months(read):
    text = "year,q,x\n" + "".join(f"{2000 + i // 4},{i % 4 + 1},{WAVE[i]}\n" for i in range(40))
    with pytest.warns(DataWarning):
        assert set(read(text).index.month) == {1}


def test_one_bad_date_is_an_error_and_not_data(read):
    text = written(DAYS, x=None, dag="%Y%m%d").replace("20210105", "20210135")
    with pytest.raises(DataError, match="'20210135' in row 18"):
        read(text)


def test_index_names_the_dates(read):
    shuffled = HOURS[np.random.default_rng(0).permutation(40)]
    text = written(shuffled, x=None, d="%d", h="%H", y="%Y", m="%m")
    assert_dated(read(text, index=["y", "m", "d", "h"]), shuffled)
    assert_dated(read(text, index=["d", "m", "y", "h"], date_format="%d %m %Y %H"), shuffled)
    text = written(DAYS, stn="901", a="%d%m%Y", x=None)
    assert_dated(read(text, index="a", date_format="%d%m%Y"), DAYS)
    assert_dated(read(text, date_format="%d%m%Y"), DAYS)
    text = written(DAYS, sent="%Y-%m-01", got="%Y-%m-%d", x=None)
    assert_dated(read(text, index="got"), DAYS)
    assert list(read(written(DAYS, k="%Y%m%d", x=None), index=False)) == ["k", "x"]
    with pytest.raises(DataError, match="not as part of a date"):
        read(written(DAYS, a="%Y%m%d", x=None), index=["a", "x"])


@pytest.mark.parametrize("form", ["%y%m%d", "%d%m%y", "%m%d%Y", "%d%m%Y", "%Y%j"])
def test_other_digits_are_read_with_a_warning(read, form):
    with pytest.warns(DataWarning, match=f"date_format='{form}'"):
        assert_dated(read(written(DAYS[::-1], x=None, dag=form)), DAYS[::-1])


def test_dates_that_are_not_understood_get_advice(read):
    with pytest.warns(DataWarning, match="index and date_format"):
        read(written(DAYS, dag="%Y:%m:%d", x=None))


@pytest.mark.parametrize("clock", ["%Hh%M", "%H:%M Uhr", "%H:%M - 23:59", "%H%M UTC", "%HZ"])
def test_other_spellings_of_a_time_of_day(read, clock):
    hours = pd.date_range("2011-12-31 20:00", periods=200, freq="h")
    times = hours.tz_localize("UTC") if clock[-1] in "CZ" else hours
    assert_dated(read(written(hours, data="%Y/%m/%d", ora=clock, x=None)), times)


def test_minutes_after_a_colon(read):
    assert_dated(read(written(MINUTES, messzeit="%Y%m%d%H:%M", x=None)), MINUTES)


def test_hours_that_name_series_are_reported(read):
    times = pd.date_range("2020", periods=40, freq="6h")
    text = written(times, dia="%Y-%m-%d", ora="%Hh", x=None)
    with pytest.warns(DataWarning, match="times of day, pass index"):
        read(text)
    assert_dated(read(text, index=["dia", "ora"], date_format="%Y-%m-%d %Hh"), times)


def test_a_few_hours_through_midnight_and_row_numbers(read):
    night = HOURS[20:29]
    text = written(night, tag="%Y-%m-%d", stunde="%H", x=None)
    assert_dated(read(re.sub(r",0(\d),", r",\1,", text)), night)
    numbered = "".join(f"{i},{DAYS[i // 3].date()},{'abc'[i % 3]},{WAVE[i]}\n" for i in range(21))
    assert np.array_equal(read("id,tag,ort,x\n" + numbered), WAVE[:21].reshape(7, 3))


def test_spreadsheet_days_in_any_position(read):
    days = pd.bdate_range("2020-12-20", periods=40)[::-1]
    cells = {"x": WAVE[:40], "pvm": (days - pd.Timestamp("1899-12-30")).days}
    assert_dated(read(pd.DataFrame(cells).to_csv(index=False)), days)


def test_split_dates_that_start_again_for_each_station(read):
    text = written(DAYS.append(DAYS), rok="%Y", mies="%m", dzien="%d", x=None)
    names = ["stacja", *"a" * 40, *"b" * 40]
    table = read("\n".join(map(",".join, zip(names, text.splitlines(), strict=True))))
    assert list(table.index) == list(DAYS) and np.array_equal(table.T, WAVE[:80].reshape(2, 40))


@pytest.mark.parametrize("yearly", [True, False])
def test_split_dates_of_events_in_any_order(read, yearly):
    rng = np.random.default_rng(0)
    starts = pd.date_range("1970", periods=40, freq="YS")
    times = starts + pd.to_timedelta(rng.integers(0, 365, 40), "D")
    times = times if yearly else times[rng.permutation(40)]
    text = written(times, den="%d", mesic="%m", rok="%Y", x=None)
    with pytest.warns(DataWarning, match=r"index=\['rok', 'mesic', 'den'\]"):
        assert_dated(read(text), times)
    assert_dated(read(text, index=["rok", "mesic", "den"]), times)
    assert list(read(text, index="rok")) == ["den", "mesic", "x"]


@pytest.mark.parametrize(
    "forms",
    [
        {"a": "%y%m%d%H"},
        {"a": "%Y%m%d%H%M%S000"},
        {"a": "%Y.%j"},
        {"a": "%Y", "b": "%m%d"},
        {"a": "%Y", "b": "kuu-%b", "c": "%d"},
        {"a": "Mo, %d.%m.%Y"},
        {"a": "maja %d, %Y"},
    ],
)
def test_dates_in_no_known_spelling_are_reported(read, forms):
    days = pd.date_range("2020-02-20", periods=60)[::-1]
    with pytest.warns(DataWarning, match="'[ab]'.*pass index and date_format"):
        assert read(written(days, **forms, x=None))["x"].tolist() == list(WAVE[:60])


@pytest.mark.parametrize("form", ["%d/%m/%Y %H:%M", "%m/%d/%Y %H:%M:%S", "%d.%m.%Y %H:%M"])
def test_one_late_date_settles_the_order_of_day_and_month(read, form):
    times = pd.date_range("2020-03-01", "2020-03-13", freq="h")
    assert_dated(read(written(times, a=form, x=None)), times)
    early = written(times[:-1], a=form, x=None)
    assert_dated(read(early, dayfirst=form.startswith("%d")), times[:-1])
    if "/" in form:
        with pytest.raises(DataError, match="day-first or month-first"):
            read(early)


@pytest.mark.parametrize("mark", [",", " "])
def test_years_with_a_thousands_separator_are_reported(read, mark):
    text = written(DAYS, ";", rok=f"2{mark}0%y", mies="%m", dzien="%d", x=None)
    with pytest.warns(DataWarning, match="'rok' is read as data"):
        read(text)
