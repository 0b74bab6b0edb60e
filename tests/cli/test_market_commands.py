"""The commands forecast and backtest, and the report on a portfolio."""

import io
import json

import pandas as pd
import pytest

from mgpsim import datasets, fit, markets, to_losses
from mgpsim.report._words import number

LOSSES = to_losses(datasets.eu_stocks())
BOOK = "--example eu_stocks --weights DAX=1 CAC=-0.5"
WEIGHTS = {"DAX": 1, "CAC": -0.5}


def test_the_forecast_is_the_librarys(run):
    expected = markets.fit(LOSSES).forecast(WEIGHTS, 0.975, 2, rng=0)
    status, out, _ = run(f"forecast {BOOK} --level 0.975 --horizon 2 --format json")
    answer = json.loads(out)
    assert status == 0 and answer["results"] == [
        pytest.approx({"level": 0.975, "horizon": 2, "VaR": expected.var, "ES": expected.es})
    ]
    parts = {row["column"]: row["contribution"] for row in answer["contributions"]}
    assert parts == pytest.approx(expected.contributions[list(WEIGHTS)].to_dict())


def test_the_forecast_as_text_and_csv(run):
    line = "forecast data.csv --weights equal --volatility ewma"
    rows = pd.read_csv(io.StringIO(run(f"{line} --format csv")[1]))
    assert list(rows["column"]) == list("ABC")
    assert rows["contribution"].sum() == pytest.approx(rows["ES"][0])
    assert f"VaR  {number(rows['VaR'][0])}" in run(line)[1]


def test_the_backtest_is_the_librarys(run):
    expected = markets.backtest(LOSSES, WEIGHTS, 0.99, window=929, volatility="ewma")
    line = f"backtest {BOOK} --volatility ewma"
    status, out, err = run(line)
    assert status == 0 and repr(expected) in out and "929 rows" in err
    answer = json.loads(run(f"{line} --format json")[1])
    assert [row["p_value"] for row in answer["results"]] == list(expected.tests["p_value"])
    days = pd.read_csv(io.StringIO(run(f"{line} --format csv")[1]))
    assert list(days["VaR"]) == pytest.approx(list(expected.forecasts["VaR"]))


@pytest.mark.parametrize(
    ("line", "status", "message"),
    [
        ("forecast data.csv", 2, "--weights"),
        ("forecast data.csv --weights 1 2", 1, "2 entries for 3 columns"),
        ("backtest data.csv --weights D=1", 1, "no column 'D'"),
        ("backtest data.csv --weights equal --window 2500", 1, "Try --window 300"),
    ],
)
def test_bad_input(run, line, status, message):
    result = run(line)
    assert result[0] == status and message in result[2] and not result[1]


def test_given_weights_the_report_leads_with_the_portfolio(run):
    status, page, _ = run(f"report {BOOK} --columns DAX CAC --resamples 39 --output -")
    headings = [part.split("</h2>")[0] for part in page.split("<h2>")[1:]]
    assert status == 0 and headings[0] == "The portfolio" and headings[1].startswith("The backtest")
    assert f"<b>{number(fit(LOSSES).portfolio(WEIGHTS, 0.9975).es, 3)}</b>" in page
    assert "too few to test 0.9975" in page and "Basel traffic light" in page


def test_a_short_record_still_gets_its_long_run_figures(run):
    pd.read_csv("data.csv")[:200].to_csv("short.csv", index=False)
    status, page, _ = run("report short.csv --weights equal --resamples 39 --output -")
    assert status == 0 and "An average day" in page and "no forecast or backtest" in page
