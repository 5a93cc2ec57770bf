"""Measures of chaos and complexity."""
