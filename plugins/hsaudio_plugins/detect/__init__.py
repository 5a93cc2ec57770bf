"""Detectors, one to a module. Together they make a recording's assessment."""
