"""The insides of the theses' segmenters: a folder for each, and what they share."""
