"""`calibrate` and `plan`."""

from pathlib import Path
from typing import Annotated, Any

import typer

from turtle_abm.cli import estimating as shared
from turtle_abm.cli import options
from turtle_abm.cli.display import note_if_compiling, progress_bar
from turtle_abm.cli.estimating import counts_from, deliver, given, option
from turtle_abm.errors import InputError


def calibrate(
    context: typer.Context,
    file: shared.File,
    scenario: Annotated[
        str, option("The life history, in calendar years.", "SCENARIO")
    ] = "undisturbed",
    fit: Annotated[
        list[str] | None,
        option(
            "A parameter to fit. Repeat for more.",
            "KEY[=LOW:HIGH]",
            show_default="capacity and harvest",
        ),
    ] = None,
    harvest_start: Annotated[int | None, option("When the past harvest began.", "YEAR")] = None,
    harvest_end: Annotated[int | None, option("Its last year.", "YEAR")] = None,
    beach_share: Annotated[float, option("This beach's share of all nesting.", "P")] = 1,
    detection: Annotated[float, option("Share of nesters or nests that you count.", "P")] = 1,
    nests_per_female: shared.NestsPerFemale = 1,
    last: Annotated[int | None, option("Fit to this year, and hold out the rest.", "YEAR")] = None,
    take: Annotated[
        list[float] | None, option("A future: this share of older turtles is lost each year.", "P")
    ] = None,
    futures: Annotated[
        Path | None, option("More futures, as removals.", "FILE", "--options")
    ] = None,
    years: Annotated[int, option("How far to project.", "N")] = 50,
    threshold: Annotated[
        float, option("Risk is of ending under this share of today's adults.")
    ] = 0.5,
    settings: options.Settings = None,
    replicates: Annotated[int, option("Histories to simulate.", "N")] = 6000,
    seed: options.Seed = 1,
    workers: options.Workers = None,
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
    """Fit the model to your yearly counts, and project it under management options."""
    import batch

    def estimate() -> Any:
        note_if_compiling()
        with progress_bar("Simulating") as progress:
            return batch.calibrate(
                counts_from(context),
                options.chosen_scenario(scenario, settings, None),
                fit=dict(map(options.key_and_range, fit or [])),
                options=futures,
                progress=progress,
                **given(
                    context, "harvest_start harvest_end beach_share detection nests_per_female"
                ),
                **given(context, "last take years threshold replicates seed workers"),
            )

    deliver(context, estimate)


def plan(
    context: typer.Context,
    population: Annotated[
        str,
        typer.Argument(metavar="[SCENARIO|FOLDER]", help="A scenario, or a calibration's folder."),
    ] = "undisturbed",
    decline: Annotated[float, option("The share of adults lost each year.", "P")] = 0.03,
    power: Annotated[float, option("The chance of detecting it that you want.", "P")] = 0.8,
    alpha: Annotated[float, option("The level of the one-sided test.", "P")] = 0.05,
    designs: Annotated[Path | None, option("Designs to compare, with their costs.", "FILE")] = None,
    adults: Annotated[float | None, option("Adult females who use the beach.", "N")] = None,
    longest: Annotated[int, option("The most years to consider.", "N")] = 60,
    settings: options.Settings = None,
    replicates: Annotated[int, option("Beaches to simulate.", "N")] = 1000,
    seed: options.Seed = 1,
    workers: options.Workers = None,
    json: shared.Json = False,
    out: options.Out = None,
) -> None:
    """Find the years of monitoring that it takes to detect a decline, and the cheapest design."""
    import batch

    def estimate() -> Any:
        if (stored := Path(population).is_dir()) and settings:
            raise InputError("--set changes a scenario. Give it to calibrate, and plan from that.")
        source = (
            batch.load_result(population)
            if stored
            else options.chosen_scenario(population, settings, None)
        )
        note_if_compiling()
        with progress_bar("Simulating") as progress:
            names = "decline power alpha designs adults longest replicates seed workers"
            return batch.plan(source, progress=progress, **given(context, names))

    deliver(context, estimate)
