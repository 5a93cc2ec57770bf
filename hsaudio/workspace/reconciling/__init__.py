"""Setting one's marks against someone else's, and ruling on each difference."""
