"""What the denoisers and cancellers share."""
