"""Draw the frames of a page's sliders, and write the HTML that steps through them."""

import base64
import io
from html import escape
from pathlib import Path

from PIL import Image

from tools.cells import Cell
from tools.pages.copies import STYLE
from tools.pages.fresh import Result, Step, run_fresh
from tools.pages.shown import shown_cells
from tools.pages.sliders import slider_of

SCRIPT = Path(__file__).with_name("slider.js")


def _image(png: str, alt: str) -> str:
    """A frame as part of the page, so that it needs no request. A palette makes it smaller."""
    image = Image.open(io.BytesIO(base64.b64decode(png))).convert("RGB")
    image.quantize(dither=Image.Dither.NONE).save(small := io.BytesIO(), "png", optimize=True)
    width, height = (side * 2 // 3 for side in image.size)  # drawn at 150 dpi, and shown at 100
    return (
        f'<img class="img-fluid" width="{width}" height="{height}" alt="{escape(alt)}" '
        f'src="data:image/png;base64,{base64.b64encode(small.getvalue()).decode()}">'
    )


def _markup(cell: Cell, results: list[Result]) -> str:
    slider, frames = slider_of(cell), []
    values = [escape(str(value)) for value in slider.values]
    texts = [escape(" ".join(result["printed"].split())) for result in results]
    for i, result in enumerate(results):
        alt = f"{slider.label}: {slider.values[i]}. {cell.option('fig-alt')}"
        frames.append(
            f'<div class="slider-frame" data-value="{values[i]}" data-text="{texts[i]}"'
            f"{'' if i == slider.start else ' hidden'}>{_image(result['figures'][0], alt)}</div>"
        )
    return f"""<div class="quarto-figure"><figure class="figure slider">
{"".join(frames)}
<div class="slider-control">
<label for="slider-{cell.id}">{escape(slider.label)}</label>
<input id="slider-{cell.id}" type="range" min="0" max="{len(frames) - 1}" value="{slider.start}"
 aria-valuetext="{values[slider.start]}" autocomplete="off" disabled>
<span class="slider-value" aria-hidden="true">{values[slider.start]}</span>
</div>
<div class="slider-text" aria-live="polite">{texts[slider.start]}</div>
<script>{SCRIPT.read_text(encoding="utf-8")}</script>
<figcaption>{escape(cell.option("fig-cap"))}</figcaption>
</figure></div>"""


def slider_markup(path: Path) -> dict[str, str]:
    """The HTML of each slider of a page, by its cell's id. It runs the page as far as the last."""
    cells = [STYLE, *(cell for cell in shown_cells(path) if cell.runs)]
    while cells and not cells[-1].has("slider"):
        cells.pop()
    steps = [Step(c.text, slider_of(c).programs if c.has("slider") else ()) for c in cells]
    markup = {}
    for cell, result in zip(cells, run_fresh(steps) if steps else [], strict=False):
        if "error" in result:
            raise RuntimeError(f"{path.name}: {cell} fails before a slider:\n{result['error']}")
        if cell.has("slider"):
            markup[cell.id] = _markup(cell, result["frames"])
    return markup
