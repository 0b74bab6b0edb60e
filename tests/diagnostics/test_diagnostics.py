"""`diagnose` is repeatable, raises few false alarms, and gives advice that fits the fault."""

import numpy as np
import pandas as pd
import pytest
from scipy import special, stats

import mgpsim
from mgpsim.margins import fit_margin
from mgpsim.margins._tail_test import tail_test
from mgpsim.synthetic import Elliptical, gumbel_t

pytestmark = pytest.mark.filterwarnings("error", "ignore:No tail dependence")
T4 = stats.t(4)
CORRELATION = [[1, 0.7, 0.4], [0.7, 1, 0.6], [0.4, 0.6, 1]]


def gumbel(n=1500, d=3, rng=0):
    return pd.DataFrame(gumbel_t(n, 2.6, df=[4] * d, rng=rng)).add_prefix("c")


def gaussian(n=3000):
    normal = np.random.default_rng(0).multivariate_normal(np.zeros(3), CORRELATION, n)
    return T4.ppf(special.ndtr(normal))


def rows(data, check, **options):
    table = mgpsim.fit(data, **options).diagnose()
    return table[table["check"] == check].set_index("subject")


@pytest.mark.parametrize("dependence", ["mgp", "drift"])
@pytest.mark.parametrize("step", [1e-12, 0.25])
def test_the_table_for_every_kind_of_margin(dependence, step):
    data = (gumbel(d=6) / step).round() * step
    kinds = ["gpd", "t", "empirical", T4, stats.logistic, fit_margin(gumbel(rng=1)["c0"])]
    model = mgpsim.fit(data, margins=kinds, dependence=dependence)
    table = model.diagnose()
    assert list(table) == ["check", "subject", "statistic", "p_value", "ok", "advice"]
    counts = {"margin": 6, "dependence": 16, "clustering": 1, "trend": 6, "sample_size": 2}
    assert table["check"].value_counts().to_dict() == counts
    assert table["ok"].dtype == bool and ((table["advice"] == "") == table["ok"]).all()
    assert np.isfinite(table["statistic"]).all()
    assert table.query("check != 'sample_size'")["p_value"].between(0, 1).all()
    assert table.equals(model.diagnose())


@pytest.mark.parametrize("dependence", ["mgp", "drift"])
@pytest.mark.parametrize("margins", ["gpd", "t", stats.norm])
@pytest.mark.parametrize("decimals", [12, 1])
def test_order_and_units_do_not_matter(margins, dependence, decimals):
    data = gumbel().round(decimals)
    first, second = (
        mgpsim.fit(x, margins=margins, dependence=dependence)
        .diagnose()
        .drop(columns="advice")
        .sort_values(["check", "subject"], ignore_index=True)
        for x in (data, (data * [1e-6, 3, 1e9] + [0, 50, 0]).iloc[:, [2, 0, 1]])
    )
    pd.testing.assert_frame_equal(first, second, rtol=1e-3, atol=1e-5)


def test_the_dependence_check_does_not_depend_on_the_margins():
    first, *others = (rows(gaussian(), "dependence", margins=m) for m in ("gpd", "t", T4))
    for other in others:
        pd.testing.assert_frame_equal(first, other)


def test_drift_is_advised_and_then_helps():
    before = rows(gaussian(), "dependence").loc["all"]
    after = rows(gaussian(), "dependence", dependence="drift").loc["all"]
    assert not before["ok"] and after["p_value"] > before["p_value"]
    assert 'dependence="drift"' in before["advice"] and "--dependence drift" in before["advice"]


def test_drift_is_not_advised_to_a_model_that_has_it():
    x = gumbel(6000, d=2).to_numpy(copy=True)
    for j in (0, 1):  # the largest values of each column come alone
        x[x[:, j] > T4.ppf(0.96), 1 - j] = 0
    row = rows(x, "dependence", dependence="drift").loc["all"]
    assert not row["ok"] and "Refit" not in row["advice"] and "even faster" in row["advice"]


def test_dependence_that_strengthens_gets_other_advice():
    rng = np.random.default_rng(0)
    x = rng.normal(size=(5000, 2))
    x[rng.choice(5000, 100, replace=False)] += 4 + rng.exponential(size=(100, 1))
    with pytest.warns(mgpsim.FitWarning, match="threshold .* too low"):  # the tail is a mixture
        row = rows(x, "dependence").loc["all"]
    assert not row["ok"] and row["statistic"] > 1
    assert "understate" in row["advice"] and "drift" not in row["advice"]


