"""Notebooks for readers: a page's download, and its student copy, which has no solutions."""

import json
import textwrap
from dataclasses import replace
from pathlib import Path
from typing import Any

from tools.cells import Cell, chapter_number
from tools.pages.exercises import answer_names, is_self_check, solutions
from tools.pages.plain_markdown import code_block, stored_outputs, without_callouts
from tools.pages.shown import shown_cells
from tools.pages.sliders import slider_of

UNANSWERED = "Not answered yet. To check your answer, first set:"
NOT_RUN = (
    '*"Run all" leaves this code out, and its output is stored. To run it, copy it to a cell.*'
)
KERNEL = {"display_name": "Python 3", "language": "python", "name": "python3"}
STYLE = Cell(
    "code", "import mgpsim.style\n\nmgpsim.style.use()  # the look of the site's figures", "style"
)


def _patient_check(cell: Cell, names: set[str]) -> Cell:
    """Make a self-check wait for its answers instead of failing on a missing name."""
    title, _, checks = cell.text.partition("\n")
    text = (
        f"{title}\n"
        f"if _missing := [name for name in {json.dumps(sorted(names))} if name not in globals()]:\n"
        f'    print("{UNANSWERED}", ", ".join(_missing))\n'
        f"else:\n{textwrap.indent(checks, '    ')}"
    )
    return replace(cell, text=text, outputs=[])


def without_solutions(cells: list[Cell]) -> list[Cell]:
    """The cells, with an empty one in place of each solution."""
    found, kept = solutions(cells), []
    for i, cell in enumerate(cells):
        solution = next((s for s in found if i in s), None)
        if solution is None:
            check = is_self_check(cell)
            kept.append(_patient_check(cell, answer_names(cells, i)) if check else cell)
        elif i == solution.start:
            kept.append(Cell("code", "", f"answer-{found.index(solution) + 1}"))
    return kept


def _with_captions(cells: list[Cell]) -> list[Cell]:
    """Follow each figure with its caption, since Jupyter reads no directives."""
    kept = []
    for cell in cells:
        kept.append(cell)
        caption = f"*{cell.option('fig-cap')}*"
        if cell.has("slider"):
            slider = slider_of(cell)
            caption += (
                f"\n\nOn the site this figure has a slider. Here, set `{slider.name}` to another "
                f"of {', '.join(f'`{value!r}`' for value in slider.values)} and run the cell again."
            )
        if cell.has("fig-cap"):
            kept.append(Cell("markdown", caption, f"{cell.id}-caption"))
    return kept


def cell_json(cell: Cell) -> dict[str, Any]:
    """A cell as a notebook's file holds it. A cell that does not run becomes text."""
    if cell.runs:
        folded = cell.option("code-fold") == "true"
        metadata = {"jupyter": {"source_hidden": True}} if folded else {}
        code = {"cell_type": "code", "execution_count": None, "outputs": cell.outputs}
        return {**code, "id": cell.id, "metadata": metadata, "source": cell.text}
    if cell.kind == "code":
        outputs = stored_outputs(cell, lambda png: f"data:image/png;base64,{''.join(png.split())}")
        text = "\n\n".join([NOT_RUN, code_block(cell.text, "python"), *outputs])
    else:
        text = without_callouts(cell.text)
    return {"cell_type": "markdown", "id": cell.id, "metadata": {}, "source": text}


def notebook_text(cells: list[dict[str, Any]]) -> str:
    """The file of a notebook with these cells."""
    book = {"cells": cells, "metadata": {"kernelspec": KERNEL}, "nbformat": 4, "nbformat_minor": 5}
    return json.dumps(book, indent=1, ensure_ascii=False) + "\n"


def reader_notebook(path: Path, *, solved: bool = True) -> str:
    """The file of a notebook that holds what a page shows, and needs only mgpsim."""
    shown = shown_cells(path)
    try:
        title, *cells = _with_captions(shown if solved else without_solutions(shown))
    except ValueError as error:
        raise ValueError(f"{path.name}: {error}") from error
    if (number := chapter_number(path)) is not None:
        title = replace(title, text=title.text.replace("# ", f"# {number}. ", 1))
    style = [STYLE] if any(cell.figures for cell in cells) else []
    return notebook_text([cell_json(cell) for cell in [title, *style, *cells]])


def write_new(files: dict[Path, bytes]) -> tuple[list[Path], list[Path]]:
    """Write the files that do not exist yet. Return those written, and those left as they were."""
    written, left = [], []
    for target, content in files.items():
        target.parent.mkdir(parents=True, exist_ok=True)
        try:
            with target.open("xb") as file:
                file.write(content)
            written.append(target)
        except FileExistsError:
            left.append(target)
    return written, left
