"""Carapace length by year and by tagging status, and how indicators go with abundance."""

import warnings

import numpy as np
import pandas as pd

from analysis.result import Estimate
from analysis.selection import corrected_aic, evidence_ratio

_FEWEST_LENGTHS = 20
_FEWEST_YEARS = 6


def carapace_lengths(seasons: pd.DataFrame) -> tuple[dict[str, pd.DataFrame], dict[str, Estimate]]:
    """Mixed models with an intercept for each turtle, by maximum likelihood so that AICc holds."""
    from statsmodels.regression.mixed_linear_model import MixedLM

    data = seasons.dropna(subset="length").reset_index(drop=True)
    by_year = pd.get_dummies(data["year"], dtype=float)
    new, one = data[["new"]].astype(float), pd.DataFrame({"mean": np.ones(len(data))})
    designs = {
        "none": one,
        "year": by_year,
        "newly tagged": one.join(new),
        "year + newly tagged": by_year.join(new),
    }
    full = designs["year + newly tagged"]
    if len(data) < full.shape[1] + _FEWEST_LENGTHS or not data["turtle"].duplicated().any():
        return {}, {}
    if np.linalg.matrix_rank(full) < full.shape[1] or data["length"].nunique() < 3:
        return {}, {}
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # A variance of 0 is an answer, and not a failure.
        fits = {
            name: MixedLM(data["length"].to_numpy(), design.to_numpy(), data["turtle"]).fit(
                reml=False
            )
            for name, design in designs.items()
        }
    models = pd.DataFrame(
        [
            (name, corrected_aic(-2 * fit.llf, len(fit.params) + 1, len(data)))
            for name, fit in fits.items()
        ],
        columns=["effects", "aicc"],
    ).sort_values("aicc", ignore_index=True)
    models["delta_aicc"] = models["aicc"] - models["aicc"][0]
    means, both, count = fits["year"], fits["year + newly tagged"], by_year.shape[1]
    yearly = pd.DataFrame({"year": by_year.columns, "length": means.fe_params})
    yearly[["lower", "upper"]] = means.conf_int()[:count]
    gap = Estimate(
        "Length, newly tagged less veteran", both.fe_params[count], *both.conf_int()[count]
    )
    return {"lengths": yearly, "length_models": models}, {"length_difference": gap}


def against_abundance(indicators: pd.DataFrame, nesters: pd.Series) -> pd.DataFrame:
    """Each column on ln nesters: Gaussian, or for breeding probability gamma with a log link."""
    import statsmodels.api as sm

    rows = []
    for name, values in indicators.items():
        both = pd.DataFrame({"y": values, "x": np.log(nesters.where(nesters > 0))}).dropna()
        if len(both) < _FEWEST_YEARS or both.std().min() < 1e-6:
            continue
        gamma = name == "breeding_probability"
        family = sm.families.Gamma(sm.families.links.Log()) if gamma else sm.families.Gaussian()
        design = sm.add_constant(both["x"].to_numpy())
        null, fit = (
            sm.GLM(both["y"].to_numpy(), design[:, :k], family).fit(use_t=True) for k in (1, 2)
        )
        gain = corrected_aic(-2 * null.llf, 2, len(both)) - corrected_aic(
            -2 * fit.llf, 3, len(both)
        )
        rows.append((name, len(both), fit.params[1], *fit.conf_int()[1], evidence_ratio(gain)))
    return pd.DataFrame(
        rows, columns=["indicator", "years", "slope", "lower", "upper", "evidence_ratio"]
    )
