"""A virtual sea-turtle population and its monitoring (the GSTABM of Piacenza 2016), in Mesa."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from turtle_abm.demography import life_table
    from turtle_abm.errors import PopulationExplosionError, ScenarioError, TurtleError
    from turtle_abm.model import TurtleModel
    from turtle_abm.parameters import Removal
    from turtle_abm.rules import Rules
    from turtle_abm.scenario import Scenario
    from turtle_abm.scenario_file import load_scenario, scenario_to_toml
    from turtle_abm.turtle import Turtle

__all__ = [
    "PopulationExplosionError",
    "Removal",
    "Rules",
    "Scenario",
    "ScenarioError",
    "Turtle",
    "TurtleError",
    "TurtleModel",
    "life_table",
    "load_scenario",
    "scenario_to_toml",
]

# Mesa and Numba take seconds to import, and `--help` needs neither: names load on first use.
_MODULES = {
    "PopulationExplosionError": "errors",
    "Removal": "parameters",
    "Rules": "rules",
    "Scenario": "scenario",
    "ScenarioError": "errors",
    "Turtle": "turtle",
    "TurtleError": "errors",
    "TurtleModel": "model",
    "life_table": "demography",
    "load_scenario": "scenario_file",
    "scenario_to_toml": "scenario_file",
}


def __getattr__(name: str) -> Any:
    if name not in _MODULES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(f"{__name__}.{_MODULES[name]}"), name)


def __dir__() -> list[str]:
    return __all__
