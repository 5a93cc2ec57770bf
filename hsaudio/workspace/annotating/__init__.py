"""A person's work on marks: editing, undoing, checking, importing and exporting."""
