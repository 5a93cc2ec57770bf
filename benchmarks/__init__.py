"""Scripts that reproduce each figure in the docs."""
