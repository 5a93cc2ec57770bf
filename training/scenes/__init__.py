"""Hearts, findings and noises, from which the networks' examples are made."""
