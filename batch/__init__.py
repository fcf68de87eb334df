"""Experiments on the model, and their stored results."""

from batch.calibration import calibrate
from batch.estimates import load_result, save_result
from batch.mose import Mose, run_mose
from batch.planning import plan
from batch.replicates import Replicates, run_replicates
from batch.reproduce import reproduce
from batch.sensitivity import Sensitivity, run_sensitivity
from batch.sweep import Sweep, run_sweep, sweep_cost
from batch.tagged import scenario_from_tags

__all__ = [
    "Mose",
    "Replicates",
    "Sensitivity",
    "Sweep",
    "calibrate",
    "load_result",
    "plan",
    "reproduce",
    "run_mose",
    "run_replicates",
    "run_sensitivity",
    "run_sweep",
    "save_result",
    "scenario_from_tags",
    "sweep_cost",
]
