"""hsaudio's built-in methods. Reach them by name through hsaudio; nothing here is public."""
