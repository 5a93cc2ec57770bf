"""Blind listening trials, and practice."""
