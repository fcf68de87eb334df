"""`trend`, `pva classical`, `pva climate` and `bycatch`. Options reach the calls by name."""

from pathlib import Path
from typing import Annotated, Any

import typer

from turtle_abm.cli import estimating as shared
from turtle_abm.cli import options
from turtle_abm.cli.estimating import climate_from, counts_from, deliver, given, option
from turtle_abm.errors import InputError

pva = typer.Typer(no_args_is_help=True, help="Population viability analysis of yearly counts.")

OptionalFile = Annotated[
    Path | None, typer.Argument(help="A CSV, text or Excel file.", show_default=False)
]
Take = Annotated[list[float] | None, option("Nesters lost each year. Repeat for more.", "N")]
Deaths = Annotated[list[float] | None, option("Turtles killed each year. Repeat for more.", "N")]
FemaleShare = Annotated[float, option("Share of those killed that are female.")]
MaturityAge = Annotated[float, option("Age at first breeding.", "YEARS")]
Threshold = Annotated[float, option("Quasi-extinction, as a share of the start.")]


def trend(
    context: typer.Context,
    file: shared.File,
    first: shared.First = None,
    last: shared.Last = None,
    window: Annotated[int | None, option("Use only this many last years.", "YEARS")] = None,
    breeding_probability: Annotated[
        float | None, option("Share of adults that nest in a year. With it, estimate adults.", "P")
    ] = None,
    detection: Annotated[float, option("Share of nesters or nests that you count.", "P")] = 1,
    nests_per_female: shared.NestsPerFemale = 1,
    breeding_cv: Annotated[float, option("Your doubt in that probability, as SD / mean.")] = 0,
    detection_cv: Annotated[float, option("Your doubt in the detection, as SD / mean.")] = 0,
    seed: options.Seed = 1,
    json: shared.Json = False,
    out: options.Out = None,
    year: shared.YearColumn = None,
    count: shared.CountColumn = None,
    site: shared.Site = None,
    site_column: shared.SiteColumn = None,
    sheet: shared.Sheet = None,
    decimal: shared.Decimal = None,
    missing: shared.Missing = None,
) -> None:
    """The trend of yearly counts, and the adults behind them."""
    import analysis

    names = "first last window breeding_probability detection nests_per_female breeding_cv "
    names += "detection_cv seed"
    deliver(context, lambda: analysis.trend(counts_from(context), **given(context, names)))


@pva.command()
def classical(
    context: typer.Context,
    file: OptionalFile = None,
    n0: Annotated[float | None, option("Nesters at the start.", "N")] = None,
    mu: Annotated[float | None, option("Mean log growth, in place of a file.")] = None,
    variance: Annotated[float | None, option("Its variance, in place of a file.")] = None,
    nests_per_female: shared.NestsPerFemale = 1,
    running_sum: Annotated[int, option("Years to add together.", "YEARS")] = 1,
    zero: Annotated[float | None, option("Nesters to count in place of a zero.")] = None,
    first: shared.First = None,
    last: shared.Last = None,
    take: Take = None,
    deaths: Deaths = None,
    adult_equivalent: Annotated[float, option("Adults per turtle killed: see bycatch.")] = 1,
    female_share: FemaleShare = 0.5,
    years: Annotated[
        int | None, option("How far to project.", "N", show_default="three generations")
    ] = None,
    maturity_age: MaturityAge = 25,
    adult_survival: Annotated[float, option("For the generation time.")] = 0.9,
    threshold: Threshold = 0.5,
    runs: Annotated[int, option("Simulated futures.", "N")] = 10_000,
    seed: options.Seed = 1,
    json: shared.Json = False,
    out: options.Out = None,
    year: shared.YearColumn = None,
    count: shared.CountColumn = None,
    site: shared.Site = None,
    site_column: shared.SiteColumn = None,
    sheet: shared.Sheet = None,
    decimal: shared.Decimal = None,
    missing: shared.Missing = None,
) -> None:
    """Carry past growth forward, with a yearly take."""
    import analysis

    chosen = given(
        context,
        "n0 mu variance nests_per_female running_sum zero first last take deaths adult_equivalent "
        "female_share years maturity_age adult_survival threshold runs seed",
    )
    deliver(context, lambda: analysis.pva_classical(counts_from(context), **chosen))


