"""The speaker, which makes sound in another process or across SSH, and the way to it."""
