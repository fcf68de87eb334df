"""From any result to its report or its figures."""

from collections.abc import Callable
from os import PathLike
from pathlib import Path
from typing import Any

from matplotlib.figure import Figure

from analysis import Result
from batch import Mose, Replicates, Sensitivity, Sweep
from batch.folders import FolderError, whole_file
from visualization.estimates import estimate_page
from visualization.mose_report import mose_page
from visualization.page import Chart, Page
from visualization.run_report import run_page
from visualization.sensitivity_report import sensitivity_page
from visualization.sweep_report import sweep_page

Reportable = Replicates | Mose | Sweep | Sensitivity | Result

_PAGES: dict[type, Callable[[Any], Page]] = {
    Replicates: run_page,
    Result: estimate_page,
    Mose: mose_page,
    Sweep: sweep_page,
    Sensitivity: sensitivity_page,
}


def write_report(result: Reportable, folder: str | PathLike[str]) -> Path:
    """Write `report.html`, which needs no other file, and return its path. Never overwrites."""
    path = Path(folder, "report.html")
    if path.exists():
        raise FolderError(f"{path} already exists, and results are never overwritten.")
    html = page_for(result).html()
    with whole_file(path) as draft:
        draft.write_text(html, encoding="utf-8", newline="\n")
    return path


def figures(result: Reportable) -> dict[str, Figure]:
    """The report's Matplotlib figures by name, to change or save."""
    return {part.name: part.draw() for part in page_for(result).parts if isinstance(part, Chart)}


def page_for(result: Reportable) -> Page:
    if type(result) in _PAGES:
        return _PAGES[type(result)](result)
    raise TypeError(f"There is no report for a {type(result).__name__}.")
