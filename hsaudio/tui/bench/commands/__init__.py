"""All that a key can do on the bench, a module to each heading of the help."""
