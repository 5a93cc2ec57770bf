"""What a user can do to a recording: derive, cache, edit, undo."""
