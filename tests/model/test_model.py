"""The fitted model: reference values, invariances, simulation against the exact risk, bad input."""

import pickle

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

import mgpsim
from mgpsim import DataError, DataWarning, FitWarning, fit
from mgpsim.synthetic import gumbel_t

DATA = pd.DataFrame(gumbel_t(1200, 1.6, df=(6, 8, 7), rng=0), columns=list("abc"))
MODEL = fit(DATA)
KINDS = [
    "gpd",
    "t",
    "empirical",
    stats.logistic,
    stats.t(7),
    {"a": "t", "b": "gpd", "c": stats.norm},
]


def test_the_bank_table(banks):
    model = fit(mgpsim.to_losses(banks), margins="t", threshold=0.83)
    reference = [
        [0.1881, 0.2772, 0.2865, 0.3237],
        [0.4597, 0.8297, 0.9184, 1.0371],
        [0.3796, 0.5625, 0.6195, 0.6633],
    ]
    assert len(model.excesses) == 137
    np.testing.assert_allclose(model.risk(0.9975), reference, rtol=1e-3)


@pytest.mark.filterwarnings("ignore:The empirical margin")
@pytest.mark.parametrize("rounded", [False, True])
@pytest.mark.parametrize("kind", KINDS)
def test_a_large_simulation_agrees_with_the_exact_risk(kind, rounded):
    model = fit(DATA.round(1) if rounded else DATA, margins=kind, threshold=0.8)
    table, x = model.risk(0.93), model.simulate(200_000, rng=1)
    assert x.shape == (200_000, 3) and np.isfinite(x).all(axis=None)
    over = x > table["VaR"]
    for name in x:
        others = over.drop(columns=name).all(axis=1)
        for metric, event in {"ES": over[name], "MMES": others, "DCTE": over.all(axis=1)}.items():
            values = x.loc[event, name]
            assert abs(values.mean() - table.loc[name, metric]) < 4.5 * values.sem()


def test_simulated_rows_are_those_of_algorithm_1_and_all_extreme():
    model = fit(DATA, margins="t", threshold=[0.8, 0.9, 0.85])
    x = model.simulate(70_000, rng=2)
    u = np.array([model.margins[c].to_exponential(model.thresholds[c]) for c in x])
    y = mgpsim.simulate_joint(model.excesses, 70_000, rng=2) + u
    found = np.column_stack([model.margins[c].to_exponential(x[c]) for c in x])
    np.testing.assert_allclose(found[y > 0], y[y > 0], rtol=1e-7)
    assert (y <= 0).any() and not (x > model.thresholds).to_numpy()[y <= 0].any()
    assert (x > model.thresholds).any(axis=1).all()


@given(
    order=st.permutations("abc"),
    unit=st.floats(1e-9, 1e9),
    kind=st.sampled_from(["gpd", "t", "empirical"]),
)
def test_column_order_and_unit_do_not_matter(order, unit, kind):
    other = fit(DATA.assign(b=unit * DATA["b"])[order], margins=kind).risk(0.99)
    other.loc["b"] /= unit
    np.testing.assert_allclose(other.sort_index(), fit(DATA, margins=kind).risk(0.99), rtol=1e-6)


def test_the_three_estimators_are_averages_over_their_samples():
    var, new = MODEL.risk(0.97)["VaR"], MODEL.simulate(3000, rng=3)
    samples = {"observed": DATA, "simulated": new, "extended": pd.concat([DATA, new])}
    for method, sample in samples.items():
        row = MODEL.risk(0.97, method=method, size=3000, rng=3).loc["a"]
        event = sample[(sample > var)[["b", "c"]].all(axis=1)]
        assert (row["MMES"], row["n_MMES"]) == pytest.approx((event["a"].mean(), len(event)))


