"""What the build does to a page's outputs, entries and punctuation. No browser is needed."""

import re
from types import SimpleNamespace

import pytest
from nbdev.process import NBProcessor

from mgpsim.margins import Margin
from tools.cells import NBS
from tools.website.build import with_punctuation_in_maths
from tools.website.processors import MarkChapter, TidyOutputs, _index
from tools.website.showdoc import Renderer

TEXT = {"output_type": "stream", "name": "stdout", "text": ["Correct.\n"]}
FIGURE = {"output_type": "display_data", "data": {"image/png": "cG5n"}, "metadata": {}}


def processed(path, step):
    processor = NBProcessor(path, [step], rm_directives=False)
    processor.process()
    return processor.nb.cells


def entry(symbol, **options):
    data = {"text/markdown": Renderer(symbol, **options)._repr_markdown_()}
    return {"output_type": "display_data", "data": data, "metadata": {}}


@pytest.mark.parametrize(
    ("code", "stored", "shown"),
    [
        ("#| code-fold: true\n# Self-check\nprint('Correct.')", [TEXT], []),
        ("print('Correct.')", [TEXT], [TEXT]),
        ("plt.show()\nprint(1)", [TEXT, FIGURE], [FIGURE, TEXT]),
        ("print(1)\nplt.show()", [TEXT, FIGURE], [TEXT, FIGURE]),
        ("warn()\nplt.show()", [TEXT, FIGURE], [TEXT, FIGURE]),
    ],
)
def test_outputs_come_in_order_and_a_self_check_has_none(
    code, stored, shown, tmp_path, write_notebook
):
    (cell,) = processed(write_notebook(tmp_path / "a.ipynb", (code, *stored)), TidyOutputs)
    assert [out["output_type"] for out in cell.outputs] == [out["output_type"] for out in shown]


@pytest.mark.parametrize(
    ("directive", "members"),
    [("#| members: var es\n", {"var", "es"}), ("#| members: y_at y\n", {"y_at"})],
)
def test_an_entry_lists_only_the_members_asked_for(directive, members, tmp_path, write_notebook):
    path = write_notebook(tmp_path / "a.ipynb", (directive + "show_doc(Margin)", entry(Margin)))
    (cell,) = processed(path, TidyOutputs)
    text = cell.outputs[0]["data"]["text/markdown"]
    assert set(re.findall(r"- `Margin\.(\w+)", text)) == members


def test_two_entries_of_one_name_have_their_own_titles_and_anchors():
    path = NBS / "02_practice/19_volatility_and_backtesting.ipynb"
    chapter = MarkChapter(SimpleNamespace(path_=path))
    for name in ("mgpsim.markets.backtest", "mgpsim.plots.backtest"):
        assert chapter._full_name(_index()[name][1]) == name


def test_punctuation_joins_the_maths_before_it():
    maths = r'<span class="math inline">\({}\)</span>'.format
    html = f"({maths('a &lt; b')}). {maths('c')} is."
    assert with_punctuation_in_maths(html) == html.replace(
        r"b\)</span>).", r"b\textup{).}\)</span>"
    )
