"""Make README.md, and the figures it shows, from nbs/index.ipynb."""

import base64
import posixpath
import re
from pathlib import Path

from tools.cells import ROOT, edit_prose, read_cells
from tools.pages.plain_markdown import code_block, stored_outputs, without_callouts

NOTICE = "<!-- Written by `python tools/docs.py`. Edit nbs/index.ipynb, not this file. -->"
FIGURE = "nbs/images/readme-{}.png"


def _links_from_root(prose: str) -> str:
    relative = r"(?<=\]\()(?![a-z]+:|[#/])[^)\s]+(?=[)\s])"
    return re.sub(relative, lambda link: posixpath.normpath(f"nbs/{link[0]}"), prose)


def readme_files(root: Path = ROOT) -> dict[Path, bytes]:
    """What the README and its figures should hold, from the notebook's stored outputs."""
    files: dict[Path, bytes] = {}

    def keep_image(png: str) -> str:
        name = FIGURE.format(len(files) + 1)
        files[root / name] = base64.b64decode(png)
        return name

    blocks = []
    for cell in read_cells(root / "nbs" / "index.ipynb"):
        if cell.kind == "markdown":
            blocks.append(edit_prose(without_callouts(cell.text), _links_from_root))
        elif cell.kind == "code" and cell.text and not cell.hidden:
            if (
                cell.directives.get("code-fold") != "true"
                and cell.directives.get("echo") != "false"
            ):
                blocks.append(code_block(cell.text, "python"))
            if cell.directives.get("output") != "false":
                blocks += stored_outputs(cell, keep_image)
    return {**files, root / "README.md": ("\n\n".join([*blocks, NOTICE]) + "\n").encode()}


def write_readme(root: Path = ROOT) -> None:
    """Write the README and its figures, and remove the figures it no longer shows."""
    files = readme_files(root)
    for old in set(root.glob(FIGURE.format("*"))) - set(files):
        old.unlink()
    for path, content in files.items():
        path.parent.mkdir(exist_ok=True)
        path.write_bytes(content)