def test_an_empty_event_gives_nan_a_count_and_a_warning():
    with pytest.warns(FitWarning, match="0 rows"):
        table = MODEL.risk(1 - 1e-9, method="observed")
    assert table["DCTE"].isna().all() and (table["n_DCTE"] == 0).all()


def test_var_is_matched_by_name():
    var = MODEL.risk(0.995)["VaR"]
    pd.testing.assert_frame_equal(MODEL.risk(0.99, var=var[::-1]), MODEL.risk(0.995))
    forward, backward = (
        mgpsim.empirical_risk(DATA, var / 2),
        mgpsim.empirical_risk(DATA, var[::-1] / 2),
    )
    assert np.array_equal(forward.MMES, backward.MMES)


@pytest.mark.parametrize("method", ["exact", "simulated"])
def test_a_mean_that_does_not_exist_is_infinite(method):
    model = fit(gumbel_t(2000, 2, df=(0.6, 4), rng=4))
    with pytest.warns(FitWarning, match="column 0 has tail index"):
        table = model.risk(0.99, method=method, rng=0)
    assert np.isinf(table.loc[0, ["ES", "MMES", "DCTE"]]).all() and np.isfinite(table.loc[1]).all()


def test_empirical_margins_say_when_they_are_past_the_data():
    model = fit(DATA, margins="empirical")
    with pytest.warns(FitWarning, match="beyond the data"):
        np.testing.assert_allclose(model.risk(0.99999)["DCTE"], DATA.max())
    with pytest.warns(FitWarning, match="beyond the data"):
        model.simulate(10_000, rng=0)


def test_the_model_shares_nothing_that_can_change():
    data = DATA.copy()
    model = fit(data)
    before = model.risk(0.99)
    data.iloc[:] = 0
    for part in (model.data, model.excesses, model.thresholds):
        part.iloc[:] = 0
    with pytest.raises(AttributeError):
        model.extreme_rate = 1
    with pytest.raises(TypeError):
        model.margins["a"] = None
    pd.testing.assert_frame_equal(pickle.loads(pickle.dumps(model)).risk(0.99), before)
    pd.testing.assert_frame_equal(model.data, DATA)


def test_labels():
    assert list(fit(DATA.to_numpy()).columns) == [0, 1, 2]
    table = fit(DATA[list("cab")]).risk([0.999, 0.99])
    pd.testing.assert_frame_equal(table.sort_index().loc[0.999], MODEL.risk(0.999))
    assert MODEL.simulate(0).shape == (0, 3)
    assert "<script>" not in fit(DATA.rename(columns={"a": "<script>"}))._repr_html_()


def test_missing_values_are_counted_and_the_warning_points_at_the_caller():
    holed = DATA.astype("Float64")
    holed.iloc[[1, 5], 1] = pd.NA
    with pytest.warns(DataWarning, match=r"2 of 1,200 rows .*2 in 'b'") as caught:
        model = fit(holed)
    assert caught[0].filename == __file__
    pd.testing.assert_frame_equal(model.risk(0.99), fit(DATA.drop([1, 5])).risk(0.99))
    with pytest.raises(DataError, match="missing"):
        fit(holed, nan_policy="raise")


def test_independent_columns_are_named():
    with pytest.warns(FitWarning, match="No tail dependence.*'a' and 'd'"):
        fit(DATA.assign(d=np.random.default_rng(5).normal(size=len(DATA))))


