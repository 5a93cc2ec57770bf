"""From a network's chances for each frame to beats that keep the order of the cycle."""
