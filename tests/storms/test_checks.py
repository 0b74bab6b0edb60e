"""The checks on storms, and the automatic threshold."""

import numpy as np
import pandas as pd
import pytest

from mgpsim import storms


def failed(values, **options):
    checks = storms.fit(values, **{"gap": "3D", "threshold": 0.98} | options).diagnose()
    return checks[~checks["ok"]].set_index("check")["advice"]


def test_a_sound_record_passes_and_its_dependence_is_checked_as_usual(river):
    checks, usual = river.diagnose().set_index("check"), river.tail.diagnose().set_index("check")
    assert checks.loc[["margin", "clustering", "trend", "sample_size"], "ok"].all()
    pd.testing.assert_frame_equal(checks.loc[["dependence"]], usual.loc[["dependence"]])


def test_a_gap_that_splits_storms_fails(record):
    echoed = np.maximum(record["up"], 0.95 * record["up"].shift(6, fill_value=0))
    assert "longer gap" in failed(echoed)["clustering"]
    assert "clustering" not in failed(echoed, gap="8D")


def test_seasons_alone_are_not_clustering():
    days = pd.date_range("1950", "2020")
    x = np.random.default_rng(0).exponential(size=len(days)) * np.where(days.month < 3, 1, 0.2)
    assert "clustering" not in failed(pd.Series(x, days))


def test_a_trend_a_cap_and_few_storms_fail(record):
    up = record["up"]
    assert "more frequent" in failed(up * np.linspace(1, 2, len(up)))["trend"]
    assert "GP tail does not fit" in failed(up.where(up < 3.5, 3.5 + up / 1000))["margin"]
    assert "storms, and 40 or more" in failed(up[:"1984"])["sample_size"]


def test_the_automatic_threshold_leaves_a_body_that_is_no_gp_tail():
    rng, days = np.random.default_rng(0), pd.date_range("1900", "2000")
    x = np.where(rng.random(len(days)) < 0.01, 3 + rng.exponential(size=len(days)), 0)
    sea = storms.fit(
        pd.Series(x + rng.random(len(days)), days, name="x"), gap="1D", threshold="auto"
    )
    assert (
        sea.thresholds["x"] > 3 and "rejected up to" in sea.notes[0] and sea.notes[0] in repr(sea)
    )
    assert sea.return_level(10)["x"] == pytest.approx(3 + np.log(36.5 * (np.e - 1)), rel=0.08)


def test_the_automatic_threshold_copes_with_dry_hours(real):
    rain = real("records/florida_hourly.csv.gz")["Rainfall"]["2005":]
    assert 1 / 1.5 < storms.fit(rain, threshold="auto").return_level(100).item() / 3.74 < 1.5
