"""Fixtures for the tests of the notebooks and the site."""

import os
from pathlib import Path

import pytest

from tools.cells import downloads_needed, read_cells


@pytest.fixture(scope="session")
def require_data():
    """A function that skips the test if a notebook loads data of which there is no local copy."""

    def require(path):
        for folder in downloads_needed(read_cells(path)):
            if not Path(os.environ["MGPSIM_DATA"], folder).is_dir():
                pytest.skip(f"no data: there is no folder {folder} under $MGPSIM_DATA")

    return require
