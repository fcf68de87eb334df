"""Stock-recruitment curves with constant parameters. Errors are normal on ln R in all of them."""

from typing import Any

import numpy as np
import pandas as pd
from scipy import optimize

from analysis.inputs import Floats
from analysis.selection import corrected_aic


def regression(response: Any, *terms: Any) -> Any:
    import statsmodels.api as sm

    return sm.OLS(np.asarray(response), np.column_stack([np.ones(len(response)), *terms])).fit()


def aicc(squares: float, n: int, coefficients: int) -> float:
    k = coefficients + 1
    if n <= k + 1:
        return np.nan
    return corrected_aic(n * np.log(2 * np.pi * np.e * max(squares, 1e-300) / n), k, n)


def log_curve(model: str, ln_a: float, b: float, stock: Floats) -> Floats:
    """Cushing: R = aS^b. Ricker: R = aS·e^(−bS). Beverton-Holt: R = aS / (1 + bS)."""
    if model == "Cushing":
        return ln_a + b * np.log(stock)
    return ln_a + np.log(stock) - (b * stock if model == "Ricker" else np.log1p(b * stock))


def compare_curves(stock: Floats, recruits: Floats) -> pd.DataFrame:
    """`ln_a`, `b` and `aicc` of each curve, and a `note` if it is at the edge of its shapes."""
    typical, per_head = np.median(stock), np.log(recruits / stock)
    cushing = regression(np.log(recruits), np.log(stock))
    ricker = regression(per_head, -stock / typical)

    # Given b, the best ln a is a mean, so Beverton-Holt is a search along one line.
    def log_a(log_b: float) -> Floats:
        return per_head + np.log1p(np.exp(log_b) * stock / typical)

    grid = np.linspace(-15, 15, 61)
    near = grid[np.argmin([log_a(each).var() for each in grid])]
    best = optimize.minimize_scalar(lambda x: log_a(x).var(), bounds=(near - 0.5, near + 0.5)).x
    edge = (
        "" if abs(near) < 15 else "flat: a and b are unbounded" if near > 0 else "a straight line"
    )
    rows = [
        ("Cushing", *cushing.params, cushing.ssr, ""),
        ("Ricker", ricker.params[0], ricker.params[1] / typical, ricker.ssr, ""),
        (
            "Beverton-Holt",
            log_a(best).mean(),
            np.exp(best) / typical,
            log_a(best).var() * len(stock),
            edge,
        ),
    ]
    table = pd.DataFrame(rows, columns=["model", "ln_a", "b", "aicc", "note"])
    return table.assign(aicc=[aicc(squares, len(stock), 2) for squares in table["aicc"]])


def moving_windows(data: pd.DataFrame, window: int) -> pd.DataFrame:
    """Cushing's ln a and b over each run of calendar years, placed at its last year."""
    rows = []
    for last in range(data["year"].min() + window - 1, data["year"].max() + 1):
        part = data[data["year"].between(last - window + 1, last)]
        if len(part) >= max(4, 2 * window / 3) and part["stock"].nunique() > 1:
            fit = regression(np.log(part["recruits"]), np.log(part["stock"]))
            rows.append((last, len(part), *np.column_stack([fit.params, fit.conf_int()]).ravel()))
    names = [name + end for name in ("ln_a", "b") for end in ("", "_lower", "_upper")]
    return pd.DataFrame(rows, columns=["year", "pairs", *names])
