"""The main screen's rows, from top to bottom. They draw the screen's state and keep none."""
