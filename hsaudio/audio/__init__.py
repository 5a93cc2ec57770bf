"""Sound out and in: the player, the recorder and their routes."""
