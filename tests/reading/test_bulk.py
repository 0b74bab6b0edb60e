"""A long file gives what it would if every row went through the rules."""

import warnings

import numpy as np
import pandas as pd
import pytest

from mgpsim.errors import DataError
from mgpsim.reading import _bulk, _text

N = 300
RNG = np.random.default_rng(0)
TIMES = pd.date_range("2020-01-13", periods=N, freq="h")
DATA = pd.DataFrame(
    {
        "when": TIMES,
        "x": RNG.normal(size=N),
        "count": RNG.integers(0, 900, N),
        "price": [f"{value:.3f}" for value in RNG.uniform(10, 90, N)],
        "rare": np.where(np.arange(N) % 7, RNG.normal(size=N).round(2), np.nan),
        "remark": RNG.choice(["calm", "rough"], N),
    }
)
LAYOUTS = {
    "commas": (",", DATA.to_csv(index=False)),
    "windows": (",", DATA.to_csv(index=False, lineterminator="\r\n", date_format="%d/%m/%Y %H:%M")),
    "quoted": (",", DATA.to_csv(index=False, quoting=2)),
    "german": (";", DATA.to_csv(index=False, sep=";", date_format="%Y%m%d%H").replace(".", ",")),
    "spaces": (" ", DATA.to_csv(index=False, sep=" ", na_rep="NA", date_format="%Y-%m-%d-%H")),
    "undated": ("\t", DATA.iloc[:, 1:5].to_csv(index=False, sep="\t")),
}
CELLS = ["", "NA", "-999", "oops", "inf", "1e999", "True", "1,5", "1.000", "987", "5%", '"', "1 2"]


@pytest.fixture
def both_ways(read, monkeypatch):
    """Read with and without pandas, insist on one outcome, and count the rows that pandas took."""
    take, taken = _bulk.BulkParser.take, []

    def outcome(text, parse, options):
        monkeypatch.setattr(_bulk.BulkParser, "take", parse)
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always")
            try:
                table = read(text, **options)
            except DataError as error:
                return str(error)
        return table.to_csv(), table.attrs["notes"], [str(w.message) for w in caught]

    def counting(*args):
        taken.append(take(*args))
        return taken[-1]

    def both_ways(text, **options):
        taken.clear()
        assert outcome(text, counting, options) == outcome(text, lambda *args: 0, options)
        return sum(taken)

    monkeypatch.setattr(_text, "SMALL_BLOCK", 1000)
    return both_ways


@pytest.mark.parametrize("layout", LAYOUTS)
def test_pandas_takes_most_of_a_clean_file(both_ways, layout):
    assert both_ways(LAYOUTS[layout][1]) > N / 2


@pytest.mark.parametrize("cell", CELLS)
def test_an_odd_cell_in_the_middle(both_ways, cell):
    rng = np.random.default_rng(CELLS.index(cell))
    for j in range(4):  # in each kind of column, and in another layout each time
        sep, text = LAYOUTS[rng.choice(list(LAYOUTS))]
        lines = text.split("\n")
        cells = lines[i := rng.integers(100, 220)].split(sep)
        cells[j] = cell
        lines[i] = sep.join(cells)
        both_ways("\n".join(lines))


FAULTS = {
    "short": lambda lines, sep: [lines[200].split(sep, 1)[1]],
    "cut": lambda lines, sep: [lines[200].rsplit(sep, 2)[0]],
    "long": lambda lines, sep: [lines[200].strip() + sep + "7"],
    "short and long": lambda lines, sep: [lines[200].rsplit(sep, 1)[0], "7" + sep + lines[201]],
    "empty": lambda lines, sep: ["", sep * lines[0].count(sep)],
    "comment": lambda lines, sep: ["#" + lines[200]],
    "header": lambda lines, sep: [lines[0]],
    "second table": lambda lines, sep: ["", "More figures", lines[0]],
    "two lines": lambda lines, sep: [lines[200].rsplit(sep, 1)[0] + sep + '"see', 'above"'],
}


@pytest.mark.parametrize("fault", FAULTS)
def test_an_odd_row_in_the_middle(both_ways, fault):
    for sep, text in (LAYOUTS[name] for name in ["commas", "spaces", "undated"]):
        lines = text.split("\n")
        both_ways("\n".join([*lines[:200], *FAULTS[fault](lines, sep), *lines[202:]]))


@pytest.mark.parametrize(
    ("usual", "odd"),
    [("12", "1.000"), ("12", "1.234"), ("1.234", "987"), ("1.234", "0.5"), ("", "1.234")],
)
@pytest.mark.parametrize("sep", [";", "\t"])
def test_late_evidence_of_the_decimal_mark(both_ways, usual, odd, sep):
    cells = [usual] * 400 + [odd] + [usual] * 400
    both_ways(f"a{sep}b\n" + "".join(f"{i % 7}{sep}{cell}\n" for i, cell in enumerate(cells)))


def test_options_reach_the_bulk(both_ways):
    text = LAYOUTS["commas"][1].replace(",,", ",n.v.,")
    assert both_ways(text, na_values=["n.v.", DATA["count"][200]]) > N / 2
    assert both_ways(text, na_values={"rare": "n.v."}, columns=["rare", "x"]) > N / 2
    text = DATA.iloc[:, :2].to_csv(index=False, date_format="%m%d%y%H")
    assert both_ways(text, date_format="%m%d%y%H") > N / 2
    assert both_ways(LAYOUTS["undated"][1] + "\n" + text.replace(",", "\t"), header_row=N + 3) > 0
