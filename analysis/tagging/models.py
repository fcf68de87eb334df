"""Which rates vary and how, their maximum-likelihood fit, and what it can identify."""

from collections.abc import Callable, Mapping
from functools import cached_property
from itertools import product
from typing import Any

import numpy as np
import pandas as pd
from scipy import optimize, special

from analysis.inputs import Floats
from analysis.selection import corrected_aic, evidence_ratio
from analysis.tagging.likelihood import Rates, Tallies, log_likelihood, next_seen, visits

#: The forms of each term, in the order in which the terms are chosen. `time` is season and period.
FORMS = {
    "entry": ("constant", "season", "period", "time"),
    "staying": ("constant", "residence", "season", "period", "time"),
    "breeding": ("constant", "season"),
    "detection": ("constant", "season", "period", "time"),
    "skipping": ("constant", "season"),
    "survival": ("constant", "season"),
}
CJS_FORMS = dict.fromkeys(("detection", "survival"), ("constant", "season"))
_STARTS = {"survival": 2, "skipping": 2, "breeding": -1, "entry": -1, "staying": 1, "detection": 0}
_EDGE = 14
# Along a direction with less curvature, a logit's standard error is over 10.
_FLAT = 0.01
# A chance that moves this much in a unit step along a flat direction is not fixed by the data.
_MOVES = 0.02


class Model:
    """A fit. `forms` is by term; with only survival and detection, it is Cormack-Jolly-Seber."""

    def __init__(
        self, tallies: Tallies, forms: Mapping[str, str], near: "Model | None" = None
    ) -> None:
        self.tallies, self.forms = tallies, dict(forms)
        self._places: dict[str, tuple[Any, Any]] = {}
        starts: list[Floats] = []
        nearby = near.rates(near.theta) if near else None
        for name, places in _layout(tallies, forms).items():
            used = places >= 0
            own = np.unique(places[used], return_inverse=True)[1]
            logits = getattr(nearby, name)[used].clip(-3, 3) if nearby else _STARTS[name]
            self._places[name] = used, own + sum(map(len, starts))
            starts.append(np.bincount(own, logits + np.zeros(len(own))) / np.bincount(own))
        self.theta: Floats = np.concatenate(starts)
        for rough in (True, False):  # The second time, each logit is scaled by its own curvature.
            self.theta, self.deviance, self.converged = self._maximised(rough)

    def rates(self, theta: Floats) -> Rates:
        count, most = self.tallies.surveyed.shape
        shapes = [count - 1] * 3 + [(count, most), (count, most, most), (count, most)]
        rates = Rates(*map(np.zeros, shapes))
        if "skipping" not in self.forms:
            rates.skipping[:] = -np.inf
        for name, (used, places) in self._places.items():
            getattr(rates, name)[used] = theta[places]
        return rates

    def cost(self, theta: Floats) -> tuple[float, Floats]:
        total, by_rate = log_likelihood(self.rates(theta), self.tallies)
        gradient = sum(
            np.bincount(places, getattr(by_rate, name)[used], len(theta))
            for name, (used, places) in self._places.items()
        )
        return -total, -np.asarray(gradient)

    def _maximised(self, rough: bool) -> tuple[Floats, float, bool]:
        scale = (
            np.ones(len(self.theta)) if rough else self._information().diagonal().clip(1) ** -0.5
        )

        def scaled(x: Floats) -> tuple[float, Floats]:
            cost, gradient = self.cost(x * scale)
            return cost, gradient * scale

        options = {"maxiter": 40 if rough else 5000, "ftol": 1e-13, "gtol": 1e-4, "maxcor": 20}
        bounds = optimize.Bounds(-_EDGE / scale, _EDGE / scale)
        fit = optimize.minimize(
            scaled, self.theta / scale, jac=True, bounds=bounds, options=options
        )
        return fit.x * scale, 2 * fit.fun, bool(np.abs(fit.jac).max() < 0.05)

    def _information(self) -> Floats:
        slopes = self.slopes(lambda theta: self.cost(theta)[1])
        return (slopes + slopes.T) / 2

    def slopes(self, function: Callable[[Floats], Floats]) -> Floats:
        """By (value, parameter), at the fit."""
        return optimize.approx_fprime(self.theta, function, 1e-6).reshape(-1, len(self.theta))

    @cached_property
    def _directions(self) -> tuple[Floats, Floats]:
        """A square root of the covariance; and the flat directions, which it leaves out."""
        curvature, directions = np.linalg.eigh(self._information())
        flat = curvature < _FLAT
        return directions[:, ~flat] / np.sqrt(curvature[~flat]), directions[:, flat]

    def spread(self, slopes: Floats) -> tuple[Floats, np.ndarray]:
        """Standard errors by the delta method, and whether each value is identified."""
        root, flat = self._directions
        return np.linalg.norm(slopes @ root, axis=-1), np.linalg.norm(
            slopes @ flat, axis=-1
        ) < _MOVES

    @cached_property
    def parameters(self) -> int:
        """One on a boundary counts. Two that are known only as a product count as one."""
        chances = special.expit(self.theta)
        moves = (chances * (1 - chances))[:, None] * self._directions[1]
        return len(self.theta) - int((np.linalg.svd(moves, compute_uv=False) > _MOVES).sum())

    @property
    def aicc(self) -> float:
        """The sample size is the number of releases, as in Program MARK."""
        sightings = self.tallies.sightings
        releases = (sightings if "skipping" in self.forms else sightings[:-1]).sum()
        return corrected_aic(self.deviance, self.parameters, releases)

    def overdispersion(self) -> tuple[float, float]:
        """ĉ and its p: Pearson's χ² of the m-array, with each row's sparse cells pooled."""
        tallies, rates = self.tallies, self.rates(self.theta)
        found = next_seen(rates, visits(rates, tallies.surveyed).seen_at_all)[0]
        squares, freedom = 0.0, 0
        for released, counts, chances in zip(tallies.seen, tallies.returns, found, strict=True):
            kept = released * chances >= 5
            expected = released * np.append(chances[kept], 1 - chances[kept].sum())
            counts = np.append(counts[kept], released - counts[kept].sum())
            squares += ((counts - expected) ** 2 / expected.clip(1e-9)).sum()
            freedom += kept.sum()
        between = ("survival", "breeding" if "breeding" in self.forms else "detection")
        freedom -= sum(len(set(self._places[name][1])) for name in between)
        return (
            (squares / freedom, special.chdtrc(freedom, squares)) if freedom > 2 else (np.nan,) * 2
        )


