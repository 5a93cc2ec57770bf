"""Listing sessions, and adding files and new recordings to them."""
