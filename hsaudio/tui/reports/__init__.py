"""Choosing an analysis or a method, setting its options, and reading a report."""

from hsaudio.tui.reports.flow import choose_analysis, choose_method, show_change

__all__ = ["choose_analysis", "choose_method", "show_change"]
