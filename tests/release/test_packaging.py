"""The package builds, installs and runs away from the checkout, with no network."""

import os
import shutil
import subprocess
import sys
import zipfile

from tools.cells import ROOT

SOURCES = ["pyproject.toml", "setup.py", "settings.ini", "MANIFEST.in", "README.md", "LICENSE"]


def run(*command, cwd, library=""):
    env = {**os.environ, "PYTHONPATH": str(library)}
    done = subprocess.run(command, cwd=cwd, env=env, capture_output=True, text=True)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


def test_a_wheel_built_from_the_sdist_is_whole_and_runs_the_example(tmp_path):
    source, library = tmp_path / "source", tmp_path / "library"
    shutil.copytree(
        ROOT / "mgpsim", source / "mgpsim", ignore=shutil.ignore_patterns("__pycache__")
    )
    for name in SOURCES:
        shutil.copy(ROOT / name, source)
    ours = {p.relative_to(source).as_posix() for p in source.glob("mgpsim/**/*") if p.is_file()}
    run(sys.executable, "-m", "build", "--no-isolation", cwd=source)  # the sdist, then its wheel
    (wheel,) = source.glob("dist/*.whl")

    with zipfile.ZipFile(wheel) as archive:
        held = {name for name in archive.namelist() if ".dist-info/" not in name}
        assert any(name.endswith("/LICENSE") for name in archive.namelist())
    assert held == ours
    assert "mgpsim/py.typed" in held and any(name.startswith("mgpsim/data/") for name in held)

    offline = ["--no-index", "--no-deps", "--no-compile", "--disable-pip-version-check"]
    run(sys.executable, "-m", "pip", "install", *offline, "--target", library, wheel, cwd=tmp_path)
    shutil.rmtree(source)
    where = "import mgpsim; print(mgpsim.__file__)"
    assert str(library) in run(sys.executable, "-c", where, cwd=tmp_path, library=library)
    command = shutil.which("mgpsim", path=library / "bin")
    table = run(command, "risk", "--example", "eu_stocks", cwd=tmp_path, library=library)
    assert all(word in table for word in ("DAX", "FTSE", "VaR", "ES", "MMES", "DCTE")), table
