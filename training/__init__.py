"""Rebuilds each shipped model from a data folder. The product never imports this package."""
