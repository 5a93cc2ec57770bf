"""Analyses, one to a module."""
