"""Labels in rows of text, as people and the usual annotation tools lay them out."""
