"""The listening network, and what is made of its output."""
