"""Maximum likelihood for the remigration model, in units that keep every parameter near 1."""

import math
from collections.abc import Iterable
from dataclasses import dataclass
from itertools import product
from typing import NamedTuple

import numpy as np
from numba import njit
from scipy import optimize

from analysis.inputs import Floats
from analysis.remigrants.model import Parameters

BETA0, BETA1, SURVIVAL, RECRUITS, SIGMA = range(5)
# At 60 for each SD of temperature the curve is a step, and a larger slope changes nothing.
LOWEST = np.array([-100, -60, 0, 0, 1e-4])
HIGHEST = np.array([100, 60, 1, 20, 20])


class Fit(NamedTuple):
    """`cost` is the negative log likelihood of the scaled counts."""

    theta: Floats
    cost: float


@dataclass(frozen=True)
class Likelihood:
    """`rows` has a year's count, those 2 and 3 years before, and the SST 1 and 2 years before."""

    rows: Floats
    count_unit: float
    sst_unit: float

    def natural(self, theta: Floats) -> Parameters:
        return Parameters(*(theta * [1, 1 / self.sst_unit, 1, self.count_unit, self.count_unit]).T)

    def maximise(self, starts: Iterable[Floats], fixed: dict[int, float]) -> Fit:
        low, high, fits = LOWEST.copy(), HIGHEST.copy(), []
        free = np.array([i not in fixed for i in range(5)])
        for index, value in fixed.items():
            low[index] = high[index] = value
        bounds = list(zip(low[free], high[free], strict=True))
        for start in starts:
            theta = np.clip(start, low, high)
            theta[free], cost, _ = optimize.fmin_l_bfgs_b(
                cost_and_gradient,
                theta[free],
                args=(theta, free, self.rows, self.count_unit),
                bounds=bounds,
                factr=1e5,
            )
            fits.append(Fit(theta, cost))
        return min(fits, key=lambda fit: fit.cost)

    def without_sst(self) -> Fit:
        return self.maximise(starts((0,)), {BETA1: 0})

    def with_sst(self, constant: Fit) -> Fit:
        return self.maximise([constant.theta, *starts((-20, -2, 2, 20))], {})

    def profile_limit(
        self, best: Fit, index: int, end: float, rise: float, fixed: dict[int, float]
    ) -> float:
        """Where the profile first rises by `rise` on the way to `end`; or `end` if it never does."""
        nearest = best

        def excess(value: float) -> float:
            nonlocal nearest
            spare = starts((0,) if BETA1 in fixed else (best.theta[BETA1],))[:2]
            nearest = self.maximise([nearest.theta, best.theta, *spare], fixed | {index: value})
            return nearest.cost - best.cost - rise

        inside = best.theta[index]
        for share in (0.003, 0.01, 0.03, 0.1, 0.3, 1):
            value = best.theta[index] + share * (end - best.theta[index])
            if excess(value) > 0:
                return (
                    optimize.brentq(excess, inside, value, xtol=1e-4)
                    if excess(inside) < 0
                    else inside
                )
            inside = value
        return end


def starts(slopes: Iterable[float]) -> list[Floats]:
    return [
        np.array([beta0, slope, 0.85, 0.35, 0.4]) for slope, beta0 in product(slopes, (-1.5, 1.5))
    ]


@njit(cache=True)
def cost_and_gradient(
    values: Floats, theta: Floats, free: np.ndarray, rows: Floats, unit: float
) -> tuple[float, Floats]:
    theta = theta.copy()
    theta[free] = values
    beta0, beta1, s, recruits, sigma = theta[0], theta[1], theta[2], theta[3], theta[4]
    cost, gradient = 0.0, np.zeros(5)
    for t in range(len(rows)):
        count, two_ago, three_ago, x1, x2 = (
            rows[t, 0],
            rows[t, 1],
            rows[t, 2],
            rows[t, 3],
            rows[t, 4],
        )
        p = 0.5 + 0.5 * math.tanh((beta0 + beta1 * x1) / 2)
        q = 0.5 - 0.5 * math.tanh((beta0 + beta1 * x2) / 2)
        second, third = s * s * p, s * s * s * q
        error = count - two_ago * second - three_ago * third - recruits
        variance = (
            two_ago * second * (1 - second) + three_ago * third * (1 - third)
        ) / unit + sigma**2
        cost += 0.5 * (math.log(2 * math.pi * variance) + error**2 / variance)

        by_mean, by_variance = -error / variance, 0.5 * (1 - error**2 / variance) / variance
        by_second = two_ago * (by_mean + by_variance * (1 - 2 * second) / unit)
        by_third = three_ago * (by_mean + by_variance * (1 - 2 * third) / unit)
        by_p, by_q = by_second * second * (1 - p), -by_third * third * (1 - q)
        gradient[0] += by_p + by_q
        gradient[1] += by_p * x1 + by_q * x2
        gradient[2] += by_second * 2 * s * p + by_third * 3 * s * s * q
        gradient[3] += by_mean
        gradient[4] += by_variance * 2 * sigma
    return cost, gradient[free]
