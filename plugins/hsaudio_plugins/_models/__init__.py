"""The shipped networks, run by numpy alone. docs/models.md describes them."""
