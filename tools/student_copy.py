"""Write a student copy of the notebooks: no solutions, and a cell for each answer."""

import argparse
import ast
import json
import sys
import textwrap
from dataclasses import replace
from pathlib import Path
from typing import Any

if not __package__:  # run as a script
    sys.path[0] = str(Path(__file__).resolve().parents[1])

from tools.cells import NBS, ROOT, Cell, calls, defined_names, needed_names, notebooks, read_cells
from tools.exercises import answer_names, is_self_check, solutions
from tools.plain_markdown import code_block, stored_outputs, without_callouts

UNANSWERED = "Not answered yet. To check your answer, first set:"
PASSED = "The self-check passes."
NOT_RUN = (
    '*"Run all" leaves this code out, and its output is stored. To run it, copy it to a cell.*'
)
KERNEL = {"display_name": "Python 3", "language": "python", "name": "python3"}
SITE_FILES = (".ipynb", ".yml", ".css")


def _without(cell: Cell, statements: list[ast.stmt]) -> Cell:
    gone = {n for s in statements for n in range(s.lineno, (s.end_lineno or s.lineno) + 1)}
    lines = [line for n, line in enumerate(cell.text.splitlines(), 1) if n not in gone]
    return replace(cell, text="\n".join(lines).strip("\n"))


def _without_nbdev(cell: Cell) -> Cell:
    """Drop the imports of nbdev and the calls of `show_doc`."""
    statements = [
        s
        for s in cell.tree.body
        if ast.unparse(s).startswith(("from nbdev", "import nbdev", "show_doc("))
    ]
    return replace(_without(cell, statements), outputs=[]) if statements else cell


def _set_up_only(cell: Cell, needed: set[str]) -> Cell:
    """Of a hidden cell, keep imports, `setup()` and what later cells build on, but no test."""
    body = cell.tree.body
    imports_only = all(isinstance(s, ast.Import | ast.ImportFrom) for s in body)
    if not (imports_only or calls(cell.tree, "setup") or defined_names(cell.tree) & needed):
        return replace(cell, text="")
    tests = [
        s
        for s in body
        if not defined_names(s) & needed
        and (calls(s, "raises") or calls(s, "warns") or "assert" in ast.unparse(s))
    ]
    return replace(_without(cell, tests), outputs=[])


def _patient_check(cell: Cell, names: set[str]) -> Cell:
    """Make a self-check wait for its answers instead of failing on a missing name."""
    title, _, checks = cell.text.partition("\n")
    text = (
        f"{title}\n"
        f"if _missing := [name for name in {json.dumps(sorted(names))} if name not in globals()]:\n"
        f'    print("{UNANSWERED}", ", ".join(_missing))\n'
        f"else:\n{textwrap.indent(checks, '    ')}\n"
        f'    print("{PASSED}")'
    )
    return replace(cell, text=text, outputs=[])


def _with_helpers(cell: Cell) -> Cell:
    """A student has no `tools`, so put its helpers in place of their import."""
    imports = [s for s in cell.tree.body if ast.unparse(s).startswith("from tools.notebook ")]
    helpers = (ROOT / "tools/notebook.py").read_text("utf-8")
    return replace(cell, text=f"{helpers}\n\n{_without(cell, imports).text}") if imports else cell


def student_cells(cells: list[Cell]) -> list[Cell]:
    """A notebook's cells as a student gets them."""
    found = solutions(cells)
    kept: list[Cell] = []
    needed: set[str] = set()  # by the cells below, so the walk goes upwards
    for i in reversed(range(len(cells))):
        cell = _without_nbdev(cells[i])
        if solution := next((s for s in found if i in s), None):
            needed |= needed_names(cell.tree.body)  # a student may use what the solution does
            if i == solution.start:
                kept.append(Cell("code", "", f"answer-{found.index(solution) + 1}"))
            continue
        if is_self_check(cell):
            cell = _patient_check(cell, answer_names(cells, i))
        elif cell.hidden and not cell.exported:
            cell = _set_up_only(cell, needed) if cell.runs else replace(cell, text="")
        if cell.runs:
            needed = needed_names(cell.tree.body, needed)
        if cell.text and cell.kind != "raw":
            kept.append(_with_helpers(cell))
    return kept[::-1]


def _as_json(cell: Cell) -> dict[str, Any]:
    if cell.runs:
        folded = cell.hidden or cell.has("exporti") or cell.directives.get("code-fold") == "true"
        metadata = {"jupyter": {"source_hidden": True}} if folded else {}
        code = {"cell_type": "code", "execution_count": None, "outputs": cell.outputs}
        return {**code, "id": cell.id, "metadata": metadata, "source": cell.text}
    if cell.kind == "code":
        outputs = stored_outputs(cell, lambda png: f"data:image/png;base64,{''.join(png.split())}")
        text = "\n\n".join([NOT_RUN, code_block(cell.text, "python"), *outputs])
    else:
        text = without_callouts(cell.text)
    return {"cell_type": "markdown", "id": cell.id, "metadata": {}, "source": text}


def student_notebook(path: Path) -> str:
    """The text of a notebook's student copy."""
    try:
        cells = [_as_json(cell) for cell in student_cells(read_cells(path))]
    except ValueError as error:
        raise ValueError(f"{path.name}: {error}") from error
    book = {"cells": cells, "metadata": {"kernelspec": KERNEL}, "nbformat": 4, "nbformat_minor": 5}
    return json.dumps(book, indent=1, ensure_ascii=False) + "\n"


def course_pages(source: Path = NBS) -> list[Path]:
    """The notebooks that a student gets: all but the contributors' own."""
    return [path for path in notebooks(source) if source / "05_internals" not in path.parents]


def write_copy(folder: Path, source: Path = NBS) -> tuple[list[Path], list[Path]]:
    """Write the files that `folder` lacks. Return those written, and those left as they were."""
    if folder.resolve().is_relative_to(source.resolve()):
        raise ValueError(f"{folder} is among the source notebooks: choose a folder elsewhere")
    files = {path: student_notebook(path).encode() for path in course_pages(source)}
    for path in source.rglob("*.*"):  # images and data
        private = any(part.startswith(("_", ".")) for part in path.relative_to(source).parts)
        if path.is_file() and path.suffix not in SITE_FILES and not private:
            files[path] = path.read_bytes()
    written, left = [], []
    for path, content in files.items():
        target = folder / path.relative_to(source)
        target.parent.mkdir(parents=True, exist_ok=True)
        try:
            with target.open("xb") as file:
                file.write(content)
            written.append(target)
        except FileExistsError:
            left.append(target)
    return written, left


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
