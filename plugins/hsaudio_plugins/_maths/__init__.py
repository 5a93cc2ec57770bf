"""Mathematics that the built-in methods share."""
