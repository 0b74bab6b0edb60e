"""A signature and a docstring become a reference entry."""

from dataclasses import dataclass, field

import pandas as pd
from numpy.typing import ArrayLike

from mgpsim._checks import Floats, Seed
from tools.website.showdoc import Renderer


@dataclass(frozen=True)
class Gauge:
    """A tide gauge, made up to show an entry.

    Attributes
    ----------
    heights : ndarray
        Its readings, in metres.
    """

    heights: Floats
    notes: list[str] = field(default_factory=list)

    @property
    def size(self) -> int:
        """The number of readings."""
        return len(self.heights)

    def sample(self, at: ArrayLike | None = None, *, rng: Seed = None) -> pd.DataFrame:
        """Draw readings.

        Parameters
        ----------
        at, rng : optional
            Where to draw,
            and the seed.

        Examples
        --------
        >>> gauge.sample(rng=1)
        """
        return pd.DataFrame(self.heights)


def test_an_entry_has_the_signature_members_and_sections():
    assert repr(Renderer(Gauge)) == "class Gauge(heights: Floats, notes: list[str] = ...)"
    assert repr(Renderer(Gauge.size)) == "Gauge.size: int"
    assert repr(Renderer(Gauge.sample)) == (
        "Gauge.sample(at: ArrayLike | None = None, *, rng: Seed = None) -> DataFrame"
    )
    assert repr(Renderer(UserWarning)) == "class UserWarning(Warning)"
    assert "- `Gauge.size`: The number of readings." in Renderer(Gauge)._repr_markdown_()
    assert "- `Gauge.sample(...)`: Draw readings." in Renderer(Gauge)._repr_markdown_()
    entry = Renderer(Gauge.sample)._repr_markdown_()
    assert "- `at`, `rng` (optional): Where to draw,\n  and the seed." in entry
    assert "```python\n>>> gauge.sample(rng=1)\n```" in entry
