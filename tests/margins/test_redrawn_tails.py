"""The tails behind an interval."""

import numpy as np
from scipy import special, stats

from mgpsim.margins import fit_margin
from mgpsim.margins._gp_posterior import GPPosterior


def test_redrawn_tails_spread_a_little_more_than_the_posterior():
    rng = np.random.default_rng(0)
    x = rng.standard_t(4, 600)
    margin = fit_margin(x)
    refit, posterior = (
        margin.refitter(x, 0.9, 1),
        GPPosterior.fit(x[x > margin.threshold] - margin.threshold),
    )
    drawn = [refit(x, pulls).shape for pulls in rng.normal(size=(4000, 600))]
    scores = special.ndtri(stats.qmc.Sobol(2, seed=0).random(1024))
    ratio = np.std(drawn) / np.std([posterior.at(z)[0] for z in scores])
    assert 1 < ratio < 1.11  # 1.05, within four standard errors
