"""Small invented files in the layouts of agencies and vendors, and the real records."""

import json
import os
import warnings
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from mgpsim import read_table, to_losses

CASES = Path(__file__).parent / "cases"
EXPECTED = json.loads((CASES / "expected.json").read_text())


@pytest.mark.parametrize("name", EXPECTED)
def test_case(name):
    right = EXPECTED[name]
    if name.endswith(".parquet"):
        pytest.importorskip("pyarrow")
    files = [CASES / file for file in [name, *right.get("with", [])]]
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        table = read_table(files, **right.get("options", {}))
    if "warning" in right:
        assert right["warning"] in str(caught[-1].message)
    else:
        assert not caught
    table = to_losses(table) if right.get("losses") else table
    if "columns" in right:
        assert list(table) == right["columns"] and list(table.shape) == right["shape"]
    for key, i in [("first", 0), ("last", -1)]:
        if key in right:
            assert [str(table.index[i]), *table.iloc[i].round(6)] == right[key]
    for column, day in right.get("missing", {}).items():
        assert list(table.index[table[column].isna()]) == [pd.Timestamp(day)]


@pytest.mark.filterwarnings("error", "ignore:Missing values")
@pytest.mark.parametrize(
    ("name", "sep", "form"),
    [
        ("buoys/A.txt", ";", "%Y-%m-%d-%H"),
        ("records/danube_daily.csv", ",", "ISO8601"),
        ("records/florida_daily.csv.gz", ",", "ISO8601"),
        ("us_stocks/sp500_dataset.csv.gz", ",", "ISO8601"),
    ],
)
def test_real_records_agree_with_pandas(name, sep, form):
    if not (path := Path(os.environ["MGPSIM_DATA"]) / name).is_file():
        pytest.skip(f"there is no {name} under $MGPSIM_DATA")
    table = read_table(path)
    plain = pd.read_csv(path, sep=sep, index_col=0, skipinitialspace=True)
    assert list(table) == list(plain)
    assert (table.index == pd.to_datetime(plain.index, format=form)).all()
    assert np.allclose(table, plain, rtol=1e-15, atol=0, equal_nan=True)
