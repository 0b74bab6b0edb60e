"""Portfolios by both methods: known truths, either sign, invariances, intervals and bad input."""

import warnings

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from mgpsim import DataError, FitWarning, datasets, fit, to_losses
from mgpsim.dependence._kinds import KINDS
from mgpsim.margins import TMargin, fit_margin
from mgpsim.synthetic import gumbel_t

DATA = pd.DataFrame(gumbel_t(1500, 1.4, df=(4, 5, 6), rng=0), columns=list("abc"))
MODEL = fit(DATA)
SHAPE = np.array([[1, 0.7, 0.4], [0.7, 1, 0.6], [0.4, 0.6, 1]])
T_DATA = stats.multivariate_t(shape=SHAPE, df=5).rvs(20_000, random_state=1)
BOOKS = [(0.5, 0.3, 0.2), (-0.5, -0.3, -0.2), (1, -1, 0), (1, 0.5, -2)]
METHODS = ["direct", "model"]


def t_truth(weights, level):
    """VaR, ES and contributions: for an elliptical distribution E[X | L] is linear in L."""
    a = np.array(weights, dtype=float)
    margin = TMargin(5, scale=np.sqrt(a @ SHAPE @ a))
    return margin.var(level), margin.es(level), margin.es(level) * a * (SHAPE @ a) / (a @ SHAPE @ a)


@pytest.mark.parametrize("weights", BOOKS)
@pytest.mark.parametrize("level", [0.92, 0.99])
def test_the_direct_estimate_finds_the_truth_for_either_sign(weights, level):
    result, (var, es, parts) = fit(T_DATA).portfolio(weights, level), t_truth(weights, level)
    assert result.method == "direct"
    assert [result.var, result.es] == pytest.approx([var, es], rel=0.07)  # 3 standard errors
    assert list(result.contributions) == pytest.approx(parts, abs=0.1 * es)


@pytest.mark.parametrize("dependence", KINDS)
def test_every_model_takes_either_sign(dependence):
    model = fit(T_DATA[:4000], dependence=dependence)
    # Sampling gives 5%. Two of the models have the wrong kind of dependence for these data.
    tolerance = 0.35 if dependence in ("mgp", "logistic") else 0.15
    for weights in BOOKS[::2]:
        with warnings.catch_warnings(action="ignore", category=FitWarning):
            result = model.portfolio(weights, 0.99, method="model", rng=0)
        assert [result.var, result.es] == pytest.approx(t_truth(weights, 0.99)[:2], rel=tolerance)


def test_the_model_agrees_with_plain_averages_where_it_is_right():
    df, a = (5, 8, 6), np.array([0.5, 0.3, 0.2])
    known = fit(gumbel_t(20_000, 2, df=df, rng=2), margins=[stats.t(v) for v in df], threshold=0.98)
    result, parts = known.portfolio(a, 0.998, rng=3), a * gumbel_t(1_000_000, 2, df=df, rng=4)
    total = parts.sum(axis=1)
    var = np.quantile(total, 0.998)
    assert result.method == "model"
    truth = [var, *parts[total > var].mean(axis=0)]  # each side has a standard error under 1%
    assert [result.var, *result.contributions] == pytest.approx(truth, rel=0.04)


def test_the_model_answers_below_the_sum_of_the_thresholds():
    result = MODEL.portfolio([1, 1, 1], 0.905, method="model", rng=0)
    assert result.var == pytest.approx(DATA.sum(axis=1).quantile(0.905), rel=0.1)


@pytest.mark.filterwarnings("ignore:The record contradicts")  # the hedge, in the paper's model
def test_a_short_position_is_a_long_one_in_the_reversed_column():
    for method, weights in [("direct", [1, -2, 1]), ("model", [1, -2, 1]), ("model", [-1, -1, -1])]:
        x = T_DATA[:2000]
        one = fit(x).portfolio(weights, 0.999, method=method, rng=0)
        other = fit(-x).portfolio(np.negative(weights), 0.999, method=method, rng=0)
        assert list(one.contributions) == pytest.approx(list(other.contributions), rel=1e-3)


