"""The estimators' speed. Usage: python benchmarks/estimators.py [RAINE.csv]

The Raine Island counts are not ours to ship. Without them, that part is left out.
"""

import math
import sys
from collections.abc import Callable
from time import perf_counter
from typing import Any

import numpy as np
import pandas as pd
import statsmodels.api as sm
from scipy import optimize

import analysis
from analysis.pva.search import search
from analysis.remigrants.likelihood import Likelihood, starts
from turtle_abm import TurtleModel


def best_times(*actions: Callable[[], Any], rounds: int = 5) -> np.ndarray:
    """Rivals take turns, and each keeps its best time."""
    times = np.zeros((rounds, len(actions)))
    for turn, i in np.ndindex(times.shape):
        start = perf_counter()
        actions[i]()
        times[turn, i] = perf_counter() - start
    return times.min(axis=0)


def projection() -> None:
    inputs = {"n0": 7138, "mu": 0.023, "variance": 0.034, "years": 95}

    def draws() -> np.ndarray:
        return np.random.default_rng(1).standard_normal((95, 10_000))

    plain, whole = best_times(draws, lambda: analysis.pva_classical(**inputs), rounds=20)
    print(f"10,000 runs of 95 years, with their summaries: {whole * 1e3:.0f} ms")
    print(f"  {whole / plain:.1f} times their random numbers (target: at most 3)")


def lag_search() -> None:
    rng = np.random.default_rng(1)
    y, lagged, covariates = (
        rng.normal(size=30),
        rng.normal(size=(21, 30)),
        rng.normal(size=(84, 30)),
    )

    def loop() -> list[float]:
        return [
            sm.OLS(y, np.column_stack([np.ones(30), *terms, z])).fit().ssr
            for x in lagged
            for z in covariates
            for terms in ([x], [x, x**2])
        ]

    ours, theirs = best_times(lambda: search(y, lagged, covariates), loop, rounds=3)
    print(
        f"21 lags × 84 covariates: {theirs / ours:,.0f} times as fast as statsmodels (target: 10)"
    )


def remigration() -> None:
    x = np.random.default_rng(1).normal(size=40)
    sst = pd.Series(x, range(40))
    truth = {"beta0": 0.3, "beta1": 1.2, "survival": 0.85, "recruits": 600, "sigma": 150}
    n = analysis.simulate_remigration(range(40), **truth, sst=sst)["count"].to_numpy()
    unit = n.mean()
    rows = np.column_stack([n[3:] / unit, n[1:-2] / unit, n[:-3] / unit, x[2:-1], x[1:-2]])
    likelihood, listed, found = Likelihood(rows, unit, 1), rows.tolist(), {}

    def plain_cost(theta: np.ndarray) -> float:
        (beta0, beta1, s, recruits, sigma), cost = theta.tolist(), 0.0
        for count, two_ago, three_ago, x1, x2 in listed:
            second = s**2 / (1 + math.exp(-beta0 - beta1 * x1))
            third = s**3 / (1 + math.exp(beta0 + beta1 * x2))
            variance = two_ago * second * (1 - second) + three_ago * third * (1 - third)
            variance = variance / unit + sigma**2
            error = count - two_ago * second - three_ago * third - recruits
            cost += 0.5 * (math.log(2 * math.pi * variance) + error**2 / variance)
        return cost

    def nelder_mead() -> None:
        bounds = [(-20, 20), (-20, 20), (0, 1), (0, 20), (1e-4, 20)]
        found["theirs"] = min(
            optimize.minimize(plain_cost, start, method="Nelder-Mead", bounds=bounds).fun
            for start in starts((-2, 2))
        )

    ours, theirs = best_times(
        lambda: found.update(ours=likelihood.maximise(starts((-2, 2)), {}).cost), nelder_mead
    )
    print(f"A remigration fit: {theirs / ours:.1f} times as fast as Nelder-Mead (target: 5)")
    print(f"  −ln L {found['ours']:.4f} against {found['theirs']:.4f}")


def tags() -> None:
    def records(scale: float) -> pd.DataFrame:
        values = {"scale": scale, "timeline.years": 203, "monitoring.detection": 0.9}
        model = TurtleModel("undisturbed", run_seed=1, history=True, **values, **short)
        model.run_model()
        return model.tagging_records()

    short = {"monitoring.season_days": 126}
    forms = {"entry": "period", "staying": "residence", "breeding": "season", "detection": "time"}
    forms |= {"skipping": "constant", "survival": "constant"}
    for scale, fixed in ((0.105, forms), (0.42, forms), (1.68, forms), (0.105, {})):
        seen, start = records(scale), perf_counter()
        result = analysis.tags(seen, **fixed)
        seconds, models = perf_counter() - start, result.tables["models"]
        occasions = seen["year"] * 100 + seen["day"] // 14
        print(
            f"Tags: {result['turtles'].value:,.0f} females, "
            f"{occasions.groupby(seen['turtle']).agg(tuple).nunique():,} histories, {len(models)} "
            f"models of up to {models['parameters'].max()} parameters: {seconds:.1f} s"
        )


def raine(path: str) -> None:
    nights = analysis.read_nights(path)
    for model in ("report", "counts"):
        for seed in (1, 2, 3):
            start = perf_counter()
            result = analysis.season(
                nights, bayes=True, model=model, start="20-Dec", end="30-Apr", seed=seed
            )
            print(
                f"Raine Island, {model} model, seed {seed}: {perf_counter() - start:.0f} s, R-hat "
                f"{result['r_hat'].value:.3f}, {result['effective_draws'].value:,.0f} effective draws"
            )


if __name__ == "__main__":
    projection()
    lag_search()
    remigration()
    tags()
    for path in sys.argv[1:]:
        raine(path)
