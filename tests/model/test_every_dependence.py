"""Every method of `TailModel`, with every model of the dependence."""

import pickle
import warnings
from functools import cache

import numpy as np
import pandas as pd
import pytest

from mgpsim import fit
from mgpsim.dependence._kinds import KINDS
from mgpsim.synthetic import gumbel_t

DATA = pd.DataFrame(gumbel_t(1500, 2, df=(6, 8, 7), rng=0), columns=list("abc"))


@cache
def fitted(kind):
    return fit(DATA, dependence=kind)


@cache
def simulated(kind):
    return fitted(kind).simulate(60_000, rng=1)


pytestmark = pytest.mark.parametrize("kind", KINDS)


def test_risk_and_mes_are_means_of_the_simulation(kind):
    model, x = fitted(kind), simulated(kind)
    table = model.risk(0.97)
    over = x > table["VaR"]
    for found, event in [
        (table.at["a", "ES"], over["a"]),
        (table.at["a", "MMES"], over["b"] & over["c"]),
        (table.at["a", "DCTE"], over.all(axis=1)),
        (model.systemic("b", 0.97).at["a", "MES"], over["b"]),
    ]:
        values = x.loc[event, "a"]
        assert abs(found - values.mean()) < 4 * values.sem() + 0.01 * found  # and quadrature


@pytest.mark.parametrize("how", ["all", "any"])
def test_probability_is_a_frequency_of_the_simulation(kind, how):
    model, event = fitted(kind), DATA.quantile(0.97)
    met = getattr(simulated(kind) > event, how)(axis=1)
    # Rays overstate the margins by a few per cent, which `probability` takes out.
    allowed = 4 * met.sem() / met.mean() + (0.01 if KINDS[kind].whole else 0.1)
    found = model.probability(event, how=how)
    assert found == pytest.approx(met.mean() * model.extreme_rate, rel=allowed)


@pytest.mark.filterwarnings("ignore:The record contradicts")  # the t copula is not the true one
@pytest.mark.parametrize("how", ["all", "any"])
def test_probability_never_rises_and_falls_strictly_beyond_the_thresholds(kind, how):
    model, steps = fitted(kind), np.array([-0.2, -1e-9, 1e-9, 0.05, 0.2, 1, 3])
    found = np.diff([model.probability(model.thresholds + step, how=how) for step in steps])
    assert np.all(found[:2] <= 1e-12) and np.all(found[2:] < 0)


def test_covar_is_the_conditional_quantile_of_the_simulation(kind):
    model, x = fitted(kind), simulated(kind)
    covar, var = model.systemic("b", 0.92).at["a", "CoVaR"], model.margins["a"].var(0.92)
    # 30,000 rows give the proportion to 2%; the rest allows for the rays' margins.
    assert (x.loc[x["a"] > var, "b"] > covar).mean() == pytest.approx(0.08, rel=0.12)


@pytest.mark.parametrize("given", [{"b": 0.3}, {"b": 4}, {"a": 3, "b": 2.5}])
def test_scenarios_agree_with_conditional(kind, given):
    law, rows = fitted(kind).conditional("c", given), fitted(kind).scenarios(given, 5000, rng=2)
    assert (rows[list(given)] == pd.Series(given)).all(axis=None)
    cuts = law.ppf([0.1, 0.5, 0.9])
    found = [(rows["c"] <= cut).mean() for cut in cuts]
    np.testing.assert_allclose(found, law.cdf(cuts), atol=0.03)  # four standard errors


def test_the_portfolio_is_near_the_record(kind):
    result = fitted(kind).portfolio([1, 1, 1], 0.98, method="model", rng=0)
    assert result.var == pytest.approx(DATA.sum(axis=1).quantile(0.98), rel=0.1)  # 30 rows: 4%
    assert result.contributions.sum() == pytest.approx(result.es)


def test_the_comparison_is_the_same_from_every_model(kind):
    table = fitted(kind).compare()
    assert list(table) == ["score", "weight"] and table["weight"].sum() == pytest.approx(1)
    assert table["weight"].idxmax() == table["score"].idxmax() == "logistic"  # the true one
    pd.testing.assert_frame_equal(table, fitted("auto").compare())


def test_checks_intervals_displays_and_pickles(kind):
    model = fitted(kind)
    checks = model.diagnose().set_index("check")
    assert {"margin", "dependence", "clustering", "sample_size"} <= set(checks.index)
    assert checks.loc["dependence", "p_value"].between(0, 1).all()
    with pytest.warns(UserWarning, match="too few"):
        bands = model.uncertainty(lambda m: m.systemic("a", 0.95), n_resamples=3, rng=0)
    assert bands.n_failed == 0 and (bands.low < bands.high).all(axis=None)
    assert repr(kind) in repr(model) and kind in model._repr_html_()
    pd.testing.assert_frame_equal(pickle.loads(pickle.dumps(model)).risk(0.99), model.risk(0.99))


def test_the_warning_on_independent_columns_is_true_of_the_model(kind):
    x = np.random.default_rng(0).normal(size=(600, 2))
    with warnings.catch_warnings(record=True, action="always") as caught:
        fit(x, dependence=kind)
    said = " ".join(str(warning.message) for warning in caught)
    assert ("assumes tail dependence" in said) == (kind == "mgp")
    assert bool(said) == (kind in ("mgp", "drift", "logistic"))
