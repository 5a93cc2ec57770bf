"""Recordings set against each other, and the numbers that classifiers learn from."""
