"""Synthetic recordings with known marks, for the demo and as known answers for tests."""

from hsaudio.synthetic.demos import DEMOS
from hsaudio.synthetic.heart import Heart, Synthesis, synthesize

__all__ = ["DEMOS", "Heart", "Synthesis", "synthesize"]