def test_data_below_a_known_margin_are_reported():
    with pytest.warns(DataWarning, match="below"):
        fit(DATA, margins=stats.expon())


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: fit(DATA["a"]), "two columns"),
        (lambda: fit(np.ones((5, 5, 5))), "table"),
        (lambda: fit("losses.csv"), "read_table"),
        (lambda: fit(DATA.iloc[:0]), "Too few"),
        (lambda: fit(DATA, margins="t", threshold=0.999), "Too few"),
        (lambda: fit(DATA.assign(b=pd.Timestamp("2020-01-01"))), "'b' is not numeric"),
        (lambda: fit(DATA.assign(b=DATA["b"] > 0)), "'b' is not numeric"),
        (lambda: fit(DATA.assign(b=DATA["b"] * 1j)), "'b' is not numeric"),
        (lambda: fit(DATA.astype(str)), "text"),
        (lambda: fit(DATA.set_axis(list("aab"), axis=1)), "'a' is repeated"),
        (lambda: fit(np.broadcast_to(0.0, (20, 1001))), "limit"),
        (lambda: fit(DATA, margins=stats.uniform(-50, 51)), "end point"),
        (lambda: fit(DATA, margins=["t", "t"]), "2 entries for 3"),
        (lambda: fit(DATA, margins={"a": "t"}), "lacks 'b'"),
        (lambda: fit(DATA, threshold=90), "write 0.9"),
        (lambda: fit(DATA, dependence="vine"), "'mgp'"),
        (lambda: MODEL.risk(0.9), "not above the threshold"),
        (lambda: MODEL.risk(0.01), "0.99 may be meant"),
        (lambda: MODEL.risk(1), "between 0 and 1"),
        (lambda: MODEL.risk([]), "one or more"),
        (lambda: MODEL.risk(0.99, method="Simu"), "'simulated'"),
        (lambda: MODEL.risk(0.99, var=[0, 0, 0]), "below its threshold"),
        (lambda: MODEL.risk([0.99, 0.999], var=[3, 3, 3]), "several levels"),
        (lambda: MODEL.risk(0.99, var=[[3, 4]] * 3), "not a list for each"),
        (lambda: MODEL.simulate(-1), "at least 0"),
        (lambda: MODEL.simulate(10**12), "limit"),
        (lambda: mgpsim.simulate_joint([[1, np.inf]], 5), "infinite"),
        (lambda: mgpsim.simulate_joint([1, 2], 5), "2 columns"),
    ],
)
def test_bad_input(call, message):
    with pytest.raises(DataError, match=message):
        call()


@pytest.mark.filterwarnings("ignore:The empirical margin")
@pytest.mark.parametrize("dependence", ["mgp", "drift"])
@pytest.mark.parametrize("kind", ["gpd", "empirical"])
@pytest.mark.parametrize("data", [DATA.round(), (DATA - DATA.quantile(0.94)).clip(lower=0)])
def test_a_large_tie_at_the_threshold(data, kind, dependence):
    with pytest.warns(FitWarning, match="values equal the threshold"):
        model = fit(data, margins=kind, dependence=dependence, threshold=0.85)
        other = fit(data[list("cab")] * 7, margins=kind, dependence=dependence, threshold=0.85)
    x, table = model.simulate(100_000, rng=0), model.risk(0.98)
    assert (x > model.thresholds).any(axis=1).all()
    for name, var in table["VaR"].items():
        rate = (x[name] > var).mean() * model.extreme_rate / model.margins[name].sf(var)
        assert 0.8 < rate < 1.25  # as near as Algorithm 1 comes with 70 exceedances and no ties
    np.testing.assert_allclose(other.risk(0.98).sort_index() / 7, table, rtol=1e-5)


def test_a_fitted_family_with_an_end_point_holds_the_data():
    model = fit(mgpsim.synthetic.gumbel_copula(1000, 2, rng=6), margins=stats.uniform)
    np.testing.assert_allclose(model.risk(0.99)["ES"], 0.995, atol=0.005)
    assert list(pickle.loads(pickle.dumps(model.margins))) == [0, 1, 2]


def test_renaming_the_axes_of_a_risk_table_changes_no_other():
    model = mgpsim.fit(gumbel_t(500, 2.6, rng=0))
    table = model.risk(0.99)
    table.index.name, table.columns.name = "mine", "metric"
    again = model.risk(0.99)
    assert (again.index.name, again.columns.name, model.columns.name) == (None, None, None)
