"""Results as HTML: a page that needs no other file, and pieces for a notebook."""
