"""Estimators for nesting-beach data. They cannot tell field data from simulated data."""

from analysis.abundance import adults_state_space
from analysis.climate import candidate_covariates, climate_cycle, yearly_index
from analysis.errors import DataError
from analysis.exponential_trend import trend
from analysis.indicators import (
    adults_from_nesters,
    adults_from_nests,
    moving_trends,
    neophyte_share,
)
from analysis.pva.bycatch import bycatch
from analysis.pva.classical import pva_classical
from analysis.pva.climate_based import pva_climate
from analysis.reading.climate import read_climate
from analysis.reading.counts import read_counts, read_lengths, read_stock_recruits
from analysis.reading.nights import read_nights
from analysis.reading.tags import read_tags
from analysis.recruitment.fit import stock_recruit
from analysis.recruitment.simulation import simulate_stock_recruit
from analysis.remigrants.fit import remigration
from analysis.remigrants.model import simulate_remigration
from analysis.result import Result
from analysis.richards.fit import season
from analysis.richards.simulation import simulate_season
from analysis.tagging.fit import tags

__all__ = [
    "DataError",
    "Result",
    "adults_from_nesters",
    "adults_from_nests",
    "adults_state_space",
    "bycatch",
    "candidate_covariates",
    "climate_cycle",
    "moving_trends",
    "neophyte_share",
    "pva_classical",
    "pva_climate",
    "read_climate",
    "read_counts",
    "read_lengths",
    "read_nights",
    "read_stock_recruits",
    "read_tags",
    "remigration",
    "season",
    "simulate_remigration",
    "simulate_season",
    "simulate_stock_recruit",
    "stock_recruit",
    "tags",
    "trend",
    "yearly_index",
]
