"""Fits the scores from which each finding is present, and below which it is absent."""
