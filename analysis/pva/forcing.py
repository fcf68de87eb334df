"""Choose and fit the climate model, and measure how much the choosing flatters it."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from analysis.climate import surrogates
from analysis.errors import DataError
from analysis.inputs import Floats, every_year
from analysis.pva.search import COEFFICIENTS, Search, aicc, choose, search
from analysis.reading.numbers import listed

FEWEST_YEARS = 8


@dataclass(frozen=True)
class Forcing:
    """The chosen model. `fit` is statsmodels' result, and `models` ranks every candidate."""

    lag: int
    equation: int
    covariate: str | None
    years: np.ndarray
    fit: Any
    models: pd.DataFrame
    chance: pd.DataFrame
    warnings: list[str]


def terms(equation: int, x: Floats, z: Floats | None) -> Floats:
    """The equation's terms along the last axis."""
    columns = [np.ones_like(x), x, *[x**2] * (equation == 5), *([] if z is None else [z])]
    return np.stack(np.broadcast_arrays(*columns), axis=-1)


def fit_forcing(
    counts: pd.Series,
    index: pd.Series,
    covariates: pd.DataFrame,
    lags: Sequence[int],
    trials: int,
    rng: np.random.Generator,
) -> Forcing:
    import statsmodels.api as sm

    years, warnings = _usable_years(counts, index, covariates, lags)
    y, n = np.log(counts[years].to_numpy()), len(years)
    if not np.ptp(y):
        raise DataError("Every count is the same, so there is nothing for the climate to explain.")
    places = years - np.array(lags)[:, None] - index.index[0]
    lagged, z = index.to_numpy()[places], covariates.reindex(years).to_numpy().T
    found = search(y, lagged, z)
    lag, equation, covariate, _ = choose(found, n)
    if not np.ptp(lagged[lag]):
        raise DataError("The index does not vary over the years of the counts.")
    fit = sm.OLS(y, terms(equation, lagged[lag], None if covariate is None else z[covariate])).fit()

    # The same search, on climates with the same spectrum that cannot have affected the turtles.
    indices = surrogates(index.interpolate().to_numpy()[:, None], trials, rng)[..., 0]
    filled = every_year(covariates.dropna()).interpolate() if len(z) else None
    rows = []
    for fake in indices:
        if filled is not None:
            z = surrogates(filled.to_numpy(), 1, rng)[0, years - filled.index[0]].T
        _, fake_equation, _, squares = choose(search(y, fake[places], z), n)
        rows.append((1 - squares / fit.centered_tss, aicc(squares, n, COEFFICIENTS[fake_equation])))
    return Forcing(
        lags[lag],
        equation,
        None if covariate is None else str(covariates.columns[covariate]),
        years,
        fit,
        _ranked(found, lags, list(map(str, covariates.columns)), n, fit.centered_tss),
        pd.DataFrame(rows, columns=["r_squared", "aicc"]),
        warnings,
    )


def _usable_years(
    counts: pd.Series, index: pd.Series, covariates: pd.DataFrame, lags: Sequence[int]
) -> tuple[np.ndarray, list[str]]:
    """Candidates can be compared only on the years that all of them have."""
    years, warnings = counts.dropna().index.to_numpy(), []
    reasons = {
        "the count is zero, which has no logarithm": counts[years].to_numpy() == 0,
        f"the index does not cover every lag from {min(lags)} to {max(lags)}": np.any(
            [index.reindex(years - lag).isna() for lag in lags], axis=0
        ),
        "a covariate has no value": covariates.reindex(years).isna().any(axis=1).to_numpy(),
    }
    for reason, lost in reasons.items():
        if lost.any():
            warnings.append(
                f"Left out of the fit, because {reason}: {listed(years[lost].tolist())}."
            )
    years = years[~np.any(list(reasons.values()), axis=0)]
    if len(years) < FEWEST_YEARS:
        raise DataError(
            f"The climate model needs {FEWEST_YEARS} years, and {len(years)} can be used. "
            + " ".join(warnings)
        )
    return years, warnings


def _ranked(
    found: Search, lags: Sequence[int], names: list[str], n: int, total: float
) -> pd.DataFrame:
    pairs = {"lag": np.repeat(lags, len(names)), "covariate": names * len(lags)}
    parts = [{"lag": lags, "covariate": "", "equation": 3, "squares": found.plain}]
    if names:
        parts.append({**pairs, "equation": 4, "squares": found.with_covariate.ravel()})
        parts.append({**pairs, "equation": 5, "squares": found.with_square.ravel()})
    tables = [
        pd.DataFrame(part).assign(aicc=aicc(part["squares"], n, COEFFICIENTS[equation]))
        for equation, part in enumerate(parts, 3)
    ]
    table = pd.concat(tables).sort_values("aicc", ignore_index=True)
    table["r_squared"] = 1 - table.pop("squares") / total
    return table.assign(delta_aicc=table["aicc"] - table["aicc"][0])
