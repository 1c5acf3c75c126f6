"""A fitted model as an offline page. `fpi_topics.report.plots` has the main charts for matplotlib."""

from fpi_topics.report.page import write_report

__all__ = ["write_report"]
