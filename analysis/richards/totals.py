"""Totals, peaks and ratios. Every interval comes from whole draws, each summed over its season."""

from itertools import permutations
from typing import NamedTuple

import numpy as np
import pandas as pd

from analysis.inputs import Floats
from analysis.result import LIMITS, with_limits
from analysis.richards.calendar import Calendar
from analysis.richards.curve import shape
from analysis.richards.models import Curves

FEWEST_NIGHTS = 3


class Sums(NamedTuple):
    """`expected` and `totals` are by (draw, group). `unseen` is by group."""

    expected: Floats
    totals: Floats
    unseen: Floats
    daily: pd.DataFrame


def season_sums(calendar: Calendar, curves: Curves, form: str, rng: np.random.Generator) -> Sums:
    """With a count model, a total is the nights counted plus a simulation of the other nights."""
    days = np.arange(curves.size is None, max(calendar.last_day, calendar.nights["day"].max()) + 1)
    surveyed = (days >= calendar.nights["day"].min()) & (days <= calendar.nights["day"].max())
    # Unless the season's end is given, the off-season level is not carried beyond the surveys.
    has_floor = surveyed | calendar.is_given
    expected, totals = np.zeros((2, *curves.height.shape))
    unseen, daily = np.zeros(len(calendar.groups)), []
    thinning = len(expected) // (8000 if curves.size is None else 500) or 1
    for _, groups in calendar.groups.groupby("season_index"):
        peak = curves.peak[:, groups.index[:1]]
        relative = shape(days - peak, curves.s[:, None], curves.k[:, None], form)
        for g, group in groups.iterrows():
            floor = curves.floor[:, [g]]
            means = floor * has_floor + (curves.height[:, [g]] - floor) * relative
            expected[:, g] = totals[:, g] = means.sum(axis=1)
            nights = calendar.nights[calendar.nights["group"] == g]
            if curves.size is not None:
                others = means[:, ~np.isin(days, nights["day"].round())]
                totals[:, g] = nights["count"].sum() + _simulated_sum(others, curves.size, rng)
            median, lower, upper = np.quantile(means[::thinning], LIMITS, axis=0)
            within = (days >= group["first_day"]) & (days <= group["last_day"])
            unseen[g] = 1 - median[within].sum() / median.sum()
            labels = {"sector": group["sector"], "season": group["season"], "day": days}
            daily.append(pd.DataFrame(labels | {"median": median, "lower": lower, "upper": upper}))
    return Sums(expected, totals, unseen, pd.concat(daily, ignore_index=True))


def _simulated_sum(means: Floats, size: Floats, rng: np.random.Generator) -> Floats:
    """A sum of negative binomials is Poisson about a sum of gammas, which one gamma stands in for."""
    total = means.sum(axis=1) + 1e-12
    gamma_shape = size * total**2 / ((means**2).sum(axis=1) + 1e-24)
    return rng.poisson(np.minimum(rng.gamma(gamma_shape, total / gamma_shape), 1e15))


def totals_table(
    calendar: Calendar, curves: Curves, sums: Sums, metres: Floats | None
) -> pd.DataFrame:
    groups = calendar.groups
    table = groups[["sector", "season", "nights"]].assign(**with_limits("total", sums.totals))
    if metres is not None:
        table = table.assign(
            metres=metres, **with_limits("sector_total", sums.totals * metres / 100)
        )
    table = table.assign(
        **with_limits("peak_day", curves.peak), **with_limits("peak_height", curves.height)
    )
    for end in ("", "_lower", "_upper"):
        pairs = zip(groups["opens"], table[f"peak_day{end}"], strict=True)
        table[f"peak_date{end}"] = [calendar.date_of(*pair) for pair in pairs]
    reasons = {
        f"fewer than {FEWEST_NIGHTS} nights": groups["nights"] < FEWEST_NIGHTS,
        "no count above zero": groups["largest"] == 0,
        "no night on one side of the peak": ~table["peak_day"].between(
            groups["first_day"], groups["last_day"]
        ),
    }
    table["outside_surveys"] = sums.unseen
    table["flag"] = np.select(list(reasons.values()), list(reasons), "")
    return table


def ratios_table(table: pd.DataFrame, totals: Floats, reference: str | None) -> pd.DataFrame:
    """Each sector against each other one, or against `reference`, within a season and per length."""
    rows = []
    for season, groups in table.groupby("season"):
        for top, bottom in permutations(groups.index, 2):
            sectors = table["sector"][[top, bottom]].tolist()
            if reference in (None, sectors[1]) and (totals[:, bottom] > 0).all():
                flag = table["flag"][top] or table["flag"][bottom]
                rows.append(
                    (
                        season,
                        *sectors,
                        *np.quantile(totals[:, top] / totals[:, bottom], LIMITS),
                        flag,
                    )
                )
    columns = ["season", "sector", "against", "ratio", "ratio_lower", "ratio_upper", "flag"]
    return pd.DataFrame(rows, columns=columns)