def test_one_fitted_margin_or_short_position_makes_the_default_direct():
    assert fit(DATA, margins=stats.t(5)).portfolio([1, 1, -1], 0.99).method == "direct"
    assert fit(DATA, margins=[stats.t(4), stats.t(5), "t"]).portfolio(1, 0.99).method == "direct"


@pytest.mark.parametrize("level", [0.99, 0.99999])
def test_the_record_contradicts_the_papers_model_of_many_columns(level):
    x = stats.multivariate_t(shape=0.3 + 0.7 * np.eye(12), df=5).rvs(6000, random_state=5)
    model = fit(x)
    with pytest.warns(FitWarning, match="overstates.*method='direct'") as caught:
        result = model.portfolio([1] * 12, level, method="model", rng=0)
    assert len(caught) == 1
    assert result.var > stats.t(5).ppf(level) * np.sqrt(12 + 12 * 11 * 0.3)


def test_the_direct_estimate_agrees_with_the_record_of_twenty_stocks(data_file):
    data_file("us_stocks/sp500_dataset.csv.gz")
    losses = to_losses(datasets.us_stocks())
    model, rng = fit(losses), np.random.default_rng(7)
    for count in range(2, 21):
        weights = rng.permutation(np.append(rng.normal(size=count), np.zeros(20 - count)))
        total = losses @ weights
        for level in (0.975, 0.99):
            result, var = model.portfolio(weights, level), total.quantile(level)
            assert [result.var, result.es] == pytest.approx(
                [var, total[total > var].mean()], rel=0.07
            )
    fund = model.portfolio(0.05, 0.99)
    assert list(fund.contributions[["BAC", "RRC"]] / fund.es) == pytest.approx(
        [0.084, 0.055], abs=0.002
    )


@pytest.mark.parametrize("level", [0.95, 0.9975, 1 - 1e-9])
def test_columns_that_move_as_one_add_up(level):
    x = stats.t.rvs(2, size=500, random_state=2)  # no variance, so plain simulation would be wild
    model = fit(np.column_stack([x, 3 * x]), margins=[stats.t(2), stats.t(2, scale=3)])
    result, one = model.portfolio([1, 2], level, rng=0), model.margins[0]
    assert result.var == pytest.approx(7 * one.var(level), rel=1e-3)
    assert list(result.contributions) == pytest.approx([one.es(level), 6 * one.es(level)], rel=1e-3)
    with pytest.raises(DataError, match="cancel exactly"):
        model.portfolio([3, -1], level)


@pytest.mark.parametrize("method", METHODS)
def test_one_column_has_its_own_risk(method):
    long, short = (MODEL.portfolio({"b": w}, 0.999, method=method) for w in (2, -2))
    assert [long.var, long.es] == pytest.approx(list(2 * MODEL.risk(0.999).loc["b", ["VaR", "ES"]]))
    assert short.es == pytest.approx(fit_margin(-2 * DATA["b"]).es(0.999))


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.filterwarnings("ignore:The record contradicts")  # the hedge, in the paper's model
def test_it_is_free_of_order_unit_and_the_columns_not_held(method):
    result = MODEL.portfolio({"a": 1, "c": -2}, 0.999, method=method, rng=3)
    other = fit(DATA.assign(c=100 * DATA["c"])[["c", "a"]])
    again = other.portfolio([-0.02, 1], 0.999, method=method, rng=3)
    assert list(again.contributions) == pytest.approx(result.contributions[["c", "a"]], rel=1e-5)
    assert result.contributions["b"] == 0 and result.contributions.sum() == result.es


def test_a_constant_added_to_a_column_stays_with_it():
    before, after = (fit(x).portfolio(1, 0.9999) for x in (DATA, DATA.assign(a=DATA["a"] - 50)))
    assert list(after.contributions - before.contributions) == pytest.approx([-50, 0, 0], abs=1e-4)


def test_tied_losses_leave_the_order_of_rows_without_effect():
    one, other = (fit(x.round(1)).portfolio(1, 0.99) for x in (DATA, DATA[::-1]))
    assert list(one.contributions) == pytest.approx(list(other.contributions))


