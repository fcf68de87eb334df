"""Comparing models by their likelihood."""

import numpy as np

# Beyond this, exp overflows.
_LARGEST_LOG = 700


def corrected_aic(deviance: float, k: int, n: float) -> float:
    """AICc, for `k` parameters and `n` observations. With too few of those it is infinite."""
    return deviance + 2 * k * n / (n - k - 1) if n > k + 1 else np.inf


def evidence_ratio(gain: float) -> float:
    """How many times better supported a model is whose AICc is lower by `gain`."""
    return np.exp(min(gain / 2, _LARGEST_LOG))
