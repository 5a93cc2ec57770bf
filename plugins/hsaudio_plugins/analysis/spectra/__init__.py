"""The sound as a wave, a spectrum, or a picture of time and frequency."""
