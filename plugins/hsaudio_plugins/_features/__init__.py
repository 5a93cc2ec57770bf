"""The feature sets that classifiers learn from, one thesis to a module."""
