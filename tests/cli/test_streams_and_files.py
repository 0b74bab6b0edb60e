"""Pipes, workbooks, encodings and signals."""

import io
import os
import signal
import subprocess
import sys
import time
from pathlib import Path

import numpy as np
import openpyxl
import pandas as pd
import pytest

import mgpsim
from mgpsim.uncertainty import _progress
from tests.cli.conftest import DATA

COMMAND = [sys.executable, "-c", "import sys; from mgpsim.cli._main import main; sys.exit(main())"]
NAMES = ["=1+1", "Société", "浪高"]


def test_a_dash_is_a_pipe_and_its_csv_is_utf8(run, monkeypatch):
    Path("-").write_text("not the data")
    sent = DATA.set_axis(NAMES, axis=1).to_csv(index=False).encode()
    for line in ("simulate - --size 5 --seed 1 --output -", "risk --level 0.99 - --format csv"):
        monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(sent), "ascii"))
        monkeypatch.setattr(sys, "stdout", out := io.TextIOWrapper(io.BytesIO(), "cp1252"))
        assert run(line)[0] == 0
        assert all(name in out.buffer.getvalue().decode() for name in NAMES)
    assert Path("-").read_text() == "not the data"


def test_a_workbook_holds_the_librarys_rows_under_names_that_are_text(run):
    DATA.set_axis(NAMES, axis=1).to_csv("odd.csv", index=False)
    assert run("simulate odd.csv --size 20 --seed 7 --output new.XLSX")[0] == 0
    with open("new.XLSX", "rb") as file:
        header, *rows = openpyxl.load_workbook(file).active.rows
    assert [(cell.value, cell.data_type) for cell in header] == [(name, "s") for name in NAMES]
    values = [[cell.value for cell in row] for row in rows]
    np.testing.assert_allclose(values, mgpsim.fit(DATA).simulate(20, rng=7), rtol=1e-12)


def test_an_error_names_the_users_file(run, monkeypatch):
    def refuse(draft, target):
        raise PermissionError(13, "Permission denied", str(draft))

    monkeypatch.setattr(Path, "replace", refuse)
    status, _, err = run("simulate data.csv --size 3 --output new.csv")
    assert status == 1 and "denied: new.csv" in err and os.listdir() == ["data.csv"]


@pytest.mark.skipif(not hasattr(signal, "SIGHUP"), reason="this system has no hang-up")
def test_a_hang_up_leaves_no_draft(run):
    def as_in_a_terminal():  # the tests may run under nohup
        signal.signal(signal.SIGHUP, signal.SIG_DFL)

    line = "simulate data.csv --size 1e8 --output new.csv".split()
    with subprocess.Popen(
        COMMAND + line, stderr=subprocess.DEVNULL, preexec_fn=as_in_a_terminal
    ) as child:
        while child.poll() is None and not any(p.stat().st_size for p in Path().glob(".*.part")):
            time.sleep(0.05)
        child.send_signal(signal.SIGHUP)
    assert child.returncode == 130 and os.listdir() == ["data.csv"]


@pytest.mark.parametrize("terminal", [False, True])
def test_only_a_terminal_gets_a_progress_bar(run, monkeypatch, terminal):
    monkeypatch.setattr(_progress, "PATIENCE", 0)
    monkeypatch.setattr(sys.stderr, "isatty", lambda: terminal)
    assert ("Resampling" in run("risk data.csv --intervals --resamples 39")[2]) == terminal


def test_several_files_are_joined_on_their_dates(run):
    dated = DATA.set_axis(pd.bdate_range("2020-01-01", periods=600, name="day"))
    dated[["A"]][::-1].to_csv("a.csv")
    dated[["B", "C"]].to_csv("b.csv")
    table = pd.read_csv(io.StringIO(run("risk --format csv --level 0.99 a.csv b.csv")[1]))
    np.testing.assert_allclose(table["DCTE"], mgpsim.fit(DATA).risk(0.99)["DCTE"])


def test_the_advice_on_a_code_for_missing_works_as_a_flag(run):
    coded = DATA.round(3)
    coded.loc[::50, "B"] = 999
    coded.to_csv("coded.csv", index=False)
    assert "--na-values B=999" in run("risk coded.csv")[2]
    err = run("risk coded.csv --na-values B=999 --na-values x")[2]
    assert "12 in 'B'" in err and "--na-values" not in err


@pytest.mark.parametrize("name", ["new.xls", "new.csv.gz", "new.PARQUET"])
def test_text_under_the_name_of_another_format_gets_a_warning(run, name):
    status, _, errors = run(f"simulate data.csv --size 5 --output {name}")
    assert status == 0 and f"{name} is plain text" in errors
    assert len(Path(name).read_text().splitlines()) == 6