@pva.command()
def climate(
    context: typer.Context,
    file: shared.File,
    index: Annotated[Path, option("The climate index of the hatch year.", "FILE")],
    months: Annotated[
        str | None, option("Its months, as Dec-Feb.", "RANGE", show_default="all")
    ] = None,
    lags: Annotated[
        str, option("The age at first breeding, or ages to search.", "RANGE")
    ] = "10-30",
    covariate: Annotated[
        list[Path] | None, option("An index of the nesters' climate. Repeat for more.", "FILE")
    ] = None,
    covariate_months: Annotated[
        list[str] | None, option("Months to try for it. Repeat for more.", "RANGE")
    ] = None,
    covariate_lag: Annotated[int, option("Years from those months to nesting.", "YEARS")] = 1,
    covariate_trend: Annotated[
        str, option("Its future: none, linear, or a file by year.", "none|linear|FILE")
    ] = "none",
    nests_per_female: shared.NestsPerFemale = 1,
    recent_years: Annotated[int, option("N0 is the mean of this many last counts.", "N")] = 4,
    first: shared.First = None,
    last: shared.Last = None,
    take: Take = None,
    take_growth: Annotated[
        list[float] | None, option("r in Eq. 7.", "R", show_default="0, 0.01, 0.03, 0.05")
    ] = None,
    years: Annotated[
        int | None, option("How far to forecast.", "N", show_default="the lag")
    ] = None,
    threshold: Threshold = 0.5,
    runs: Annotated[int, option("Simulated futures.", "N")] = 1000,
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
    """Forecast from the climate of the years in which the nesters hatched."""
    import analysis

    def estimate() -> analysis.Result:
        counts, future = counts_from(context), covariate_trend
        if future.lower() not in ("none", "linear"):
            future = analysis.yearly_index(climate_from(context, Path(future)), lag=covariate_lag)
        return analysis.pva_climate(
            counts,
            analysis.yearly_index(climate_from(context, index, index_column), months),
            covariates=analysis.candidate_covariates(
                [climate_from(context, path) for path in covariate or []],
                covariate_months or [],
                lag=covariate_lag,
            ),
            lags=shared.whole_range("--lags", lags),
            covariate_trend=future,
            **given(context, "nests_per_female recent_years first last take take_growth"),
            **given(context, "years threshold runs seed"),
        )

    deliver(context, estimate)


def bycatch(
    context: typer.Context,
    file: OptionalFile = None,
    growth: Annotated[
        tuple[float, float, float] | None, option("The von Bertalanffy curve.", "L_INF K T0")
    ] = None,
    age: Annotated[float | None, option("The typical age caught, in place of a curve.")] = None,
    maturity_age: MaturityAge = 25,
    survival: Annotated[
        list[str] | None, option("Yearly, until maturity; or from each age.", "S|AGE:S")
    ] = None,
    deaths: Deaths = None,
    female_share: FemaleShare = 0.5,
    nests_per_female: shared.NestsPerFemale = 4,
    seed: options.Seed = 1,
    json: shared.Json = False,
    out: options.Out = None,
    length: Annotated[str | None, shared.reading("The column of carapace lengths.")] = None,
    sheet: shared.Sheet = None,
    decimal: shared.Decimal = None,
    missing: shared.Missing = None,
) -> None:
    """Turn turtles killed at sea into adult and nester equivalents, from their lengths."""
    import analysis

    chosen: dict[str, Any] = given(
        context, "growth age maturity_age deaths female_share nests_per_female seed"
    )
    try:
        pairs = (text.rpartition(":") for text in survival or [])
        chosen["survival"] = {float(start or 0): float(value) for start, _, value in pairs} or None
    except ValueError:
        raise InputError("--survival takes a number, or an age and a number, as 13:0.85.") from None
    reading = given(context, "length sheet decimal missing")
    deliver(
        context, lambda: analysis.bycatch(file and analysis.read_lengths(file, **reading), **chosen)
    )
