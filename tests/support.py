"""Small scenarios and process helpers that several tests share."""

import os
import subprocess
import sys
import time
from pathlib import Path

import psutil
import pytest

from turtle_abm import Scenario, TurtleModel, load_scenario

SHORT = {"timeline.years": 40, "timeline.burn_in": 5, "scale": 0.05}
SHORT_HARVEST = SHORT | {"removals.older.first_year": 15, "removals.older.last_year": 25}


def field_data(name):
    """Other people's data, which the project does not ship. See docs/architecture.md."""
    default = Path(__file__).parents[2] / "shared" / "data"
    path = Path(os.environ.get("TURTLE_ABM_DATA", default), name)
    if not path.exists():
        pytest.skip(f"the field data {name} is not here")
    return path


def short_harvest(**values):
    return load_scenario("harvest-older", SHORT_HARVEST | values)


def as_options(values):
    return [part for key, value in values.items() for part in ("--set", f"{key}={value}")]


def short_lived(values=None):
    """A made-up species that turns over quickly, so that few agents show every rule at work."""
    return Scenario().with_values(
        {
            "timeline.years": 16,
            "timeline.burn_in": 1,
            "stages.pelagic_age": 1,
            "stages.neritic_age": 2,
            "stages.subadult_age": 3,
            "stages.maximum_age": 12,
            "maturity.minimum_age": 4,
            "maturity.mean_age": 6,
            "survival.neritic": 0.6,
            "survival.subadult": 0.7,
            "survival.adult": 0.85,
            "reproduction.clutch_frequency": 2,
            "reproduction.female_eggs": 9,
            "reproduction.nester_capacity": 12,
            "reproduction.density_dependence": 0.3,
            "breeding.pattern": "series",
            "breeding.series": [0.3, 0.6, 0.45],
            "initial.structure": "stable",
            "initial.adults": 30,
        }
        | (values or {})
    )


def finished(scenario, **arguments):
    model = TurtleModel(scenario, **{"run_seed": 1} | arguments)
    model.run_model()
    return model


def start_command(*arguments, **options):
    """The installed command, as a process of its own."""
    code = "from turtle_abm.cli import main; main()"
    return subprocess.Popen(
        [sys.executable, "-P", "-c", code, *map(str, arguments)],
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
        text=True,
        **options,
    )


def wait_until(condition, seconds=120):
    deadline = time.monotonic() + seconds
    while not (result := condition()):
        assert time.monotonic() < deadline, "gave up waiting"
        time.sleep(0.05)
    return result


def workers_of(process):
    children = psutil.Process(process.pid).children(recursive=True)
    return [child for child in children if "popen_loky" in " ".join(child.cmdline())]


def has_ended(process):
    try:
        return not process.is_running() or process.status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True


def small_sweep(**keys):
    vary = {"survival.adult": [0.85, 0.9, 0.95], "removals.older.share": [0.05, 0.2]}
    return {"set": SHORT_HARVEST, "vary": vary, "replicates": 4} | keys


def files_in(folder):
    paths = (path for path in folder.rglob("*") if path.is_file() and path.name != ".lock")
    return {path.relative_to(folder): path.read_bytes() for path in paths}
