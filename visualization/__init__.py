"""Figures, reports and the browser view."""

from visualization.app.server import view
from visualization.reports import figures, write_report

__all__ = ["figures", "view", "write_report"]
