"""The versions of a recording that can be heard, and blind trials between them."""
