"""Run the cells of a page as a reader would: in a new Python that has only mgpsim installed."""

import configparser
import json
import os
import re
import subprocess
import sys
from collections.abc import Sequence
from dataclasses import asdict, dataclass
from functools import cache
from importlib import metadata
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from packaging.requirements import Requirement

from tools.cells import ROOT, Cell, read_cells
from tools.pages.exercises import answer_names, is_self_check, wrong_answers
from tools.pages.shown import shown_cells
from tools.pages.sliders import slider_of

DRIVER = Path(__file__).with_name("driver.py")
Result = dict[str, Any]


@dataclass(frozen=True)
class Step:
    """A cell to run, and what to try after it."""

    code: str
    frames: Sequence[str] = ()  # the programs that draw a slider's frames
    mistakes: Sequence[str] = ()  # statements after which the cell, a self-check, must fail
    answers: Sequence[str] = ()  # the names that it checks


@cache
def installed_files() -> dict[str, Path]:
    """What `pip install mgpsim` puts in site-packages: each name there, and our copy of it."""
    settings = configparser.ConfigParser()
    settings.read(ROOT / "settings.ini", encoding="utf-8")
    waiting = settings["DEFAULT"]["requirements"].strip().splitlines()
    files, seen = {"mgpsim": ROOT / "mgpsim"}, set()
    while waiting:
        wanted = Requirement(waiting.pop())
        if wanted.name in seen or (wanted.marker and not wanted.marker.evaluate({"extra": ""})):
            continue
        seen.add(wanted.name)
        package = metadata.distribution(wanted.name)
        waiting += package.requires or []
        record = package.read_text("RECORD") or ""  # far quicker than `package.files`
        for name in set(re.findall(r"^\w[^/,]*", record, re.M)) - {"__pycache__"}:
            files[name] = Path(str(package.locate_file(name)))
    return files


def run_fresh(steps: list[Step]) -> list[Result]:
    """The result of each step, as far as the first that fails, whose result holds its "error"."""
    with TemporaryDirectory() as name:
        packages, desk, source, target = (Path(name, n) for n in ("lib", "desk", "in", "out"))
        packages.mkdir()
        desk.mkdir()
        for entry, original in installed_files().items():
            (packages / entry).symlink_to(original)
        source.write_text(json.dumps([asdict(step) for step in steps]), encoding="utf-8")
        # -S leaves out site-packages, and -P the folder of the script.
        done = subprocess.run(
            [sys.executable, "-S", "-P", DRIVER, source, target],
            cwd=desk,
            env={**os.environ, "PYTHONPATH": str(packages), "MPLBACKEND": "agg"},
            capture_output=True,
            text=True,
        )
        if not target.exists():
            return [{"error": done.stderr}]
        return list(json.loads(target.read_text(encoding="utf-8")))


def step_of(cell: Cell, notebook: list[Cell]) -> Step:
    """How to run a cell of a notebook: with its slider's frames, or with its wrong answers."""
    if is_self_check(cell):
        i = notebook.index(cell)
        return Step(cell.text, (), wrong_answers(notebook, i), sorted(answer_names(notebook, i)))
    return Step(cell.text, slider_of(cell).programs if cell.has("slider") else ())


def run_page(path: Path) -> list[tuple[Cell, Result]]:
    """Run what a page shows, but for its slow cells. Pair each cell with its result."""
    notebook, code = read_cells(path), [cell for cell in shown_cells(path) if cell.runs]
    steps = [step_of(cell, notebook) for cell in code]
    return list(zip(code, run_fresh(steps), strict=False)) if code else []


def run_faults(results: list[tuple[Cell, Result]]) -> list[str]:
    """What went wrong in the run of a page."""
    faults = []
    for cell, result in results:
        if "error" in result:
            faults.append(f"{cell} fails when the page is run as shown:\n{result['error']}")
            continue
        for warning in dict.fromkeys(result["warnings"]):
            if warning.partition(":")[0] not in cell.printed:
                faults.append(f"{cell} gives a warning that the page does not show: {warning}")
        for mistake, verdict in result["verdicts"].items():
            if verdict != "hint":
                faults.append(f"a self-check should reject `{mistake}` with a hint, but: {verdict}")
        frames = [tuple(frame["figures"]) for frame in result["frames"]]
        if any(len(frame) != 1 for frame in frames) or len(set(frames)) < len(frames):
            faults.append(f"{cell} must draw one figure, and a different one for each value")
    return faults
