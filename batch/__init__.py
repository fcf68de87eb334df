"""Experiments on the model, and their stored results."""

from batch.mose import Mose, run_mose
from batch.replicates import Replicates, run_replicates
from batch.reproduce import reproduce
from batch.sensitivity import Sensitivity, run_sensitivity
from batch.sweep import Sweep, run_sweep, sweep_cost

__all__ = [
    "Mose",
    "Replicates",
    "Sensitivity",
    "Sweep",
    "reproduce",
    "run_mose",
    "run_replicates",
    "run_sensitivity",
    "run_sweep",
    "sweep_cost",
]
