"""Analyses, one to a module, in folders by subject."""
