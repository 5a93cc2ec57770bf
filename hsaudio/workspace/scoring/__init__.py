"""Scoring marks against a reference, and denoisers against a known sound."""
