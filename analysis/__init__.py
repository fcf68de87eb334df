"""Estimators for nesting-beach data. They cannot tell field data from simulated data."""

from analysis.errors import DataError
from analysis.indicators import (
    adults_from_nesters,
    adults_from_nests,
    moving_trends,
    neophyte_share,
)

__all__ = [
    "DataError",
    "adults_from_nesters",
    "adults_from_nests",
    "moving_trends",
    "neophyte_share",
]
