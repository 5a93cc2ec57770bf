"""Sound as recorders, phones and browsers encode it."""
