"""Read the directives that make a figure into a slider."""

import ast
from dataclasses import dataclass

from tools.cells import Cell

FEWEST_FRAMES, MOST_FRAMES = 3, 15


@dataclass(frozen=True)
class Slider:
    """The values that a slider offers, and the code that draws the frame for each."""

    name: str
    label: str
    values: list[float | str]
    start: int  # the frame that the cell itself draws
    programs: list[str]


def slider_of(cell: Cell) -> Slider:
    """The slider of a cell with `#| slider: name = [values]`. A faulty one is a `ValueError`."""
    name, _, listed = (part.strip() for part in cell.option("slider").partition("="))
    try:
        values = list(ast.literal_eval(listed))
    except (SyntaxError, TypeError, ValueError):
        raise ValueError("write a slider as `#| slider: name = [1, 2, 3]`") from None
    if not FEWEST_FRAMES <= len(values) <= MOST_FRAMES:
        raise ValueError(f"the slider of `{name}` needs {FEWEST_FRAMES} to {MOST_FRAMES} values")
    if not cell.option("slider-label") or not cell.runs:
        raise ValueError(f"the slider of `{name}` needs `#| slider-label:`, and no `#| slow`")
    first, *rest = cell.tree.body
    settings = [f"{name} = {value!r}" for value in values]
    if ast.unparse(first) not in settings:
        raise ValueError(f"a slider's cell must start by setting `{name}` to one of its values")
    programs = ["\n".join([setting, *map(ast.unparse, rest)]) for setting in settings]
    start = settings.index(ast.unparse(first))
    return Slider(name, cell.option("slider-label"), values, start, programs)
