"""The Cushing curve whose parameters follow an index x (del Monte-Luna et al. 2022, Eq. 4).

ln R = β0 + β1·x + (γ0 + γ1·x)·ln S + ε
"""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd
from scipy import special

from analysis.errors import DataError
from analysis.inputs import Floats
from analysis.reading.numbers import listed
from analysis.recruitment.curves import aicc, regression

TERMS = ("beta0", "beta1", "gamma0", "gamma1")
FEWEST_PAIRS = 8


def design(rows: pd.DataFrame) -> Floats:
    """Eq. 4's terms; or Cushing's two, if the rows have no `index`."""
    one, log_stock = np.ones(len(rows)), np.log(rows["stock"])
    if "index" not in rows:
        return np.column_stack([one, log_stock])
    return np.column_stack([one, rows["index"], log_stock, rows["index"] * log_stock])


def fit_rows(rows: pd.DataFrame) -> Any:
    return regression(np.log(rows["recruits"]), design(rows)[:, 1:])


def with_index(rows: pd.DataFrame, index: pd.Series, lag: int) -> pd.DataFrame:
    return rows.assign(index=index.reindex(rows["year"] - lag).to_numpy())


def scan_lags(
    data: pd.DataFrame, windows: pd.DataFrame, index: pd.Series, lags: Sequence[int]
) -> tuple[pd.DataFrame, pd.DataFrame, list[str]]:
    """Eq. 4's AICc at each lag, the rows that every lag can use, and cautions.

    The windows' correlation has no p value: they overlap, so they are not independent.
    """
    usable = np.all([with_index(data, index, lag)["index"].notna() for lag in lags], axis=0)
    years = listed(data["year"][~usable].tolist())
    lost = f"Left out, because the index lacks a year they need: {years}."
    if usable.sum() < FEWEST_PAIRS:
        raise DataError(
            f"The time-varying model needs {FEWEST_PAIRS} years. {lost * (~usable).any()}"
        )
    rows = []
    for lag in lags:
        lagged = with_index(data[usable], index, lag)
        if np.linalg.matrix_rank(design(lagged)) < len(TERMS):
            raise DataError("The index does not vary apart from the stock over these years.")
        pairs = with_index(windows, index, lag)[["b", "index"]].astype(float)
        correlation = pairs.corr(min_periods=4).iloc[0, 1]
        rows.append((lag, aicc(fit_rows(lagged).ssr, len(lagged), len(TERMS)), correlation))
    scan = pd.DataFrame(rows, columns=["lag", "aicc", "window_correlation"])
    return scan, data[usable], [] if usable.all() else [lost]


def coefficient_table(
    terms: Sequence[str], estimates: Any, errors: Any, freedom: float
) -> pd.DataFrame:
    table = pd.DataFrame({"term": terms, "estimate": estimates, "standard_error": errors})
    table["t"] = table["estimate"] / table["standard_error"]
    table["p"] = 2 * special.stdtr(freedom, -table["t"].abs())
    reach = special.stdtrit(freedom, 0.975) * table["standard_error"]
    return table.assign(lower=table["estimate"] - reach, upper=table["estimate"] + reach)


def predict(fit: Any, rows: pd.DataFrame, threshold: float | None) -> pd.DataFrame:
    """The log-normal recruits of each row, its a and b, and the recruitment rate dR/dS (Eq. 3).

    The interval and the chance allow for the error in the coefficients. The mean and variance take
    them as known.
    """
    prediction = fit.get_prediction(design(rows))
    log_median, table = prediction.predicted_mean, rows.copy()
    table["median"] = np.exp(log_median)
    table["mean"] = np.exp(log_median + fit.scale / 2)
    table["variance"] = np.expm1(fit.scale) * table["mean"] ** 2
    table[["lower", "upper"]] = np.exp(prediction.conf_int(obs=True))
    if threshold is not None:
        score = (log_median - np.log(threshold)) / prediction.se_obs
        table["chance_above"] = special.stdtr(fit.df_resid, score)
    at_one = design(rows.assign(stock=1.0))
    slope = fit.t_test(design(rows.assign(stock=np.e)) - at_one)
    table["a"] = np.exp(at_one @ fit.params)
    table["b"], (table["b_lower"], table["b_upper"]) = slope.effect, slope.conf_int().T
    return table.assign(recruitment_rate=table["b"] * table["median"] / table["stock"])


def residual_checks(fit: Any, in_time_order: bool) -> pd.DataFrame:
    from scipy.stats import shapiro
    from statsmodels.stats import diagnostic

    checks = {}
    if fit.df_resid >= 4 and fit.scale > 1e-20:
        checks["normal (Shapiro-Wilk)"] = shapiro(fit.resid).pvalue
        checks["of even spread (Breusch-Pagan)"] = diagnostic.het_breuschpagan(
            fit.resid, fit.model.exog
        )[3]
        if in_time_order:
            checks["independent (Ljung-Box)"] = diagnostic.acorr_ljungbox(fit.resid, 1)[
                "lb_pvalue"
            ].item()
    return pd.DataFrame(checks.items(), columns=["assumption", "p"])
