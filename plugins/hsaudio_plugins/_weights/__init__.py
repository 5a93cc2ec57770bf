"""The shipped model files, their credits and their loader."""
