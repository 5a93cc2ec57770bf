"""Sound coming in: from a microphone to a file."""
