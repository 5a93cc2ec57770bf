"""The bench: the main screen, with one recording to see, hear and mark."""
