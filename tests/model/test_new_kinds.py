"""A new kind of margin or of dependence is one class and one line in a table."""

from dataclasses import dataclass, replace

import numpy as np
import pytest
from scipy import special, stats

import mgpsim
from mgpsim.dependence import _kinds as dependence_kinds
from mgpsim.dependence._base import Dependence, Outcomes, Points
from mgpsim.margins import Margin
from mgpsim.margins import _kinds as margin_kinds
from mgpsim.synthetic import Elliptical, Gumbel

pytestmark = pytest.mark.filterwarnings("ignore::mgpsim.FitWarning")


@dataclass(frozen=True, eq=False)
class Exponential(Margin):
    scale: float
    tail_index, n_parameters = 0.0, 1

    @classmethod
    def fit(cls, x, threshold, name):
        return cls(x.mean(), name=name)

    def moved(self, step):
        return replace(self, scale=self.scale * np.exp(step[0]))

    def _to(self, x):
        return x / self.scale

    def _from(self, y):
        return y * self.scale

    def _mean(self, y):
        return (y + 1) * self.scale


def normal(y):
    return -special.ndtri_exp(-y)


def exponential(z):
    return -special.log_ndtr(-z)


@dataclass(frozen=True, eq=False)
class GaussianPair(Dependence):
    """A model of two columns that is not made of rays."""

    rho: float
    name = "gaussian"

    @classmethod
    def fit(cls, sample):
        return cls(sample, np.corrcoef(normal(sample.all_y).T)[0, 1])

    def other(self, y, noise):
        return exponential(self.rho * normal(y) + np.sqrt(1 - self.rho**2) * noise)

    def draw(self, size, rng):
        first = rng.exponential(size=20 * size + 100)
        y = np.column_stack([first, self.other(first, rng.normal(size=len(first)))])
        return y[(y > self.sample.u).any(axis=1)][:size]

    def beyond(self, column, level):
        v = stats.qmc.Sobol(2, seed=0).random_base2(13) + 2.0**-31
        own = level - np.log(v[:, 0])
        y = np.column_stack([own, self.other(own, special.ndtri(v[:, 1]))])
        return Points(np.roll(y, column, axis=1), np.full(len(y), np.exp(-level) / len(y)))

    def conditional(self, target, given):
        y = self.other(*given.values(), special.ndtri(np.arange(0.5, 1000) / 1000))
        return Outcomes(self.sample.column(y, target), np.full(1000, 0.001), self.sample.n)


@pytest.fixture(autouse=True)
def one_line_in_each_table(monkeypatch):
    monkeypatch.setitem(margin_kinds.KINDS, "exponential", Exponential)
    monkeypatch.setitem(dependence_kinds.KINDS, "gaussian", GaussianPair)


def data(copula, size=5000, seed=0):
    return -2 * np.log(copula.tails(size, np.random.default_rng(seed)))


def fit(x):
    return mgpsim.fit(x, margins="exponential", dependence="gaussian")


def test_the_new_kinds_give_the_true_risk():
    model, x = fit(data(Elliptical(0.6, d=2))), data(Elliptical(0.6, d=2), 500_000)
    counted = mgpsim.empirical_risk(x, 2 * np.log(100))
    for metric, values in model.risk(0.99).items():  # the fit is good to about 2%
        np.testing.assert_allclose(values, counted[metric], rtol=0.06)
    both = model.probability(model.risk(0.99)["VaR"])
    assert both == pytest.approx(counted.n_DCTE[0] / len(x), rel=0.15)  # a count of about 900


def test_the_new_kinds_are_diagnosed():
    def failed(x):
        return set(fit(x).diagnose().query("not ok")["check"])

    alarms = [
        check for seed in range(30) for check in failed(data(Elliptical(0.6, d=2), seed=seed))
    ]
    assert max(alarms.count("margin"), alarms.count("dependence")) <= 5  # 1.5 are expected of each
    assert "margin" in failed(data(Elliptical(0.6, d=2)) ** 1.3)
    assert "dependence" in failed(data(Gumbel(1.5, d=2), 20_000))


def test_the_new_kinds_are_resampled():
    model = fit(data(Elliptical(0.6, d=2), 1000))
    bands = model.uncertainty(lambda m: m.risk(0.99).at[0, "VaR"], n_resamples=99, rng=1)
    # An exponential mean has a relative error of 1 / sqrt(n); 99 refits measure that to 7%.
    assert bands.replicates.std() / bands.estimate == pytest.approx(1000**-0.5, rel=0.25)
