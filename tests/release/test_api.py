"""Every public name has a docstring, a reference entry and a line in the index."""

import inspect
import pkgutil
import re
from importlib import import_module

import pytest

import mgpsim
from tools.cells import ROOT, read_cells
from tools.website.symbols import symbol_index, top_level_names

MODULES = [info.name for info in pkgutil.iter_modules(mgpsim.__path__) if info.name[0] != "_"]
ENTRIES = symbol_index(ROOT / "nbs", top_level_names())
PROSE = "\n".join(
    cell.text
    for cell in read_cells(ROOT / "nbs/04_reference/01_api.ipynb")
    if cell.kind == "markdown"
)
INDEXED = {ENTRIES[name][1] for name in re.findall(r"`([\w.]+)`", PROSE) if name in ENTRIES}


@pytest.mark.parametrize("name", MODULES)
def test_a_public_module_is_documented(name):
    module = import_module(f"mgpsim.{name}")
    assert name in dir(mgpsim) or not module.__all__
    for member, value in vars(module).items():
        own = getattr(value, "__module__", None) == module.__name__ or member in module.__all__
        if member.startswith("_") or not own or not callable(value):
            continue
        assert value.__doc__ and member in INDEXED, member
        for method, function in vars(value).items() if inspect.isclass(value) else []:
            if not method.startswith("_") and (
                callable(function) or isinstance(function, property)
            ):
                assert inspect.getdoc(getattr(value, method)), f"{member}.{method}"


def test_every_method_of_the_model_is_in_the_index():
    methods = [name for name, value in vars(mgpsim.TailModel).items() if inspect.isfunction(value)]
    assert {f"TailModel.{name}" for name in methods if not name.startswith("_")} <= INDEXED


def test_the_top_level_names_load():
    assert all(getattr(mgpsim, name) for name in mgpsim.__all__)
    assert set(mgpsim._HOMES) <= set(mgpsim.__all__)
    with pytest.raises(AttributeError, match="no attribute 'fitt'"):
        _ = mgpsim.fitt
