"""Losses from a process whose filter is known."""

import numpy as np
import pandas as pd
import pytest


def _run(variance, shocks):
    losses, variances = np.empty_like(shocks), np.empty((len(shocks) + 1, *shocks.shape[1:]))
    variances[0] = variance
    for t, shock in enumerate(shocks):
        losses[t] = x = np.sqrt(variances[t]) * shock
        variances[t + 1] = 0.03 + np.where(x > 0, 0.14, 0.02) * x**2 + 0.89 * variances[t]
    return losses, variances


@pytest.fixture(scope="session")
def process():
    """Runs a GJR process from a variance, on shocks with a row for each day."""
    return _run


@pytest.fixture(scope="session")
def history():
    """6,000 dated losses of two such processes with normal shocks, and their true variances."""
    shocks = np.random.default_rng(0).multivariate_normal([0, 0], [[1, 0.6], [0.6, 1]], 6000)
    losses, variances = _run(1.0, shocks)
    return pd.DataFrame(losses, pd.bdate_range("2000-01-03", periods=6000), ["a", "b"]), variances


@pytest.fixture
def losses(history):
    return history[0].iloc[:1500].copy()


@pytest.fixture
def failing_search(monkeypatch):
    """Lets the optimiser take only one step, so that no search converges."""
    from arch.univariate import ZeroMean

    fit = ZeroMean.fit
    monkeypatch.setattr(
        ZeroMean, "fit", lambda self, **options: fit(self, options={"maxiter": 1}, **options)
    )
