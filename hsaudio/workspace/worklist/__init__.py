"""Many recordings as a table: measured in the background, sorted and filtered."""
