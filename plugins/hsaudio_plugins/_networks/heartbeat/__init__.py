"""The heartbeat network: the phase of the beat, and what else can be heard in it."""
