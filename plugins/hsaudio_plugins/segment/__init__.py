"""Segmenters, one to a module."""
