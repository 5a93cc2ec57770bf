"""Measures from nonlinear dynamics and higher-order statistics."""
