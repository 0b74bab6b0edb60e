"""Each plot of storms draws the numbers that the model gives."""

import matplotlib.pyplot as plt
import numpy as np
import pytest

from mgpsim import DataError, plots, storms


@pytest.fixture(autouse=True)
def close():
    yield
    plt.close("all")


def line(ax, name):
    return next(one for one in ax.lines if one.get_label() == name).get_data()


def test_the_record_shows_its_peaks_and_breaks_at_a_hole(record):
    holed = record["up"].drop(record.loc["1990-03":"1990-06"].index).tz_localize("Asia/Tokyo")
    sea = storms.fit(holed, gap="3D", threshold=0.98)
    ax = plots.storms(sea, start="1990", end="1991")
    assert list(line(ax, "peak")[1]) == sea.peaks["up"]["1990":"1991"].tolist()
    assert len(ax.collections[0].get_paths()) == len(sea.peaks["1990":"1991"])
    assert np.isnan(ax.lines[0].get_ydata()).sum() == 1


def test_return_levels_put_the_highest_peak_near_the_length_of_the_record(river):
    ax = plots.return_levels(river, n_resamples=39, rng=0).flat[0]
    periods, levels = line(ax, "fitted")
    assert levels == pytest.approx(river.return_level(periods)["up"].to_numpy())
    waits, peaks = line(ax, "observed peaks")
    assert (waits[0], peaks[0]) == pytest.approx((40, river.peaks["up"].max()), rel=0.01)


def test_return_curves_are_the_models(river):
    ax = plots.return_curves(river, "up", "down", 10, how="any")
    curve = river.return_curve("up", "down", 10, how="any")
    assert np.transpose(line(ax, "10 years")) == pytest.approx(curve.to_numpy())


def test_each_return_curve_has_the_band_of_its_own_interval(record):
    sea, options = storms.fit(record, gap="3D", dependence="mgp"), {"n_resamples": 39, "rng": 0}
    ax = plots.return_curves(sea, "down", "up", [50, 5], **options)
    bands = sea.uncertainty(lambda s: s.return_curve("down", "up", 50), **options)
    assert len(ax.patches) == 2
    assert ax.patches[1].get_xy()[:-1] == pytest.approx(np.vstack([bands.low, bands.high[::-1]]))
    for patch, name in zip(ax.patches, ["5 years", "50 years"], strict=True):
        assert patch.get_path().contains_points(np.transpose(line(ax, name))[5:-5]).all()


def test_stability_refits_and_marks_what_cannot_be_fitted(record, river):
    options = {"gaps": ["9D", "3D"], "thresholds": [0.99, 0.9999], "n_resamples": 39, "rng": 0}
    by_gap, by_threshold = plots.storm_stability(river, "up", 50, **options).flat
    expected = storms.fit(record["up"], gap="9D", threshold=0.98).return_level(50).item()
    assert by_gap.lines[3].get_ydata() == pytest.approx([expected], rel=1e-3)
    assert by_threshold.get_xticklabels()[1].get_text() == "0.9999\nno fit"


@pytest.mark.parametrize(
    ("draw", "message"),
    [
        (lambda s: plots.return_levels(s.tail), "result of storms.fit"),
        (lambda s: plots.storms(s, start="2050"), "Nothing was observed"),
        (lambda s: plots.storms(s, start="spring"), "must be dates"),
        (lambda s: plots.storm_stability(s, "up", gaps=[24]), "with its unit"),
    ],
)
def test_bad_arguments_are_named(river, draw, message):
    with pytest.raises(DataError, match=message):
        draw(river)
