"""Fits the few parameters of the classic segmenters."""
