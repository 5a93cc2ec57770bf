"""What a screen shows of a recording, worked out without any screen."""
