"""From any result to its report or its figures."""

from os import PathLike
from pathlib import Path

from matplotlib.figure import Figure

from batch import Replicates
from batch.folders import folder_errors
from visualization.page import Chart, Page
from visualization.run_report import run_page

Reportable = Replicates


def write_report(result: Reportable, folder: str | PathLike[str]) -> Path:
    """Write `report.html`, which needs no other file, and return its path. Never overwrites."""
    path = Path(folder, "report.html")
    html = page_for(result).html()
    with folder_errors(path):
        path.parent.mkdir(parents=True, exist_ok=True)
        with path.open("x", encoding="utf-8", newline="\n") as file:
            file.write(html)
    return path


def figures(result: Reportable) -> dict[str, Figure]:
    """The report's Matplotlib figures by name, to change or save."""
    return {part.name: part.draw() for part in page_for(result).parts if isinstance(part, Chart)}


def page_for(result: Reportable) -> Page:
    if isinstance(result, Replicates):
        return run_page(result)
    raise TypeError(f"There is no report for a {type(result).__name__}.")
