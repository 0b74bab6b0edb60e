"""What `fit` says of prices, of smooth series and of a threshold in the data's units."""

import re
import warnings

import numpy as np
import pandas as pd
import pytest
from scipy import signal

import mgpsim
from mgpsim import DataError, DataWarning, FitWarning, fit
from mgpsim.model._warning_signs import warn_of_prices


def called_prices(logs, step):
    """The proportion of columns that are said to be prices."""
    index = pd.date_range("2020-01-01", periods=len(logs), freq=step) if step else None
    with warnings.catch_warnings(record=True, action="always") as caught:
        for column in logs.T:
            warn_of_prices(pd.DataFrame(np.exp(column), index))
    return len(caught) / logs.shape[1]


NOISE = np.random.default_rng(0).normal(size=(600, 100))


@pytest.mark.parametrize(
    ("volatility", "step"), [(0.01, None), (0.02, "B"), (0.05, "D"), (0.05, "W"), (0.005, "h")]
)
def test_prices_are_recognised(volatility, step):
    assert called_prices(volatility * NOISE.cumsum(axis=0), step) >= 0.95


def test_hourly_waves_are_not_prices():
    assert called_prices(signal.lfilter([0.08], [1, -0.98], NOISE, axis=0), "h") == 0


def test_a_river_without_dates_is_not_a_price():
    rises = signal.lfilter([0.03], [1, -0.5], NOISE, axis=0)
    assert called_prices(signal.lfilter([1], [1, -0.95], rises, axis=0), None) == 0


def test_real_prices_are_recognised(banks):
    with pytest.warns(DataWarning, match="price levels.*'HSBC', 'Lloyds', 'RBS'"):
        fit(banks)


def test_a_threshold_in_units_is_translated():
    sea = mgpsim.datasets.wave_surge()
    with pytest.raises(DataError, match="must be a probability.*outside the range") as error:
        fit(sea, threshold=6)
    level = float(re.search(r"6 in 'wave' is (0\.\d+)", str(error.value))[1])
    assert fit(sea, threshold=level).thresholds["wave"] == pytest.approx(6, abs=0.02)
    with pytest.warns(DataWarning, match=r"0\.3 in 'surge' is 0\.9"):
        fit(sea, threshold={"wave": 0.9, "surge": 0.3})


def test_ties_in_many_columns_are_one_warning():
    x = np.maximum(mgpsim.synthetic.gumbel_t(2000, 2, rng=0) - 2.5, 0)
    with pytest.warns(FitWarning, match="equal the threshold") as caught:
        fit(x)
    assert sum("equal the threshold" in str(w.message) for w in caught) == 1


def test_a_threshold_can_be_chosen_for_some_columns_and_says_why():
    rng = np.random.default_rng(0)
    rain = rng.exponential(size=20_000) * (rng.random(20_000) < 0.05)
    model = fit({"rain": rain, "river": rain + rng.normal(size=20_000)}, threshold=["auto", 0.95])
    assert (rain > model.thresholds["rain"]).mean() <= 0.051 and "why this threshold" in repr(model)
    assert "given" in repr(model) and "why" not in repr(fit(mgpsim.datasets.wave_surge()))
    with pytest.raises(DataError, match="number or 'auto'"):
        fit(model.data, threshold="best")


@pytest.mark.parametrize("rows", [365, 1000, 10_000])
def test_the_danube_is_not_a_price(data_file, rows):
    river = pd.read_csv(data_file("records/danube_daily.csv"), index_col=0).dropna()[:rows]
    assert called_prices(np.log(river.to_numpy()), "D") == 0
