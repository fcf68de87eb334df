"""Fit Eqs. 3 to 5 of Van Houtan (2011) at every lag and with every covariate at once.

    3. ln N = β0 + β1 x        4. + β2 z        5. ln N = β0 + β1 x + β2 x² + β3 z

Adding one term to a regression lowers its sum of squares by a projection of what the other terms
leave. So a lag costs two projections, and each covariate one dot product. The chosen model is then
fitted again by statsmodels.
"""

from typing import Any, NamedTuple

import numpy as np

from analysis.inputs import Floats

COEFFICIENTS = {3: 2, 4: 3, 5: 4}


class Search(NamedTuple):
    """Residual sums of squares: `plain` by lag, and the others by (lag, covariate)."""

    plain: Floats
    with_covariate: Floats
    with_square: Floats


def search(log_counts: Floats, lagged: Floats, covariates: Floats) -> Search:
    """`lagged` is by (lag, year), and `covariates` by (covariate, year)."""
    y, z = _centred(log_counts), _centred(covariates)
    x = _unit(_centred(lagged))
    square = _unit(_without(_centred(lagged**2), x))
    after_x, along_x = _without(y, x), x @ z.T
    left = (z**2).sum(axis=1) - along_x**2
    return Search(
        (after_x**2).sum(axis=1),
        _adding(after_x, z, left),
        _adding(_without(after_x, square), z, left - (square @ z.T) ** 2),
    )


def aicc(squares: Any, n: int, coefficients: int) -> Any:
    """Eq. 6, with D the root mean square and k counting the variance."""
    k = coefficients + 1
    penalty = (1 + (k - 1) / n) / (1 - (k + 1) / n) if n > k + 1 else np.inf
    return n * (np.log(np.maximum(squares, 1e-300) / n) + penalty)


def choose(found: Search, n: int) -> tuple[int, int, int | None, float]:
    """As the paper does: the lag by Eq. 3, then the equation and covariate by AICc.

    Returns the lag's position, the equation, the covariate's position, and the sum of squares.
    """
    lag = int(found.plain.argmin())
    choices: list[tuple[int, int, int | None, float]] = [(lag, 3, None, found.plain[lag])]
    for equation, squares in ((4, found.with_covariate[lag]), (5, found.with_square[lag])):
        if len(squares):
            choices.append((lag, equation, int(squares.argmin()), squares.min()))
    return min(choices, key=lambda each: aicc(each[3], n, COEFFICIENTS[each[1]]))


def _centred(values: Floats) -> Floats:
    return values - values.mean(axis=-1, keepdims=True)


def _unit(rows: Floats) -> Floats:
    length = np.linalg.norm(rows, axis=-1, keepdims=True)
    return np.divide(rows, length, out=np.zeros_like(rows), where=length > 1e-12)


def _without(values: Floats, unit: Floats) -> Floats:
    return values - (values * unit).sum(axis=-1, keepdims=True) * unit


def _adding(residuals: Floats, z: Floats, left: Floats) -> Floats:
    # A covariate that the other terms already explain adds nothing.
    useful = left > 1e-10 * (z**2).sum(axis=1)
    gain = np.divide((residuals @ z.T) ** 2, left, out=np.zeros_like(left), where=useful)
    return (residuals**2).sum(axis=1, keepdims=True) - gain