@pytest.mark.parametrize("method", METHODS)
def test_a_portfolio_with_no_mean(method):
    model = fit(gumbel_t(2000, 2, df=(0.6, 4), rng=4))
    with pytest.warns(FitWarning, match="tail index"):
        result = model.portfolio([1, 1], 0.99, method=method, rng=0)
    assert result.es == np.inf and np.isfinite([result.var, result.contributions[1]]).all()
    assert np.isfinite(model.portfolio([0, 1], 0.99, method=method).es)


def test_a_short_position_in_a_column_without_a_lower_tail():
    rain = DATA.clip(lower=0)
    with pytest.warns(FitWarning, match="no tail to fit"):
        result = fit(rain).portfolio([1, -1, 0], 0.99, method="model", rng=0)
    assert result.var == pytest.approx((rain["a"] - rain["b"]).quantile(0.99), rel=0.2)


def test_a_sum_gets_the_interval_that_it_would_as_a_column():
    model = fit(DATA.assign(total=DATA @ [1, -2, 3]))

    def both(m):
        return [m.portfolio({"a": 1, "b": -2, "c": 3}, 0.999).es, m.margins["total"].es(0.999)]

    replicates = model.uncertainty(both, n_resamples=39, rng=0).replicates
    assert list(replicates[0]) == pytest.approx(list(replicates[1]), rel=1e-5)


def test_weights_of_any_kind():
    expected = MODEL.portfolio([1, 2, 3], 0.99).es
    labelled = pd.Series({"c": 3, "a": 1, "b": 2})
    for weights in (range(1, 4), np.arange(1, 4), labelled, pd.Index([1, 2, 3]), iter([1, 2, 3])):
        assert MODEL.portfolio(weights, 0.99).es == expected
    polars, pyarrow, _ = map(pytest.importorskip, ("polars", "pyarrow", "xarray"))
    for weights in (polars.Series([1, 2, 3]), pyarrow.array([1, 2, 3]), labelled.to_xarray()):
        assert MODEL.portfolio(weights, 0.99).es == expected


@pytest.mark.parametrize(
    ("weights", "options", "message"),
    [
        ([1, 1], {}, "2 entries"),
        (range(5), {}, "5 entries"),
        ([0, 0, 0], {}, "positive"),
        ({1, 2, 3}, {}, "no order"),
        ([1, np.nan, 1], {}, "missing"),
        (np.ones((3, 2)), {}, "one entry for each column"),
        ({"x": 1}, {}, "no column"),
        ("equal", {}, "real numbers"),
        (1, {"level": 0.01}, "0.99 may be meant"),
        (1, {"method": "exact"}, "'direct', 'model'"),
    ],
)
def test_bad_input(weights, options, message):
    with pytest.raises(DataError, match=message):
        MODEL.portfolio(weights, **{"level": 0.99, **options})


@pytest.mark.filterwarnings("ignore:The record contradicts")
def test_the_model_of_a_long_book_is_that_of_its_held_columns():
    part = MODEL.portfolio({"a": 1, "c": 2}, 0.99, method="model", rng=0)
    alone = fit(DATA[["a", "c"]]).portfolio([1, 2], 0.99, method="model", rng=0)
    assert [part.var, part.es] == pytest.approx([alone.var, alone.es])


@pytest.mark.filterwarnings("ignore::mgpsim.FitWarning")  # a replicate may have no mean
@pytest.mark.parametrize("kind", ["t", "gumbel"])
def test_the_intervals_cover_the_truth(kind):
    rng, weights, covered = np.random.default_rng(0), [1, 0.5, -2], []

    def draw(size):
        if kind == "t":
            return stats.multivariate_t(shape=SHAPE, df=5).rvs(size, random_state=rng)
        return gumbel_t(size, 2, df=(4, 5, 6), rng=rng)

    def measures(m):
        result = m.portfolio(weights, 0.99)
        return [result.var, result.es]

    worst = np.sort(draw(200_000) @ weights)[-2000:]
    truth = np.array([worst[0], worst.mean()])
    for _ in range(40):
        bands = fit(draw(1500)).uncertainty(measures, n_resamples=39, rng=rng)
        covered.append((bands.low <= truth) & (truth <= bands.high))
    assert np.mean(covered) >= 0.85  # three standard errors below 0.95
