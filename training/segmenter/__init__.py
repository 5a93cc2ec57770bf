"""Trains the listening network, which finds heart sounds and murmurs."""
