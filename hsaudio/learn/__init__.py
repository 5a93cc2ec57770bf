"""Users' own classifiers, evaluated by subject."""
