"""The threshold rule leaves a sound default alone, and a plainly wrong threshold gets a warning."""

import os
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from mgpsim import FitWarning
from mgpsim.margins import GPDMargin, fit_margin
from mgpsim.margins._threshold import choose_threshold, warn_of_contradicted_tails

pytestmark = pytest.mark.filterwarnings("error")


def rain(n, seed=0):
    rng = np.random.default_rng(seed)
    return np.where(rng.random(n) < 0.07, rng.gamma(0.35, size=n), 0)


def test_the_florida_hourly_rain():
    file = Path(os.environ["MGPSIM_DATA"], "records", "florida_hourly.csv.gz")
    if not file.exists():
        pytest.skip("no Florida record under $MGPSIM_DATA")
    x = pd.read_csv(file, usecols=["Rainfall"])["Rainfall"].dropna().to_numpy()
    choice = choose_threshold(x)
    margin = GPDMargin.fit(x, choice.level, "rain")
    assert 3.9 / 1.5 < margin.var(1 - 1 / 876_600) < 3.9 * 1.5 and "rejected" in choice.reason
    warn_of_contradicted_tails([x], [margin])
    with pytest.warns(FitWarning, match="'rain' is too low.*3.84.*\"auto\""):
        fit_margin(x, name="rain")


@pytest.mark.parametrize("true", [stats.t(4), stats.lognorm(1), stats.weibull_min(0.7)])
def test_a_sound_default_is_kept(true):
    levels = [choose_threshold(x).level for x in true.rvs((20, 3000), random_state=0)]
    assert levels.count(0.9) >= 18  # about one sample in 50 moves


def test_the_rule_finds_where_a_gp_tail_starts():
    tail = np.random.default_rng(0).random(40_000)
    x = np.where(tail < 0.03, stats.genpareto.isf(tail / 0.03, 0.2), 0.03 - tail)
    assert choose_threshold(x).level == choose_threshold(1e-6 * x + 5).level == 0.975


def test_dry_hours_are_skipped():
    x = rain(20_000)
    assert np.quantile(x, choose_threshold(x).level) > 0


@pytest.mark.parametrize("x", [np.arange(5.0), np.arange(5000.0), np.ones(900), rain(300)])
def test_too_few_separate_exceedances_keep_the_default(x):
    assert choose_threshold(x) == (0.9, "too few exceedances to test")


def test_many_wrong_thresholds_are_one_warning():
    columns = [rain(20_000, seed) for seed in range(3)]
    with pytest.warns(FitWarning, match="column 0 .* same goes for 1, 2") as caught:
        warn_of_contradicted_tails(columns, [GPDMargin.fit(columns[j], 0.9, j) for j in range(3)])
    assert len(caught) == 1


def test_a_tail_that_is_too_light_gets_a_warning_and_an_outlier_does_not():
    x = np.random.default_rng(0).exponential(size=200_000)
    x[0] = 60
    warn_of_contradicted_tails([x], [GPDMargin.fit(x, 0.9, "x")])
    x[:15_000:1000] = np.linspace(60, 90, 15)
    with pytest.warns(FitWarning, match="expects one value above .* has 15"):
        warn_of_contradicted_tails([x], [GPDMargin.fit(x, 0.9, "x")])
