"""The steps that nbdev adds when it prepares a notebook for the site (`doc_procs`)."""

import ast
import json
import re
from functools import cache
from itertools import groupby
from pathlib import Path
from typing import Any

import yaml
from fastcore.nbio import mk_cell
from nbdev.config import get_config

from tools.cells import Cell, calls, chapter_number, read_cells
from tools.pages.exercises import is_self_check
from tools.pages.shown import shown_cells
from tools.website.frames import slider_markup
from tools.website.symbols import Entry, link_symbols, symbol_index, top_level_names

SLOW_NOTE = "# A long run: the tests skip this cell, and its output is stored."


@cache
def _index() -> dict[str, Entry]:
    return symbol_index(get_config().nbs_path.resolve(), top_level_names())


class LinkSymbols:
    """Link names to their entries. nbdev's own step would link plain words too."""

    def __init__(self, nb: Any) -> None:
        self.page = Path(nb.path_).resolve()

    def __call__(self, cell: Any) -> None:
        if cell.cell_type == "markdown":
            cell.source = link_symbols(cell.source, self.page, _index())
        for output in cell.get("outputs", []):
            if text := "".join(output.get("data", {}).get("text/markdown", "")):
                output["data"]["text/markdown"] = link_symbols(text, self.page, _index())


class OrderEntries:
    """Put entries in the order of their definitions, each before the source that it describes."""

    def __init__(self, nb: Any) -> None:
        self.nb = nb

    def end(self) -> None:
        """Sort each run of entries and shown source. nbdev reverses a cell's entries."""
        places: dict[str, tuple[int, int]] = {}
        for i, cell in enumerate(read_cells(Path(self.nb.path_))):
            places[cell.id] = (i, len(cell.tree.body))
            for k, node in enumerate(cell.tree.body if cell.exported else []):
                if isinstance(node, ast.FunctionDef | ast.ClassDef):
                    places[node.name] = (i, k)

        def place(cell: Any) -> tuple[int, int] | None:
            if getattr(cell, "has_sd", False):
                (call,) = calls(ast.parse(cell.source), "show_doc")
                return places[ast.unparse(call.args[0])]
            return places[cell.id] if "exports" in getattr(cell, "directives_", {}) else None

        cells = []
        for is_other, run in groupby(self.nb.cells, key=lambda cell: place(cell) is None):
            if is_other:
                cells += list(run)
            else:  # keyed by place, so that the overloads of a function share one entry
                by_place = {place(cell) or (): cell for cell in run}
                cells += [by_place[key] for key in sorted(by_place)]
        self.nb.cells = cells


def mark_slow(cell: Any) -> None:
    """Tell the reader which cells take long."""
    if cell.cell_type == "code" and "slow" in getattr(cell, "directives_", {}):
        lines = cell.source.splitlines()
        lines.insert(sum(line.startswith("#|") for line in lines), SLOW_NOTE)
        cell.source = "\n".join(lines)


def shorten_docstrings(cell: Any) -> None:
    """In shown source, cut a public docstring to its first line: the entry has the rest."""
    if cell.cell_type != "code" or "exports" not in getattr(cell, "directives_", {}):
        return
    lines = cell.source.splitlines()
    for node in reversed(ast.parse(cell.source).body):
        if isinstance(node, ast.FunctionDef | ast.ClassDef) and not node.name.startswith("_"):
            summary, *rest = (ast.get_docstring(node) or "").split("\n\n")
            if rest and "\n" not in summary:
                doc = node.body[0]
                lines[doc.lineno - 1 : doc.end_lineno] = [f'{" " * doc.col_offset}"""{summary}"""']
    cell.source = "\n".join(lines)


class ShowCells:
    """Show each cell that a reader needs, with directives that both renderers can read."""

    def __init__(self, nb: Any) -> None:
        self.nb = nb

    def end(self) -> None:
        """Put back the source and the set-up of the internals, which nbdev has taken out."""
        place = len(self.nb.cells)
        for cell in reversed(shown_cells(Path(self.nb.path_))[1:]):
            ids = [kept.get("id") for kept in self.nb.cells]
            if cell.id in ids:
                place = ids.index(cell.id)
            else:
                self.nb.cells.insert(place, mk_cell(cell.text, id=cell.id))
            if cell.kind == "code":
                source = {"code-fold": "show", "code-summary": "Source"} if cell.exported else {}
                own = {name: cell.option(name) for name in cell.directives if cell.option(name)}
                # The renderers read the directives as YAML, in which a caption needs quotes.
                lines = [
                    f"#| {name}: {text if text in ('true', 'false') else json.dumps(text)}"
                    for name, text in {**source, **own}.items()
                ]
                code = re.sub(r"\A(#\|.*\n)*", "", self.nb.cells[place].source)
                self.nb.cells[place].source = "\n".join([*lines, code])


class TidyOutputs:
    """Leave out stored output that is not for the reader, and put the rest in its true order."""

    def __init__(self, nb: Any) -> None:
        self.cells = {cell.id: cell for cell in read_cells(Path(nb.path_))}

    def __call__(self, cell: Any) -> None:
        written = self.cells.get(cell.get("id"), Cell("code", ""))
        before, _, after = written.text.partition("plt.show()")
        if is_self_check(written):  # its "Correct." is the verdict on the solution
            cell.outputs = []
        elif written.figures and "print(" in after and "print(" not in before:
            # nbdev stores what a cell prints before its figures, whichever came first.
            cell.outputs = sorted(cell.outputs, key=lambda out: out["output_type"] == "stream")
        elif members := written.option("members").split():
            others = rf"(?m)^- `\w+\.(?!(?:{'|'.join(members)})\b).*\n?"
            data = cell.outputs[0]["data"]
            data["text/markdown"] = re.sub(others, "", "".join(data["text/markdown"]))


class AddSliders:
    """Replace the stored figure of each slider's cell by all its frames."""

    def __init__(self, nb: Any) -> None:
        self.markup = slider_markup(Path(nb.path_))

    def __call__(self, cell: Any) -> None:
        if html := self.markup.get(cell.get("id")):
            data = {"text/html": html}
            cell.outputs = [{"output_type": "display_data", "data": data, "metadata": {}}]
            cell.source = re.sub(r"(?m)^#\| (fig-|slider).*\n", "", cell.source)


class MarkChapter:
    """Put a chapter's number in its title, and fold its reference entries out of the lesson."""

    def __init__(self, nb: Any) -> None:
        self.nb, self.number = nb, chapter_number(Path(nb.path_))

    def _full_name(self, name: str) -> str:
        """The shortest way from `import mgpsim` to an entry of this page."""
        entry = Path(self.nb.path_).resolve(), name
        ways = [way for way, to in _index().items() if to == entry and way.startswith("mgpsim.")]
        return min(ways, key=len, default=name)

    def __call__(self, cell: Any) -> None:
        if self.number is None:
            return
        if cell is self.nb.cells[0]:
            head = {**self.nb.frontmatter_}
            head["title"] = f"{self.number}. {head['title']}"
            cell.source = f"---\n{yaml.safe_dump(head)}---\n"
        for output in cell.get("outputs", []):
            text = "".join(output.get("data", {}).get("text/markdown", ""))
            if entry := re.match(r'(<span id="api-.*"></span>)\s+#+ `(.*)`\n', text):
                title = self._full_name(entry[2]).removeprefix("mgpsim.")
                output["data"]["text/markdown"] = (
                    f"<details>\n<summary>Reference: <code>{title}</code></summary>\n\n"
                    f"{entry[1]}\n{text[entry.end() :]}\n\n</details>"
                )
