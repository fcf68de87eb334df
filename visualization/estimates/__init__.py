"""The reports on estimators' results."""

from analysis import Result
from visualization.estimates import (
    bycatch,
    calibration,
    classical,
    climate,
    plan,
    recruitment,
    remigration,
    season,
    tags,
    trend,
)
from visualization.page import Page

_PAGES = {
    "trend": trend.page,
    "pva classical": classical.page,
    "pva climate": climate.page,
    "stock-recruit": recruitment.page,
    "remigration": remigration.page,
    "season": season.page,
    "tags": tags.page,
    "calibrate": calibration.page,
    "plan": plan.page,
    "bycatch": bycatch.page,
}


def estimate_page(result: Result) -> Page:
    return _PAGES[result.method](result)
