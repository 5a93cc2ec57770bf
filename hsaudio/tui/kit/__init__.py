"""What screens are built from, and the services that they are given."""
