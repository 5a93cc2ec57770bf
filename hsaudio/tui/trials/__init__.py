"""Blind listening trials."""
