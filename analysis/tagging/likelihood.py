"""The multistate open robust design (Kendall and Bjorkland 2001), with its exact gradient.

A female is a nester or is skipping, and can be seen only as a nester. Every sighting fixes her state,
so the likelihood needs only tallies, and its cost does not grow with the number of turtles.

Between seasons: the tally of (season seen, season next seen), which is the m-array.
Within a season: she enters in one period, stays from each period to the next or leaves, and may be
seen while there. That needs the tally of (first period seen, last), and the number seen in each.

Cormack-Jolly-Seber is the case of one period, and no skipping.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple, Self

import numpy as np
import pandas as pd
from scipy import special

from analysis.inputs import Floats


class Rates(NamedTuple):
    """Logits, or a gradient by them.

    Attributes:
        survival, skipping, breeding: by interval. Skipping is ψ from nester to skipper, and
            breeding is ψ back.
        entry, detection: by (season, period). Entry is against the first period, whose logit is 0.
        staying: by (season, period of entry, period), for staying on to the next.
    """

    survival: Floats
    skipping: Floats
    breeding: Floats
    entry: Floats
    staying: Floats
    detection: Floats


@dataclass(frozen=True)
class Tallies:
    """`returns` is by (seen, next seen), and `spans` by (season, first period, last period)."""

    years: np.ndarray
    returns: Floats
    spans: Floats
    sightings: Floats
    surveyed: np.ndarray

    @classmethod
    def of(cls, records: pd.DataFrame, robust: bool) -> Self:
        years = np.arange(records["year"].min(), records["year"].max() + 1)
        seen = records.assign(
            t=records["year"] - years[0], period=records["period"] if robust else 0
        )
        seen = seen.drop_duplicates(["turtle", "t", "period"])
        each = seen.groupby(["turtle", "t"])["period"].agg(["min", "max"]).reset_index()
        before = each.groupby("turtle")["t"].shift().dropna().astype(int)
        count, most = len(years), seen["period"].max() + 1
        returns, spans = np.zeros((count, count)), np.zeros((count, most, most))
        np.add.at(returns, (before, each["t"][before.index]), 1)
        np.add.at(spans, (each["t"], each["min"], each["max"]), 1)
        sightings = np.zeros((count, most))
        np.add.at(sightings, (seen["t"], seen["period"]), 1)
        surveyed = sightings[:, ::-1].cumsum(axis=1)[:, ::-1] > 0
        return cls(years, returns, spans, sightings, surveyed)

    @cached_property
    def seen(self) -> Floats:
        return self.spans.sum(axis=(1, 2))


class Visits(NamedTuple):
    """By (season, period of entry, last period there): its chance, and that of it unseen."""

    entry: Floats
    staying: Floats
    detection: Floats
    chance: Floats
    unseen: Floats

    @property
    def seen_at_all(self) -> Floats:
        """p*, by season."""
        return (self.chance - self.unseen).sum(axis=(1, 2))


def visits(rates: Rates, surveyed: np.ndarray) -> Visits:
    there = np.triu(np.ones(rates.staying.shape[1:], bool)) & surveyed[:, None]
    has_next = np.roll(surveyed, -1, axis=1) & surveyed
    has_next[:, -1] = False
    weights = np.exp(rates.entry) * surveyed
    entry = weights / np.maximum(weights.sum(axis=1, keepdims=True), 1e-300)
    staying = special.expit(rates.staying) * (there & has_next[:, None])
    detection = special.expit(rates.detection) * surveyed
    reaches = np.ones_like(staying)
    reaches[..., 1:] = np.where(there, staying, 1).cumprod(axis=2)[..., :-1]
    chance = entry[..., None] * reaches * (1 - staying) * there
    unseen = chance * np.where(there, 1 - detection[:, None], 1).cumprod(axis=2)
    return Visits(entry, staying, detection, chance, unseen)


def next_seen(rates: Rates, seen: Floats) -> tuple[Floats, Floats, Floats]:
    """By (season seen, later season): the chance of being next seen then; and, after that season,
    of being an unseen nester, and a skipper."""
    survival, skipping, breeding = map(special.expit, rates[:3])
    found, missed, away = np.zeros((3, len(seen), len(seen)))
    np.fill_diagonal(missed, 1)
    for u in range(1, len(seen)):
        nester, skipper = survival[u - 1] * missed[:u, u - 1], survival[u - 1] * away[:u, u - 1]
        nesting = nester * (1 - skipping[u - 1]) + skipper * breeding[u - 1]
        found[:u, u], missed[:u, u] = nesting * seen[u], nesting * (1 - seen[u])
        away[:u, u] = nester + skipper - nesting
    return found, missed, away


def log_likelihood(rates: Rates, tallies: Tallies) -> tuple[float, Rates]:
    """Conditional on each female's first season, and without the multinomial coefficients."""
    within = visits(rates, tallies.surveyed)
    seen = within.seen_at_all
    total, between, by_seen = _between(rates, seen, tallies)

    # A history's chance is its sightings' odds × the unseen visits that span them, over p*.
    spanning = within.unseen.cumsum(axis=1)[..., ::-1].cumsum(axis=2)[..., ::-1]
    total += special.xlogy(tallies.spans, spanning).sum() - special.xlogy(tallies.seen, seen).sum()
    total += (tallies.sightings * rates.detection).sum()
    by_seen -= _over(tallies.seen, seen)
    by_unseen = _over(tallies.spans, spanning)[:, ::-1].cumsum(axis=1)[:, ::-1].cumsum(axis=2)
    by_log = within.unseen * (by_unseen - by_seen[:, None, None])  # As p* is 1 − Σ unseen.
    passing = by_log[..., ::-1].cumsum(axis=2)[..., ::-1]
    entering, present = by_log.sum(axis=2), np.triu(passing)
    return total, Rates(
        between[0],
        between[1],
        between[2],
        entering - within.entry * entering.sum(axis=1, keepdims=True),
        np.triu(passing - by_log) - present * within.staying,
        tallies.sightings - present.sum(axis=1) * within.detection,
    )


