"""Trains the heartbeat network."""
