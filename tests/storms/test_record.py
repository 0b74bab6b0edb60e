"""Dates, holes and sampling steps."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from mgpsim import DataError, DataWarning, FitWarning, storms
from mgpsim.storms._declustering import cut


def fit(record, **options):
    return storms.fit(record, **{"gap": "3D", "threshold": 0.98, "dependence": "mgp"} | options)


@pytest.fixture(scope="module")
def hours():
    dates = pd.date_range("2019", "2023", freq="h", inclusive="left", tz="UTC")
    return pd.Series(np.random.default_rng(1).exponential(size=len(dates)), dates, name="rain")


@given(st.lists(st.tuples(st.integers(1, 6), st.integers(0, 9)), max_size=40), st.integers(1, 8))
def test_storms_are_those_of_a_plain_loop(steps, gap):
    intervals, values = np.array([(1, 9), *steps], dtype=float).T
    times, found = np.cumsum(intervals), []
    for time in times[values > 6]:
        if found and time - found[-1][1] <= gap:
            found[-1][1] = time
        else:
            found.append([time, time])
    peaks = [values[(times >= a - gap / 2) & (times <= b + gap / 2)].max() for a, b in found]
    spells = cut(times, np.ones(len(times)), values > 6, gap)
    assert spells.maxima(values)[spells.stormy].tolist() == peaks
    assert (values[spells.argmax(values)] == spells.maxima(values)).all()
    assert (spells.maxima(values)[~spells.stormy] <= 6).all()


def test_a_hole_is_not_calm_whether_its_rows_are_absent_or_empty(record):
    holed = record["up"].copy()
    holed["1990":"1997"] = np.nan
    for one in (fit(holed), fit(holed.dropna())):
        assert one.years == pytest.approx(32, abs=0.01)
        assert one.parameters["rate"].item() == pytest.approx(len(one.peaks) / 32, rel=1e-3)


def test_a_hole_in_one_column_leaves_the_other_alone(record):
    holed = record.assign(down=record["down"]["2000":])
    with pytest.warns(DataWarning, match=r"fewer years.*'down' \(20 of 40\)"):
        sea = fit(holed, dependence="drift")
    assert sea.return_level(100)["up"] == fit(record["up"]).return_level(100)["up"]
    assert sea.return_level(100)["down"] == fit(holed["down"]).return_level(100)["down"]
    assert sea.peaks["up"].max() == record["up"].max()
    both = sea.return_level(5)
    assert sea.return_period(both) == pytest.approx(5 / (2 - 2**0.5), rel=0.25)  # the true chi


def test_columns_that_never_overlap_keep_their_own_answers(record):
    apart = record.assign(up=record["up"][:"1999"], down=record["down"]["2000":])
    with pytest.warns(DataWarning), pytest.warns(FitWarning, match="could not be fitted"):
        sea = fit(apart)
    assert sea.return_period({"up": sea.return_level(10)["up"]}) == pytest.approx(10)
    with pytest.raises(DataError, match="While every column was observed"):
        sea.return_period({"up": 4, "down": 4})


def test_a_day_of_25_hours_does_not_split_a_flood(record):
    daily = record["up"].copy()
    daily["2010-10-31":"2010-11-01"] = 9  # the clocks went back between these midnights
    local, plain = fit(daily.tz_localize("Europe/Berlin"), gap="1D"), fit(daily, gap="1D")
    assert local.peaks.tz_localize(None).equals(plain.peaks) and local.years == plain.years


def test_time_zones_leap_days_order_and_resolution_change_nothing(hours):
    plain = fit(hours, threshold=0.998)
    assert plain.years == pytest.approx(1461 / 365.2425, rel=1e-12)
    naive = hours.tz_localize(None)
    for same in (
        hours.tz_convert("Europe/London"),
        hours[::-1],
        naive.to_period("h"),
        naive.set_axis(naive.index.as_unit("s")),
        hours.reset_index(),
    ):
        pd.testing.assert_frame_equal(fit(same, threshold=0.998).parameters, plain.parameters)


def test_local_times_without_a_zone_are_named(hours):
    with pytest.warns(DataWarning, match="4 rows repeat the time"):
        sea = fit(hours.tz_convert("Europe/London").tz_localize(None), threshold=0.998)
    assert sea.years == pytest.approx(4, abs=0.001)


def test_a_change_of_step_is_no_hole_and_is_named(hours):
    mixed = pd.concat([hours[:"2020"][::3] + 1, hours["2021":]])
    with pytest.warns(DataWarning, match="step changes.*between 1 hour and 3 hours"):
        sea = fit(mixed, threshold=0.998)
    assert sea.years == pytest.approx(4, abs=0.001)
    over = mixed > sea.thresholds["rain"]
    assert (3 * over[:"2020"].sum() + over["2021":].sum()) / len(hours) == pytest.approx(
        0.002, 0.05
    )


def test_a_column_with_a_longer_step_has_all_its_years(record):
    sea = storms.fit(
        record.assign(down=record["down"][::2]), gap="4D", threshold=0.98, dependence="mgp"
    )
    assert sea.parameters["years"].tolist() == pytest.approx([40, 40], abs=0.01)


def test_irregular_times_are_no_holes_and_are_named(hours):
    waits = np.random.default_rng(2).exponential(size=len(hours))
    times = hours.index[0] + pd.to_timedelta(np.cumsum(waits), "h")
    with pytest.warns(DataWarning, match="irregular"):
        assert fit(hours.set_axis(times), threshold=0.998).years == pytest.approx(4, rel=0.03)


@pytest.mark.parametrize(
    ("change", "options", "message"),
    [
        (lambda x: x[x.index.month < 7], {}, "Some seasons were observed much less"),
        (lambda x: x[x.index.year % 2 == 0], {}, "Holes fill much"),
        (lambda x: x, {"gap": "12h"}, "gap is shorter than the sampling step"),
    ],
)
def test_what_distorts_the_years_is_named(record, change, options, message):
    with pytest.warns(DataWarning, match=message):
        fit(change(record["up"]), **options)


@pytest.mark.filterwarnings("ignore:Some seasons")
@pytest.mark.parametrize(
    ("change", "options", "message"),
    [
        (lambda t: t.reset_index(drop=True), {}, "no dates"),
        (lambda t: t.to_numpy(), {}, "no dates"),
        (lambda t: "river.csv", {}, "not a file name"),
        (lambda t: t.set_axis(t.index.where(t["up"] < 5)), {}, "have no date"),
        (lambda t: pd.concat([t, t]), {}, "several sites"),
        (lambda t: t[:0], {}, "empty"),
        (lambda t: t[:200], {}, "Too few storms"),
        (lambda t: t.assign(up=np.nan), {}, "'up' has only 0 values"),
        (lambda t: t.assign(up=1.0), {}, "'up' has no storms"),
        (lambda t: t.assign(up="high"), {}, "'up' is not numeric"),
        (lambda t: t.assign(up=np.inf), {}, "infinite"),
        (lambda t: t[["up", "up"]], {}, "repeated"),
        (lambda t: t, {"gap": 48}, "with its unit"),
        (lambda t: t, {"gap": "48"}, "with its unit"),
        (lambda t: t, {"gap": "-2h"}, "with its unit"),
        (lambda t: t, {"gap": None}, "with its unit"),
        (lambda t: t, {"threshold": 3.5}, r"is a probability.*3\.5 is the threshold 0\.99"),
        (lambda t: t, {"threshold": 99}, "write 0.99"),
        (lambda t: t, {"threshold": 0.01}, "0.99 may be meant"),
        (lambda t: t, {"threshold": 0.5, "gap": "60D"}, "Raise the threshold"),
        (lambda t: t, {"peak": "middle"}, "no column 'middle'"),
        (lambda t: t["up"], {"dependence": "vine"}, "dependence must be one of"),
    ],
)
def test_bad_input_names_its_cause(record, change, options, message):
    with pytest.raises(DataError, match=message):
        fit(change(record), **options)
