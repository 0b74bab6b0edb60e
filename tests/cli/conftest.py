"""A way to run the command."""

import pandas as pd
import pytest

from mgpsim.cli._main import main
from mgpsim.synthetic import gumbel_t

DATA = pd.DataFrame(gumbel_t(600, 2.5, df=(4, 4, 4), rng=0), columns=list("ABC"))


@pytest.fixture
def run(capsys, tmp_path, monkeypatch):
    """Run a command in a folder that holds data.csv. It returns the status, output and errors."""
    monkeypatch.chdir(tmp_path)
    DATA.to_csv("data.csv", index=False)

    def run(line, *more):
        try:
            status = main([*line.split(), *more])
        except SystemExit as stop:
            status = stop.code
        return status, *capsys.readouterr()

    return run
