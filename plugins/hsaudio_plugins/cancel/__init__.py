"""Heart-sound cancellers, one to a module."""
