"""Stochastic exponential growth with a yearly take, and what its runs say."""

import math
from typing import Any

import numpy as np
import pandas as pd
from scipy import special

from analysis.inputs import Floats

LOW_RISK, HIGH_RISK = 0.1, 0.5
MOST_CELLS = 30_000_000


def generation_time(maturity_age: float, adult_survival: float) -> float:
    """Age at maturity plus the half-life of an adult, which gives Van Houtan's 95 years for three."""
    return maturity_age + math.log(0.5) / math.log(adult_survival)


def project(start: Any, mu: Any, variance: Any, take: float, normals: Floats) -> Floats:
    """Nesters by (year from 1, run). Take follows growth, and leaves at least one turtle.

    `normals` are standard, by (year, run). Each parameter is one number, or one for each run.
    """
    sizes = normals * np.sqrt(variance)
    sizes += mu
    np.exp(sizes, out=sizes)
    previous = start
    with np.errstate(over="ignore"):
        for year in sizes:
            year *= previous
            if take:
                year -= take
            previous = np.maximum(year, 1, out=year)
    return sizes


def yearly_summary(sizes: Floats, threshold: float) -> pd.DataFrame:
    """The geometric mean ("model average"), the middle 95% of runs, and the share below threshold."""
    runs = sizes.shape[1]
    # Single precision is ample for a summary, and twice as fast.
    with np.errstate(over="ignore"):
        single = sizes.astype(np.float32)
    below = [np.count_nonzero(year) / runs for year in single < threshold]
    lower, upper = (math.ceil(share * runs) for share in (0.025, 0.975))
    limits = {"lower": _smallest(single, lower), "upper": -_smallest(-single, runs - upper + 1)}
    average = np.exp(np.log(single, out=single).mean(axis=1).astype(float))
    return pd.DataFrame({"average": average, **limits, "below": below})


def _smallest(rows: Floats, rank: int) -> Floats:
    """Each row's `rank`th smallest. A cut from a sample of the row saves ordering the whole of it."""
    cuts, found = np.sort(rows[:, :400], axis=1)[:, 20], []
    for row, cut in zip(rows, cuts, strict=True):
        tail = row.compress(row <= cut)
        found.append(np.partition(tail if len(tail) >= rank else row, rank - 1)[rank - 1])
    return np.array(found, float)


def outcome(summary: pd.DataFrame, start: float, threshold: float) -> dict[str, Any]:
    """The columns that Van Houtan's tables share."""
    last = summary.iloc[-1]
    risk = last["below"]
    return {
        "risk": risk,
        "ratio": last["average"] / start,
        "ratio_lower": last["lower"] / start,
        "ratio_upper": last["upper"] / start,
        "years_to_threshold": _first_year(summary["average"], threshold),
        "years_to_threshold_lower": _first_year(summary["lower"], threshold),
        "years_to_threshold_upper": _first_year(summary["upper"], threshold),
        "risk_class": "low" if risk < LOW_RISK else "medium" if risk < HIGH_RISK else "high",
        "confidence": "low"
        if 0.25 < risk < 0.75
        else "medium"
        if last["lower"] < threshold <= last["upper"]
        else "high",
    }


def risk_limits(
    start: float, mu: Floats, variance: Floats, take: float, threshold: float, normals: Floats
) -> Floats:
    """The 95% range of the risk over draws of μ and the variance."""
    years = len(normals)
    score = (math.log(threshold / start) - mu * years) / np.sqrt(
        np.maximum(variance, 1e-300) * years
    )
    if not take:
        return special.ndtr(np.quantile(score, [0.025, 0.975]))
    few = normals[:, :1000]
    risks = [
        (project(start, m, v, take, few)[-1] < threshold).mean()
        for m, v in zip(mu[:400], variance[:400], strict=True)
    ]
    return np.quantile(risks, [0.025, 0.975])


def _first_year(sizes: pd.Series, threshold: float) -> float:
    below = np.flatnonzero(sizes < threshold)
    return below[0] + 1.0 if len(below) else math.nan
