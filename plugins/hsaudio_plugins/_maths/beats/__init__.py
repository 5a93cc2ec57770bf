"""Beats and other stretches of a recording: where they lie, cutting them out, lining them up."""
