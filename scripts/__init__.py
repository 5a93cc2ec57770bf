"""Scripts that make the pictures and examples in the repository, and check the wheel."""