def _between(rates: Rates, seen: Floats, tallies: Tallies) -> tuple[float, Floats, Floats]:
    """The m-array's log likelihood, and its gradient by the three logits and by p*."""
    found, missed, away = next_seen(rates, seen)
    lost, never = tallies.seen - tallies.returns.sum(axis=1), (1 - found.sum(axis=1)).clip(1e-300)
    total = special.xlogy(tallies.returns, found).sum() + special.xlogy(lost, never).sum()
    by_found = _over(tallies.returns, found) - (lost / never)[:, None]

    chances = survival, skipping, breeding = special.expit(np.array(rates[:3]))
    gradient, by_seen = np.zeros_like(chances), np.zeros_like(seen)
    by_missed, by_away = np.zeros((2, len(seen)))
    for u in range(len(seen) - 1, 0, -1):
        i, by_missed, by_away = u - 1, by_missed[:u], by_away[:u]
        nester, skipper = survival[i] * missed[:u, i], survival[i] * away[:u, i]
        by_seen[u] = (by_found[:u, u] - by_missed) @ (found[:u, u] + missed[:u, u])
        by_nesting = by_found[:u, u] * seen[u] + by_missed * (1 - seen[u]) - by_away
        by_nester, by_skipper = (
            by_away + by_nesting * (1 - skipping[i]),
            by_away + by_nesting * breeding[i],
        )
        by_survival = by_nester @ missed[:u, i] + by_skipper @ away[:u, i]
        gradient[:, i] = by_survival, -by_nesting @ nester, by_nesting @ skipper
        by_missed, by_away = by_nester * survival[i], by_skipper * survival[i]
    return total, gradient * chances * (1 - chances), by_seen


def _over(counts: Floats, chances: Floats) -> Floats:
    return counts / np.maximum(chances, 1e-300)
