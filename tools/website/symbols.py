"""Link names in backticks to their reference entries, where there can be no doubt."""

import ast
import os
import re
from collections import defaultdict
from importlib import import_module
from pathlib import Path

from tools.cells import calls, edit_prose, notebooks, read_cells

Entry = tuple[Path, str]  # the notebook, and the name that heads the entry

_DEFINITIONS = (ast.FunctionDef, ast.ClassDef)
# Headings and links match first, so that a name inside one is left alone.
_NAME = re.compile(
    r"^#+ .*$|\[[^\]\n]*\]\([^)\n]*\)|``.*?``|`([\w.]+)(?:\([^`()]*\))?`|`[^`\n]*`", re.M
)


def _local_names(tree: ast.AST) -> set[str]:
    """The names of arguments and of class members."""
    names = set()
    for node in ast.walk(tree):
        if isinstance(node, ast.arg):
            names.add(node.arg)
        for member in node.body if isinstance(node, ast.ClassDef) else []:
            if isinstance(member, ast.FunctionDef):
                names.add(member.name)
            elif isinstance(member, ast.AnnAssign):
                names.add(ast.unparse(member.target))
    return names


def top_level_names() -> frozenset[str]:
    """The names that the package itself offers, each under its public module."""
    package = import_module("mgpsim")
    homes = {name: getattr(getattr(package, name), "__module__", "") for name in package.__all__}
    return frozenset(f"{home.partition('._')[0]}.{name}" for name, home in homes.items())


def symbol_index(folder: Path, top_level: frozenset[str]) -> dict[str, Entry]:
    """Map each spelling that can mean only one documented thing to its entry.

    `mgpsim.fit`, `plots.qq` and `TailModel.risk` qualify. A bare name does only if it is no plain
    word (it has a capital or an underscore), and no argument or attribute has the same name.
    `top_level` holds the names that the package itself offers, as in `mgpsim.model.fit`.
    """
    meanings: dict[str, set[Entry]] = defaultdict(set)
    taken: set[str] = set()
    modules: dict[str, list[tuple[Path, str]]] = defaultdict(list)
    shown: dict[str, list[Path]] = defaultdict(list)
    headings: dict[str, str] = {}  # from `show_doc(..., name=...)`
    for path in notebooks(folder):
        cells = read_cells(path)
        module = next((c.directives["default_exp"] for c in cells if c.has("default_exp")), "")
        module = module.partition("._")[0]  # users import from the subpackage
        for cell in cells:
            tree = cell.tree
            if cell.exported:
                taken |= _local_names(tree)
            if cell.hidden:
                continue
            for call in calls(tree, "show_doc"):
                name = ast.unparse(call.args[0]).removeprefix("mgpsim.")
                shown[name].append(path)
                for keyword in call.keywords:
                    if keyword.arg == "name":
                        headings[name] = ast.literal_eval(keyword.value)
            for node in tree.body if cell.has("export", "exports") else []:
                if isinstance(node, _DEFINITIONS) and not node.name.startswith("_"):
                    modules[node.name].append((path, module))

    def add(name: str, page: Path, module: str) -> None:
        owner = name.partition(".")[0]
        spellings = [f"mgpsim.{module}.{name}"]
        if name not in taken:  # else `model.risk` could be an attribute of a variable `model`
            spellings.append(f"{module}.{name}")
        if f"mgpsim.{module}.{owner}" in top_level:
            spellings.append(f"mgpsim.{name}")
        if name not in taken and ("_" in name or not owner.islower()):
            spellings.append(name)
        for spelling in spellings:
            meanings[spelling].add((page, headings.get(f"{module}.{name}", name)))

    for name, homes in modules.items():
        for path, module in homes:
            pages = shown.get(f"{module}.{name}") or shown.get(name) or [path]
            add(name, pages[0], module)
    for name, pages in shown.items():
        name = re.sub(r"^[a-z]+\.", "", name)  # a subpackage in front of a class
        owner, dot, _ = name.partition(".")
        for path, module in modules.get(owner, []) if dot else []:
            add(name, path if path in pages else pages[0], module)
    return {spelling: min(entries) for spelling, entries in meanings.items() if len(entries) == 1}


def link_symbols(markdown: str, page: Path, index: dict[str, Entry]) -> str:
    """Turn the known names in a Markdown text of `page` into links."""

    def link(found: re.Match[str]) -> str:
        if found[1] not in index:
            return found[0]
        target, name = index[found[1]]
        path = "" if target == page else Path(os.path.relpath(target, page.parent)).as_posix()
        return f"[{found[0]}]({path}#api-{name})"

    return edit_prose(markdown, lambda prose: _NAME.sub(link, prose))