def test_the_unstable_pairs_are_named():
    data = gumbel(6000)
    data["odd"] = data["c0"].rank() / 6000 + np.random.default_rng(1).normal(0, 0.3, 6000)
    table = rows(data, "dependence").drop("all")
    assert set(table.index[~table["ok"]]) == {"c0 & odd", "c1 & odd", "c2 & odd"}


def test_many_pairs_raise_few_false_alarms():
    tables = [rows(gumbel(d=15, rng=i), "dependence", margins="empirical") for i in range(25)]
    assert {len(table) for table in tables} == {46}
    assert sum(not table.drop("all")["ok"].all() for table in tables) <= 4  # 5% of 25, and chance


def test_columns_that_are_always_or_never_extreme_together():
    x = gumbel()["c0"]
    assert rows(np.column_stack([x, np.exp(x / 5) - 1]), "dependence").loc["all", "ok"]
    never = rows(np.column_stack([x, -x]), "dependence").loc["all"]
    assert not never["ok"] and "never extreme together" in never["advice"]


@pytest.mark.parametrize("step", [1e-12, 0.5])
@pytest.mark.parametrize(
    ("law", "kind"), [(stats.genpareto(0.2), "gpd"), (T4, "t"), (T4, T4)], ids=["gpd", "t", "known"]
)
def test_margin_p_values_are_near_uniform(law, kind, step):
    samples = np.round(law.rvs((100, 1000), random_state=0) / step) * step
    p = np.array([tail_test(x, fit_margin(x, kind), 0.9, kind is not T4).p_value for x in samples])
    assert np.mean(p < 0.05) < 0.12 and 0.3 < np.mean(p < 0.5) < 0.62  # three standard errors


@pytest.mark.parametrize("kind", ["gpd", "t"])
def test_a_long_rounded_sample_passes(kind):
    x = (stats.genpareto(0.1) if kind == "gpd" else T4).rvs(300_000, random_state=0).round()
    assert tail_test(x, fit_margin(x, kind), 0.9, True).p_value > 0.001


def test_a_cap_on_the_values_fails_the_margin():
    data = gumbel(3000)
    data["c1"] = data["c1"].clip(upper=T4.ppf(0.98))
    table = rows(data, "margin")
    assert not table.loc["c1", "ok"] and "cap" in table.loc["c1", "advice"]


def test_a_poor_search_for_parameters_is_not_forgiven():
    x = np.random.default_rng(0).normal(size=1500)
    poor = fit_margin(x, stats.norm(loc=0.0, scale=1.2))
    assert tail_test(x, poor, 0.9, True).p_value < 0.001


def test_clusters_and_short_tables():
    row = rows(gumbel(500).loc[np.arange(500).repeat(3)], "clustering").loc["all"]
    assert not row["ok"] and abs(row["statistic"] - 1 / 3) < 0.15 and "uncertainty" in row["advice"]
    short = rows(gumbel(110), "sample_size")
    assert short.loc["each column", "statistic"] == 11 and not short["ok"].any()


def test_failures_of_one_kind_share_one_advice():
    data = Elliptical(0.6, d=12).sample(3000, rng=0)
    failed = mgpsim.fit(data, margins=stats.norm).diagnose().query("not ok").groupby("check")
    assert failed.size()["margin"] == 12 and failed.size()["dependence"] > 20
    assert (failed["advice"].nunique()[["margin", "dependence"]] == 1).all()
    assert 'dependence="auto"' in failed["advice"].first()["dependence"]


@pytest.mark.parametrize("dependence", ["t", "logistic", "ht", "auto"])
def test_each_model_is_compared_with_its_own_eta(dependence):
    data = gumbel() if dependence == "logistic" else gaussian()
    assert rows(data, "dependence", dependence=dependence).loc["all", "ok"]


def test_a_model_whose_dependence_is_too_strong_is_told_of_auto():
    row = rows(gaussian(10_000), "dependence", dependence="logistic").loc["all"]
    assert not row["ok"] and 'dependence="auto"' in row["advice"]
