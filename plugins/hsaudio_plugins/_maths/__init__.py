"""Mathematics that several built-in methods share, by subject."""
