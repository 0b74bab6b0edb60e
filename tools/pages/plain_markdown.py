"""Turn Quarto's Markdown and stored outputs into Markdown that GitHub and JupyterLab show."""

import re
from collections.abc import Callable

from tools.cells import Cell, edit_prose


def without_callouts(markdown: str) -> str:
    """Replace each callout by its title in bold, and quote what it holds within this cell."""
    lines: list[str] = []
    quoted: list[bool] = []  # for each open div, whether it is a callout
    in_code = False
    for line in markdown.splitlines():
        in_code ^= line.lstrip().startswith("```")
        fence = None if in_code else re.fullmatch(r":{3,}\s*(.*?)\s*", line)
        if fence is None:
            lines.append(("> " * sum(quoted) + line).rstrip(" " if not line else ""))
        elif not fence[1]:
            del quoted[-1:]
            lines.append(("> " * sum(quoted)).rstrip())
        else:
            kind = re.search(r"callout-(\w+)", fence[1])
            quoted.append(kind is not None)
            if kind:
                title = re.search(r'title="(.*?)"', fence[1])
                indent = "> " * sum(quoted)
                lines += [f"{indent}**{title[1] if title else kind[1].title()}**", indent.rstrip()]
    text = "\n".join(lines).strip("\n")
    return edit_prose(text, lambda prose: re.sub(r"(?m)^(#+ .*?)\s*\{[#.].*\}$", r"\1", prose))


def code_block(text: str, language: str = "") -> str:
    """Fence some text."""
    return f"```{language}\n{text.rstrip()}\n```"


def stored_outputs(cell: Cell, keep_image: Callable[[str], str]) -> list[str]:
    """A cell's outputs. `keep_image` takes a PNG in base 64 and returns the address to show."""
    blocks = []
    for output in cell.outputs:
        data = output.get("data", {})
        if "image/png" in data:
            alt = cell.option("fig-alt") or "Figure"
            blocks.append(f"![{alt}]({keep_image(''.join(data['image/png']))})")
        elif "text/markdown" in data:
            blocks.append("".join(data["text/markdown"]))
        elif text := "".join(output.get("text") or data.get("text/plain", "")):
            blocks.append(code_block(text, "text"))
    return blocks
