"""The shipped networks, run by numpy alone: a folder for each, and the layers that they share."""
