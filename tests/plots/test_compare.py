"""The plot of every dependence model's chi."""

import matplotlib.pyplot as plt
import numpy as np
import pytest

import mgpsim
from mgpsim import plots
from mgpsim.synthetic import Gumbel


def test_each_model_has_its_own_curve():
    model = mgpsim.fit(Gumbel(2).sample(3000, rng=0))
    lines = {line.get_label(): line for line in plots.compare(model, [0, 2]).lines}
    plt.close("all")
    assert set(lines) == {"observed", "mgp", "drift", "t", "logistic", "ht", "auto"}
    p, chi = lines["logistic"].get_data()
    np.testing.assert_allclose(chi, (1 - 2 * p + p ** (2**0.5)) / (1 - p), atol=0.03)
    assert np.ptp(lines["mgp"].get_ydata()) < 0.02
    assert (np.diff(lines["t"].get_ydata()) < 0).all()
    assert lines["observed"].get_xdata()[-1] < 1 - 1 / 3000 < p[-1]


def test_levels_below_the_threshold_are_refused_before_a_figure_is_made():
    model, before = mgpsim.fit(Gumbel(2).sample(500, rng=0)), plt.get_fignums()
    with pytest.raises(mgpsim.DataError, match="threshold"):
        plots.compare(model, levels=[0.5, 0.99])
    assert plt.get_fignums() == before
