"""Write a student copy of the notebooks: no solutions, and a cell for each answer."""

import argparse
import sys
from pathlib import Path

if not __package__:  # run as a script
    sys.path[0] = str(Path(__file__).resolve().parents[1])

from tools.cells import NBS, is_internal, notebooks
from tools.pages.copies import reader_notebook, write_new

SITE_FILES = (".ipynb", ".yml", ".css")


def write_copy(folder: Path, source: Path = NBS) -> tuple[list[Path], list[Path]]:
    """Write the files that `folder` lacks. Return those written, and those left as they were."""
    if folder.resolve().is_relative_to(source.resolve()):
        raise ValueError(f"{folder} is among the source notebooks: choose a folder elsewhere")
    pages = [path for path in notebooks(source) if not is_internal(path)]
    files = {path: reader_notebook(path, solved=False).encode() for path in pages}
    for path in source.rglob("*.*"):  # images and data
        private = any(part.startswith(("_", ".")) for part in path.relative_to(source).parts)
        if path.is_file() and path.suffix not in SITE_FILES and not private:
            files[path] = path.read_bytes()
    return write_new({folder / path.relative_to(source): data for path, data in files.items()})


def main() -> None:
    """Run the command."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path, help="where to write; no file in it is overwritten")
    folder = parser.parse_args().folder
    try:
        written, left = write_copy(folder)
    except (OSError, ValueError) as error:
        sys.exit(f"error: {error}")
    print(f"Wrote {len(written)} files to {folder}. Open that folder in JupyterLab.")
    if left:
        print(f"Left {len(left)} existing files as they were. Delete one to get a new copy of it.")


if __name__ == "__main__":
    main()
