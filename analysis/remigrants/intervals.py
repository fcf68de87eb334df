"""Profile intervals for the remigration model, and what they say about edges and flat ground."""

import math

import numpy as np
from scipy import special

from analysis.remigrants.likelihood import BETA0, BETA1, HIGHEST, LOWEST, Fit, Likelihood
from analysis.remigrants.model import Parameters
from analysis.result import Estimate

_LABELS = {
    "beta0": "β0: logit of a two-year return, at mean SST",
    "beta1": "β1: its change per unit of SST",
    "survival": "Adult survival (per year)",
    "recruits": "Recruits a year, in the counts' unit",
    "sigma": "σ: SD of the unexplained variation",
}
# A likelihood this close to the best is the same for any practical purpose.
_AS_GOOD = 0.05
_CERTAIN = 10


def profile_estimates(
    likelihood: Likelihood, best: Fit, with_sst: bool
) -> tuple[dict[str, Estimate], list[str]]:
    """A β that runs off to infinity has no value, and an interval that does has no limit."""
    fixed = {} if with_sst else {BETA1: 0.0}
    n = len(likelihood.rows)
    freedom = n - 4 + len(fixed)
    # This rise is exact for a linear regression. The usual 1.92 is too small for a short series.
    rise = n / 2 * math.log1p(special.stdtrit(freedom, 0.975) ** 2 / freedom)
    units, estimates, cautions = likelihood.natural(np.ones(5)), {}, []
    for index, name in enumerate(Parameters._fields):
        if index in fixed:
            continue
        ends = LOWEST[index], HIGHEST[index]
        value = best.theta[index]
        limits = [likelihood.profile_limit(best, index, end, rise, fixed) for end in ends]
        reached = [end for end, limit in zip(ends, limits, strict=True) if end == limit]
        if index in (BETA0, BETA1):
            if any(
                likelihood.cost_at(best, index, end, fixed) < best.cost + _AS_GOOD
                for end in reached
            ):
                value = math.nan
                cautions.append(_runs_off(index))
            elif reached:
                cautions.append(
                    f"The likelihood is flat: the interval of {name} runs to infinity, so do not "
                    "quote its value."
                )
            limits = [math.nan if limit in reached else limit for limit in limits]
        elif min(abs(value - end) for end in ends) < 1e-6:
            cautions.append(
                f"The estimate of {name} is at the edge of what is possible, so it is not a "
                "measurement. Use its interval."
            )
        elif len(reached) == 2:
            cautions.append(f"The likelihood is flat: these counts say little about {name}.")
        estimates[name] = Estimate(_LABELS[name], *np.multiply([value, *limits], units[index]))

    beta0 = estimates["beta0"]
    if with_sst and np.isnan(estimates["beta1"][2:]).any():
        # β0 grows with β1, so a far limit only marks where the search for β1 stopped.
        lower, upper = (math.nan if abs(limit) > _CERTAIN else limit for limit in beta0[2:])
        estimates["beta0"] = beta0 = beta0._replace(lower=lower, upper=upper)
    if not with_sst or not math.isnan(estimates["beta1"].value):
        logits = np.where(np.isnan(beta0[2:]), [-np.inf, np.inf], beta0[2:])
        estimates["two_year_probability"] = Estimate(
            "Chance that a return takes two years", *special.expit([best.theta[BETA0], *logits])
        )
    else:  # Only the temperature of the step is known, and not β0 itself.
        estimates["beta0"] = beta0._replace(value=math.nan)
        cautions = [each for each in cautions if "beta0" not in each and each != _runs_off(BETA0)]
    return estimates, cautions


def _runs_off(index: int) -> str:
    if index == BETA0:
        return (
            "beta0 runs to infinity: the best fit has every female return after the same interval."
        )
    return (
        "The SST slope runs to infinity: the best fit is a step, with every female returning after "
        "two years on one side of a temperature and three on the other. It has no estimate. The "
        "test still holds, and the other estimates are those of the step."
    )
