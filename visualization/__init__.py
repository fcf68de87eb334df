"""Figures and reports."""

from visualization.reports import figures, write_report

__all__ = ["figures", "write_report"]
