"""Transforms that show frequency against time, and what is read off them."""
