"""Segmentation by autocorrelation, after Pedrosa (2013)."""
