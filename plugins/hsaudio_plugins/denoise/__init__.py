"""Denoisers, one to a module."""
