"""Records with known answers, and the real ones."""

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from mgpsim import storms
from mgpsim.synthetic import gumbel_copula


@pytest.fixture(scope="session")
def record():
    """Forty years of days. Ten floods a year have exponential peaks, a day apart at two gauges."""
    rng, days = np.random.default_rng(0), 14_610
    x = rng.random((days, 2))
    peaks = 1 + stats.expon.ppf(gumbel_copula(400, 2, d=2, rng=rng))
    when = rng.integers(1, days - 2, size=400)
    for j in range(2):
        for lag, part in [(-1, 0.6), (0, 1), (1, 0.6)]:
            np.maximum.at(x[:, j], when + j + lag, part * peaks[:, j])
    return pd.DataFrame(x, pd.date_range("1980-01-01", periods=days), ["up", "down"])


@pytest.fixture(scope="session")
def river(record):
    """The storms of that record."""
    return storms.fit(record, gap="3D", threshold=0.98)


@pytest.fixture(scope="session")
def real(data_file):
    """A function that reads a real record. A test skips when the file is not there."""

    def read(name):
        path = data_file(name)
        if name.startswith("buoys"):
            table = pd.read_csv(path, sep=";", index_col=0, header=0, names=["time", "hs", "tz"])
            return table.set_axis(pd.to_datetime(table.index, format="%Y-%m-%d-%H"))
        return pd.read_csv(path, index_col=0, parse_dates=True)

    return read
