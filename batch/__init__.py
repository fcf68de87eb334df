"""Experiments on the model: replicates, their summaries, and stored results."""

from batch.replicates import Replicates, run_replicates
from batch.reproduce import reproduce

__all__ = ["Replicates", "reproduce", "run_replicates"]