def _layout(tallies: Tallies, forms: Mapping[str, str]) -> dict[str, np.ndarray]:
    """For each term, a label for each of its logits: alike if they are shared, and −1 if unused."""
    surveyed = tallies.surveyed
    count, most = surveyed.shape
    layout = {}
    period: Any
    entered: Any
    for name, form in forms.items():
        if name in Rates._fields[:3]:
            season, period, entered = np.arange(count - 1), 0, 0
            used = season >= (name == "breeding")  # No skipper is known in the first season.
        elif name == "staying":
            season, entered, period = np.indices((count, most, most))
            used = (entered <= period) & (period + 1 < surveyed.sum(axis=1)[season])
        else:
            (season, period), entered = np.indices((count, most)), 0
            used = surveyed & (period >= (name == "entry"))
            if "skipping" not in forms:  # Nor is anyone known, to be missed, in the first.
                used = used & (season > 0)
        labels = {"season": season, "period": period, "time": season * most + period}
        labels |= {"constant": 0, "residence": period - entered}
        layout[name] = np.where(used, labels[form], -1)
    return layout


def choose(
    tallies: Tallies, options: Mapping[str, tuple[str, ...]]
) -> tuple[Model, pd.DataFrame, pd.DataFrame]:
    """Term by term, keep the form with least AICc. Gives the best, all fits, and the evidence.

    The form `time` comes last, as it could otherwise stand in for a term that is still constant.
    """
    best = Model(tallies, {name: forms[0] for name, forms in options.items()})
    fits, gains = [best], dict[str, tuple[str, float]]()
    for last, (name, forms) in product((False, True), options.items()):
        if rivals := [form for form in forms[1:] if (form == "time") == last]:
            others = [Model(tallies, best.forms | {name: form}, best) for form in rivals]
            rival = min(others, key=lambda model: model.aicc)
            gain = float(np.nan_to_num(best.aicc - rival.aicc, nan=-np.inf))
            if gain > 0 or not last:
                gains[name] = rival.forms[name], gain + max(gains.get(name, ("", 0))[1], 0)
            fits, best = fits + others, rival if gain > 0 else best
    evidence = [(name, form, evidence_ratio(gain)) for name, (form, gain) in gains.items()]
    table = pd.DataFrame(
        m.forms | {"parameters": m.parameters, "deviance": m.deviance, "aicc": m.aicc} for m in fits
    ).sort_values("aicc", ignore_index=True)
    table["delta_aicc"] = table["aicc"] - table["aicc"][0]
    table["weight"] = special.softmax(-table["delta_aicc"].to_numpy() / 2)
    return best, table, pd.DataFrame(evidence, columns=["term", "form", "evidence_ratio"])
