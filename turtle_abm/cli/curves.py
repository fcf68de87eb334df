"""`stock-recruit`, `remigration` and `season`. Options reach the calls by name."""

from pathlib import Path
from typing import Annotated

import typer

from turtle_abm.cli import estimating as shared
from turtle_abm.cli import options
from turtle_abm.cli.estimating import climate_from, counts_from, deliver, given, option, reading
from turtle_abm.errors import InputError


def stock_recruit(
    context: typer.Context,
    file: shared.File,
    index: Annotated[Path | None, option("A climate index for a and b to follow.", "FILE")] = None,
    months: Annotated[str | None, option("Its months, as Dec-Feb.", "RANGE")] = None,
    cycle: Annotated[str | None, option("Use its cycle of this period.", "YEARS|auto")] = None,
    lags: Annotated[str, option("Its lag, or the lags to scan.", "RANGE")] = "0-10",
    window: Annotated[int, option("Years in a moving window.", "YEARS")] = 9,
    threshold: Annotated[float | None, option("Give the chance of more recruits.", "N")] = None,
    future_stock: Annotated[list[float] | None, option("A stock to predict for.", "N")] = None,
    future_years: Annotated[int, option("Years ahead to predict.", "N")] = 0,
    future_index: Annotated[list[float] | None, option("An index value to predict for.")] = None,
    json: shared.Json = False,
    out: options.Out = None,
    year: shared.YearColumn = None,
    stock: Annotated[str | None, reading("The column of the stock.")] = None,
    recruits: Annotated[str | None, reading("The column of recruits.")] = None,
    site: shared.Site = None,
    index_column: shared.IndexColumn = None,
    sheet: shared.Sheet = None,
    decimal: shared.Decimal = None,
    missing: shared.Missing = None,
    day_first: shared.DayFirst = None,
) -> None:
    """Fit recruits (hatchlings) to stock (nesters), with parameters that may follow the climate."""
    import analysis

    def estimate() -> analysis.Result:
        columns = given(context, "year stock recruits site sheet decimal missing")
        return analysis.stock_recruit(
            analysis.read_stock_recruits(file, **columns),
            index and analysis.yearly_index(climate_from(context, index, index_column), months),
            lags=shared.whole_range("--lags", lags),
            **given(context, "cycle window threshold future_stock future_years future_index"),
        )

    deliver(context, estimate)


def remigration(
    context: typer.Context,
    file: shared.File,
    sst: Annotated[Path | None, option("Sea temperature, or another index.", "FILE")] = None,
    months: Annotated[str | None, option("Its months.", "RANGE", show_default="Dec-Feb")] = None,
    first: Annotated[int | None, option("The first year to explain.", "YEAR")] = None,
    last: shared.Last = None,
    exclude: Annotated[list[int] | None, option("A year not to explain.", "YEAR")] = None,
    bootstrap: Annotated[int, option("Simulated series for the test.", "N")] = 199,
    forecast: Annotated[int, option("Years to forecast.", "N")] = 3,
    seed: options.Seed = 1,
    json: shared.Json = False,
    out: options.Out = None,
    year: shared.YearColumn = None,
    count: shared.CountColumn = None,
    site: shared.Site = None,
    site_column: shared.SiteColumn = None,
    index_column: shared.IndexColumn = None,
    sheet: shared.Sheet = None,
    decimal: shared.Decimal = None,
    missing: shared.Missing = None,
    day_first: shared.DayFirst = None,
) -> None:
    """Estimate survival and recruitment from yearly counts, and test for an effect of temperature."""
    import analysis

    deliver(
        context,
        lambda: analysis.remigration(
            counts_from(context),
            sst and climate_from(context, sst, index_column),
            **given(context, "months first last exclude bootstrap forecast seed"),
        ),
    )


def season(
    context: typer.Context,
    file: shared.File,
    bayes: Annotated[bool, typer.Option("--bayes", help="The hierarchical Bayesian fit.")] = False,
    model: Annotated[
        str, option("report is the Raine Island report's.", "counts|report")
    ] = "counts",
    form: Annotated[str | None, option("The curve's form.", "textbook|printed")] = None,
    start: Annotated[str | None, option("The season's first day, as 20-Dec.", "DAY")] = None,
    end: Annotated[str | None, option("Its last day.", "DAY")] = None,
    length: Annotated[
        list[str] | None, option("A sector's length, for counts per 100 m.", "SECTOR=METRES")
    ] = None,
    reference: Annotated[str | None, option("Give ratios against this sector.", "SECTOR")] = None,
    draws: Annotated[int, option("Draws in each of four chains.", "N")] = 2000,
    seed: options.Seed = 1,
    json: shared.Json = False,
    out: options.Out = None,
    date: Annotated[str | None, reading("The column of dates.")] = None,
    count: shared.CountColumn = None,
    site_column: shared.SiteColumn = None,
    sheet: shared.Sheet = None,
    decimal: shared.Decimal = None,
    missing: shared.Missing = None,
    day_first: shared.DayFirst = None,
) -> None:
    """Estimate a season's total nests or hatchlings from counts on a few nights."""
    import analysis

    try:
        lengths = {name: float(m) for name, _, m in (text.rpartition("=") for text in length or [])}
    except ValueError:
        raise InputError("--length takes a sector and its metres, as North=700.") from None
    columns = given(context, "date count site_column sheet decimal missing day_first")
    chosen = given(context, "bayes model form start end reference draws seed")
    deliver(
        context,
        lambda: analysis.season(analysis.read_nights(file, **columns), lengths=lengths, **chosen),
    )
