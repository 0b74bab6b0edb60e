"""The helpers of hidden cells. A reader's Python does not have them, so no lesson may use them."""

import re
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from importlib import import_module
from typing import Any

from mgpsim import style
from mgpsim.errors import DataWarning, FitWarning
from mgpsim.uncertainty import _progress


def setup() -> None:
    """Prepare a page's figures, and store mgpsim's warnings as plain lines with no file's path."""
    import_module("matplotlib.pyplot").gcf().clear()  # starts the inline backend, which resets rc
    import_module("matplotlib.pyplot").close("all")
    import_module("matplotlib_inline.backend_inline").set_matplotlib_formats("png")
    style.use()
    _progress.PATIENCE = float("inf")  # a progress bar would be stored too
    usual = warnings.showwarning

    def show(message: Warning | str, category: type[Warning], *args: Any, **options: Any) -> None:
        if issubclass(category, DataWarning | FitWarning):
            print(f"{category.__name__}: {message}")
        else:
            usual(message, category, *args, **options)

    warnings.showwarning = show
    for kind in (DataWarning, FitWarning):
        warnings.simplefilter("always", kind)


@contextmanager
def raises(kind: type[Exception], match: str = "") -> Iterator[None]:
    """Expect an error whose message matches, and print it."""
    try:
        yield
    except kind as error:
        assert re.search(match, str(error)), f"{match!r} is not in {str(error)!r}"
        print(f"{type(error).__name__}: {error}")
    else:
        raise AssertionError(f"No {kind.__name__} was raised.")


@contextmanager
def warns(kind: type[Warning], match: str = "") -> Iterator[None]:
    """Expect a warning whose message matches, and print each distinct warning that came."""
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        yield
    for line in dict.fromkeys(f"{w.category.__name__}: {w.message}" for w in caught):
        print(line)
    assert any(issubclass(w.category, kind) and re.search(match, str(w.message)) for w in caught), (
        f"No {kind.__name__} matched {match!r}."
    )
