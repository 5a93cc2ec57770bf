"""The timing and shape of the beats, one by one and together."""
