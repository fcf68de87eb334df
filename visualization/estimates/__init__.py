"""The reports on estimators' results."""

from analysis import Result
from visualization.estimates import bycatch, classical, climate, trend
from visualization.page import Page

_PAGES = {
    "trend": trend.page,
    "pva classical": classical.page,
    "pva climate": climate.page,
    "bycatch": bycatch.page,
}


def estimate_page(result: Result) -> Page:
    return _PAGES[result.method](result)
