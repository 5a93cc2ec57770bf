"""Sessions, marks, settings and the cache on disk."""
