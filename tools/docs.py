"""Build the site into _docs/, and write README.md from nbs/index.ipynb."""

import argparse
import os
import re
import shutil
import subprocess
import sys
from pathlib import Path
from typing import Any

if not __package__:  # run as a script
    sys.path[0] = str(Path(__file__).resolve().parents[1])

import yaml
from nbdev.quarto import refresh_quarto_yml
from nbdev.serve import proc_nbs
from smalldocs.site import build as smalldocs_build

from tools.cells import NBS, ROOT, notebooks
from tools.readme import write_readme

SITE = ROOT / "_docs"
KATEX_CDN = re.compile(r"https://cdn\.jsdelivr\.net/npm/katex@[^/]+/dist")


def sidebar(folder: Path = NBS, within: Path | None = None) -> list[Any]:
    """The sidebar's contents: a section for each folder, titled after it."""
    within = within or folder
    paths = notebooks(within)
    contents: list[Any] = [p.relative_to(folder).as_posix() for p in paths if p.parent == within]
    for name in sorted({p.relative_to(within).parts[0] for p in paths if p.parent != within}):
        title = name.lstrip("0123456789_").replace("_", " ").capitalize()
        contents.append({"section": title, "contents": sidebar(folder, within / name)})
    return contents


def render_with_quarto() -> None:
    """Let nbdev drive Quarto."""
    path = os.pathsep.join(filter(None, [str(ROOT), os.environ.get("PYTHONPATH")]))
    command = shutil.which("nbdev-docs", path=Path(sys.executable).parent) or "nbdev-docs"
    shutil.rmtree(ROOT / "_proc", ignore_errors=True)  # nbdev would reuse its stale pages
    subprocess.run([command], env={**os.environ, "PYTHONPATH": path}, check=True)


def with_maths_in_contents(html: str) -> str:
    """Give the table of contents the maths of the headings, which smalldocs leaves as raw LaTeX."""
    for anchor, title in re.findall(r'data-anchor-id="([^"]*)">(.*?)</h\d>', html):
        entry = re.search(rf'data-scroll-target="#{re.escape(anchor)}">(.*?)</a>', html)
        if entry and 'class="math' in title:
            html = html[: entry.start(1)] + title + html[entry.end(1) :]
    return html


def render_with_smalldocs() -> None:
    """Let nbdev prepare the notebooks, and smalldocs render them."""
    refresh_quarto_yml()
    prepared = proc_nbs(force=True)
    site = smalldocs_build(prepared, quiet=True)
    for page, link in site.broken:
        print(f"{page}: broken link {link}", file=sys.stderr)
    shutil.rmtree(SITE, ignore_errors=True)
    shutil.move(prepared / SITE.name, SITE)
    shutil.rmtree(prepared)
    for page in SITE.rglob("*.html"):
        page.write_text(with_maths_in_contents(page.read_text(encoding="utf-8")), encoding="utf-8")


def use_local_katex(site: Path, katex: Path) -> None:
    """Copy KaTeX into the site, and point each page at the copy."""
    pages = list(site.rglob("*.html"))
    copy = site / "site_libs" / "katex"
    shutil.copytree(katex, copy)
    for page in pages:
        address = Path(os.path.relpath(copy, page.parent)).as_posix()
        page.write_text(KATEX_CDN.sub(address, page.read_text(encoding="utf-8")), encoding="utf-8")


def main() -> None:
    """Run the command."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument(
        "--katex",
        type=lambda text: Path(text).resolve(),
        metavar="DIR",
        help="the dist folder of `npm pack katex@0.16.11`, for a site that needs no network",
    )
    parser.add_argument("--readme", action="store_true", help="write the README only")
    args = parser.parse_args()
    if args.katex and not (args.katex / "katex.min.js").is_file():
        parser.error(f"{args.katex} holds no katex.min.js: give the package's dist folder")

    os.chdir(ROOT)  # nbdev finds its settings from the working directory
    if (NBS / "index.ipynb").exists():
        write_readme()
    if args.readme:
        return
    contents = {"website": {"sidebar": {"contents": sidebar()}}}
    (NBS / "sidebar.yml").write_text(yaml.safe_dump(contents, sort_keys=False), encoding="utf-8")
    shutil.copyfile(ROOT / "_quarto.yml", NBS / "_quarto.yml")  # nbdev looks beside the notebooks
    if shutil.which("quarto"):
        render_with_quarto()
    else:
        render_with_smalldocs()
    if args.katex:
        use_local_katex(SITE, args.katex)
    print(
        f"Built {len(notebooks())} pages. To read them: python -m http.server -d _docs -b 127.0.0.1"
    )


if __name__ == "__main__":
    main()
