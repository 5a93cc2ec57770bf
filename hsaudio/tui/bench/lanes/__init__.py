"""The bench's rows, from top to bottom. They draw its state, and keep none."""
