"""Probabilities: bounds, continuity, invariances and bad input."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from mgpsim import DataError, FitWarning, fit
from mgpsim.synthetic import gumbel_copula, gumbel_t

DATA = pd.DataFrame(gumbel_t(1500, 1.4, df=(4, 5, 6), rng=0), columns=list("abc"))
MODEL, REVERSED = fit(DATA, margins="t"), fit(DATA[["c", "b", "a"]], margins="t")


@given(st.dictionaries(st.sampled_from("abc"), st.floats(-3, 30), min_size=1))
def test_an_event_is_bounded_by_its_parts_and_free_of_order(event):
    parts = [MODEL.probability({name: value}) for name, value in event.items()]
    both, either = MODEL.probability(event), MODEL.probability(event, how="any")
    assert 0 < both <= min(parts) * (1 + 1e-12) and max(parts) <= either * (1 + 1e-12)
    assert either <= sum(parts) * (1 + 1e-12)
    assert REVERSED.probability(event) == pytest.approx(both, rel=1e-9)
    assert REVERSED.probability(event, how="any") == pytest.approx(either, rel=1e-9)


@pytest.mark.parametrize("how", ["all", "any"])
def test_it_falls_smoothly_as_the_lead_changes_hands(how):
    values = MODEL.margins["b"].from_exponential(np.linspace(5, 7, 201))
    fixed = MODEL.margins["a"].from_exponential(6)
    steps = np.diff(np.log([MODEL.probability({"a": fixed, "b": v}, how=how) for v in values]))
    assert np.all((steps <= 0) & (steps > -0.012))  # the part itself falls by 0.01 a step


def test_a_part_that_is_always_met_changes_nothing():
    assert MODEL.probability({"a": 3, "b": -1e9}) == pytest.approx(MODEL.margins["a"].sf(3))


def test_an_ordinary_event_gets_its_observed_frequency():
    assert MODEL.probability({"a": 0.5, "b": 1}) == DATA.eval("a > 0.5 and b > 1").mean()
    assert MODEL.probability({"a": 0.5, "b": 3}, how="any") == DATA.eval("a > 0.5 or b > 3").mean()


def test_a_value_past_an_end_point_has_probability_zero():
    bounded = fit(gumbel_copula(1000, 2, rng=1))
    with pytest.warns(FitWarning, match="probability 0"):
        assert bounded.probability({0: 2, 1: 0.99}) == 0
        either = bounded.probability({0: 2, 1: 0.99}, how="any")
    assert either == pytest.approx(bounded.margins[1].sf(0.99))


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: MODEL.probability({}), "at least one"),
        (lambda: MODEL.probability({"x": 1}), "no column"),
        (lambda: MODEL.probability({"a": np.nan}), "finite"),
        (lambda: MODEL.probability({"a": 1}, how="most"), "'any'"),
    ],
)
def test_bad_input(call, message):
    with pytest.raises(DataError, match=message):
        call()


@pytest.mark.parametrize("how", ["all", "any"])
@pytest.mark.parametrize("seed", range(4))
def test_a_rarer_event_is_never_more_likely_across_the_thresholds(how, seed):
    model = fit(gumbel_t(1000, 1.3, df=(4, 4, 4), rng=seed))
    steps = np.append(np.linspace(-0.3, 0.6, 31), [-1e-9, 1e-9])
    chances = [model.probability(model.thresholds + step, how=how) for step in np.sort(steps)]
    assert np.all(np.diff(chances) <= 1e-12)
