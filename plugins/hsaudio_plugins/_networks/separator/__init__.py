"""The network that parts heart sound from the rest."""
