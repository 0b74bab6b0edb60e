"""The warning that the record contradicts an answer, and probabilities near the thresholds."""

import re
import warnings

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from mgpsim import FitWarning, fit
from mgpsim.events._record import Count, warn_if_contradicted
from mgpsim.synthetic import gumbel_t


def normal(n, d, rho=0.5, seed=0):
    rng = np.random.default_rng(seed)
    return np.sqrt(rho) * rng.normal(size=(n, 1)) + np.sqrt(1 - rho) * rng.normal(size=(n, d))


def quantiles(model, level):
    return {name: margin.var(level) for name, margin in model.margins.items()}


def contradictions(call):
    with warnings.catch_warnings(record=True, action="always") as caught:
        call()
    return [str(w.message) for w in caught if "contradicts" in str(w.message)]


GAUSSIAN = pd.DataFrame(normal(10_000, 3), columns=list("abc"))
WRONG = fit(GAUSSIAN)


def test_the_warning_gives_the_two_counts_and_the_remedy():
    (message,) = contradictions(lambda: WRONG.probability(quantiles(WRONG, 0.9999)))
    expected, level, seen = re.search(r"expects (\S+) .* (\S+)% .* has (\d+)", message).groups()
    event = quantiles(WRONG, float(level) / 100)
    assert int(seen) == (GAUSSIAN > pd.Series(event)).all(axis=1).sum()
    with warnings.catch_warnings(action="ignore"):
        assert float(expected) == pytest.approx(10_000 * WRONG.probability(event), rel=0.05)
    assert "overstates" in message and 'dependence="auto"' in message


@pytest.mark.parametrize(
    "call",
    [
        lambda: WRONG.risk([0.99, 0.999]),
        lambda: WRONG.conditional("a", {"b": 3.5}),
        lambda: WRONG.scenarios({"b": 3.5}, 10, rng=0),
        lambda: WRONG.systemic("a", 0.999),
        lambda: WRONG.probability({"a": 3, "b": 3.2, "c": 3.5}),
    ],
)
def test_every_joint_answer_is_checked_once(call):
    assert len(contradictions(call)) == 1


def test_counted_answers_are_not_checked():
    assert not contradictions(lambda: WRONG.probability({"a": 1, "b": 1}))
    assert not contradictions(lambda: WRONG.conditional("a", {"b": 1}))
    assert not contradictions(lambda: WRONG.risk(0.99, method="observed"))


def test_refits_do_not_repeat_the_warning():
    event = quantiles(WRONG, 0.999)
    found = contradictions(
        lambda: WRONG.uncertainty(lambda m: m.probability(event), n_resamples=5, rng=0)
    )
    assert len(found) == 1 and "replicates" not in found[0]


def test_a_wrong_margin_is_blamed_on_the_margin():
    model = fit(gumbel_t(3000, 2, df=(3, 3), rng=0), margins=stats.norm(0, 1.5))
    with pytest.warns(FitWarning, match="understates.*column 0 exceeds 6.*another margin"):
        model.probability({0: 6, 1: 6})


@pytest.mark.parametrize("run", [1, 5])
def test_false_alarms_are_rare_on_an_exact_mgp(run):
    rng, alarms = np.random.default_rng(run), 0
    for _ in range(60):
        generator = rng.normal(0, 0.7, (2001, 3))
        x = rng.exponential(size=(2001, 1)) + generator - generator.max(axis=1, keepdims=True)
        model = fit(x[np.cumsum(rng.random(2000) < 1 / run)])
        alarms += bool(contradictions(lambda m=model: m.probability(quantiles(m, 0.999))))
    assert alarms <= 3  # 5%


def test_a_count_in_clusters_is_weaker_evidence():
    apart = np.random.default_rng(0).random(5000)
    assert not warn_if_contradicted([Count("x", 12, 0, lambda: np.repeat(apart[:500], 10))], "")
    with pytest.warns(FitWarning, match="expects 12 rows in which x, and the record has 0. Do"):
        assert warn_if_contradicted([Count("x", 12, 0, lambda: apart)], "Do this.")


@pytest.mark.filterwarnings("ignore:The record contradicts")
@pytest.mark.parametrize("dependence", ["mgp", "drift"])
def test_with_many_columns_the_probability_falls_strictly(dependence):
    model = fit(normal(5000, 20), dependence=dependence)
    levels = 1 - np.geomspace(0.099, 1e-6, 12)
    assert np.all(np.diff([model.probability(quantiles(model, p)) for p in levels]) < 0)
    event = quantiles(model, 0.95)
    assert model.probability(event | {3: event[3] + 0.1}) < model.probability(event)


@pytest.mark.filterwarnings("ignore:The record contradicts")
def test_far_from_the_thresholds_the_ceiling_has_no_effect():
    model = fit(normal(5000, 20))
    near, far = (model.probability(quantiles(model, p)) for p in (0.9999, 0.99999))
    assert far == pytest.approx(near / 10, rel=1e-6)  # as the rays alone give


@pytest.mark.filterwarnings("ignore:The record contradicts")
def test_a_mean_over_an_event_that_is_hardly_seen_says_so():
    x = normal(1000, 12)
    seen = (x > np.quantile(x, 0.9, axis=0)).all(axis=1).sum()
    with pytest.warns(FitWarning, match=f"supports DCTE and MMES.* only {seen} of 1,000 rows"):
        fit(x).risk(0.999)
    with warnings.catch_warnings(action="error"):
        fit(gumbel_t(200, 2, df=(5, 5, 5), rng=0)).risk(0.99)


def test_the_twenty_stocks(data_file):
    prices = pd.read_csv(data_file("us_stocks/sp500_dataset.csv.gz"), index_col=0)
    model = fit(-prices.pct_change().dropna())
    with pytest.warns(FitWarning, match="expects 20 rows .* 99% quantiles, and the record has 0"):
        found = [model.probability(quantiles(model, p)) for p in (0.901, 0.95, 0.995, 0.9975)]
    assert np.all(np.diff(found) < 0)
    with pytest.warns(FitWarning) as caught:
        model.risk(0.9975)
    assert any("only 7 of 8,312 rows" in str(warning.message) for warning in caught)
