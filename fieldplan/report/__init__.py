"""The plan as one HTML page that needs no network. It reads without JavaScript, which adds zoom and choice."""

from fieldplan.report.page import notebook_html, report_html

__all__ = ["notebook_html", "report_html"]
