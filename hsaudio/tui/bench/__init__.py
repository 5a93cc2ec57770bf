"""The main screen: one recording to see, hear and mark."""
