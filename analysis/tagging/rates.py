"""A fitted model's rates by season and overall, with intervals by the delta method."""

from typing import Any

import numpy as np
import pandas as pd
from scipy import special

from analysis.inputs import Floats
from analysis.result import Estimate
from analysis.tagging.likelihood import visits
from analysis.tagging.models import Model

#: In fewer periods, a season cuts visits short (Piacenza 2016, Appendix A).
FEWEST_PERIODS = 5
BOUNDARY, UNIDENTIFIED = "on a boundary", "not identified"
LABELS = {
    "survival": "Adult survival (per year)",
    "breeding_probability": "Breeding probability, after a year away",
    "skipping_probability": "Chance of skipping the year after nesting",
    "detection": "Chance of being seen in a season",
    "clutch_frequency": "Clutch frequency (periods on the beach)",
}
_Z = special.ndtri(0.975)


def rates_of(model: Model, c_hat: float) -> tuple[pd.DataFrame, dict[str, Estimate]]:
    """A row for each rate and year; and each rate's mean over the years that identify it.

    Survival and the two transitions belong to the year that they lead into.
    """
    tallies, robust = model.tallies, "skipping" in model.forms
    later, surveyed = np.arange(len(tallies.years)) > 0, tallies.surveyed[:, 0]
    known = {"survival": later, "detection": surveyed & (later | robust)}
    if robust:
        known["breeding_probability"] = np.arange(len(later)) > 1
        known |= {"skipping_probability": later, "clutch_frequency": surveyed}

    def values(theta: Floats) -> Floats:
        rates = model.rates(theta)
        within = visits(rates, tallies.surveyed)
        entered, left = np.indices(within.chance.shape[1:])
        each = {
            "survival": np.r_[0, special.expit(rates.survival)],
            "detection": within.seen_at_all,
            "breeding_probability": np.r_[0, special.expit(rates.breeding)],
            "skipping_probability": np.r_[0, special.expit(rates.skipping)],
            "clutch_frequency": (within.chance * (left - entered + 1)).sum(axis=(1, 2)),
        }
        return np.concatenate([each[name][years] for name, years in known.items()])

    rows = pd.concat(
        [
            pd.DataFrame({"rate": name, "year": tallies.years[years]})
            for name, years in known.items()
        ],
        ignore_index=True,
    )
    slopes = model.slopes(values)
    errors, identified = model.spread(slopes)
    rows["value"] = np.where(identified, values(model.theta), np.nan)
    rows["standard_error"] = np.where(identified, errors * np.sqrt(c_hat), np.nan)
    long = set(tallies.years[tallies.surveyed.sum(axis=1) >= FEWEST_PERIODS])
    estimates = {}
    for name in (name for name in LABELS if name in known):
        own = rows[rows["rate"] == name]
        rows.loc[own.index, ["lower", "upper"]] = _limits(
            name, own["value"], own["standard_error"]
        ).T
        own = own.dropna(subset="value")
        own = own[own["year"].isin(long)] if name == "clutch_frequency" else own
        mean, error = own["value"].mean(), np.nan
        if len(own):
            error = model.spread(slopes[own.index].mean(axis=0))[0] * np.sqrt(c_hat)
        estimates[name] = Estimate(LABELS[name], mean, *_limits(name, mean, error))
    rows["flag"] = np.select([~identified, rows["lower"].isna()], [UNIDENTIFIED, BOUNDARY], "")
    if robust:
        _, *breeding = estimates["breeding_probability"]
        value, upper, lower = 1 + 1 / np.array(breeding)
        estimates["remigration_interval"] = Estimate(
            "Remigration interval (years)", value, lower, upper
        )
        rows = pd.concat([rows, *_derived(rows, model, c_hat)], ignore_index=True)
    return rows, estimates


def _limits(name: str, value: Any, error: Any) -> Floats:
    """On the logit scale, or the log. A chance on a boundary has no such interval."""
    value, reach = np.asarray(value), _Z * np.multiply.outer([-1, 1], np.asarray(error))
    if name == "clutch_frequency":
        return value * np.exp(reach / value)
    inside = np.where((value > 0.001) & (value < 0.999), value, np.nan)
    return special.expit(special.logit(inside) + reach / (inside * (1 - inside)))


def _derived(rows: pd.DataFrame, model: Model, c_hat: float) -> list[pd.DataFrame]:
    """Remigration intervals, and nesters: those seen over p*, with a log-normal number unseen."""
    breeding, detection = (
        rows[rows["rate"] == name] for name in ("breeding_probability", "detection")
    )
    intervals = breeding.assign(rate="remigration_interval", standard_error=np.nan)
    intervals[["value", "upper", "lower"]] = 1 + 1 / breeding[["value", "lower", "upper"]]
    p, seen = detection["value"], model.tallies.seen[model.tallies.surveyed[:, 0]]
    unseen = seen / p - seen
    error = np.sqrt(c_hat * unseen / p + (seen * detection["standard_error"] / p**2) ** 2)
    factor = np.exp(_Z * np.sqrt(np.log1p((error / unseen.clip(1e-9)) ** 2)))
    factor = factor.where(detection["flag"] == "")
    nesters = detection.assign(rate="nesters", value=seen / p, standard_error=error)
    return [intervals, nesters.assign(lower=seen + unseen / factor, upper=seen + unseen * factor)]
