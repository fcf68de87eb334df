"""Options that several commands share."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from turtle_abm.errors import ScenarioError

if TYPE_CHECKING:
    from turtle_abm.scenario import Scenario

ScenarioName = Annotated[
    str, typer.Argument(metavar="[SCENARIO]", help="A TOML file, or a preset from `scenarios`.")
]
Engine = Annotated[
    str,
    typer.Option(metavar="fast|agents", help="Counts and arrays, or a Mesa agent per turtle."),
]
Replicates = Annotated[int, typer.Option(min=1, metavar="N", help="Independent runs.")]
Seed = Annotated[
    int, typer.Option(min=0, metavar="S", help="The same seed gives the same results.")
]
Scale = Annotated[
    float | None,
    typer.Option(metavar="X", help="Multiply the starting numbers and the nester capacity."),
]
Settings = Annotated[
    list[str] | None,
    typer.Option("--set", metavar="KEY=VALUE", help="Change a parameter: survival.adult=0.9."),
]
Workers = Annotated[
    int | None, typer.Option(min=1, metavar="N", help="Processes.", show_default="all cores")
]
Out = Annotated[
    Path | None,
    typer.Option(metavar="DIR", help="Folder for the results.", show_default="under results/"),
]


def changed_values(settings: list[str] | None, scale: float | None) -> dict[str, Any]:
    from turtle_abm.toml_file import parse_value

    values = {}
    for setting in settings or []:
        key, equals, text = (part.strip() for part in setting.partition("="))
        if not (key and equals):
            raise ScenarioError(
                f"--set takes KEY=VALUE, as in survival.adult=0.9, not {setting!r}."
            )
        values[key] = text if key in ("name", "description") else parse_value(text)
    return values if scale is None else values | {"scale": scale}


def key_and_range(text: str) -> tuple[str, tuple[float, float] | None]:
    key, equals, span = text.partition("=")
    if not equals:
        return key, None
    try:
        low, high = map(float, span.split(":"))
    except ValueError:
        raise ScenarioError(
            f"A range is KEY=LOW:HIGH, as in survival.adult=0.9:0.95, not {text!r}."
        ) from None
    return key, (low, high)


def chosen_scenario(name: str, settings: list[str] | None, scale: float | None) -> "Scenario":
    from turtle_abm.scenario_file import load_scenario

    return load_scenario(name, changed_values(settings, scale))
