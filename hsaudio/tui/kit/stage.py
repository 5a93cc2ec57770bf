"""What the bench offers to the screens that open over it."""

from collections.abc import Sequence
from pathlib import Path
from typing import Protocol

from hsaudio.model import Image, Marks, Plot
from hsaudio.model.spans import Span
from hsaudio.plugin.method import Method


class Stage(Protocol):
    """The open recording, and the ways to point at it."""

    @property
    def path(self) -> Path:
        """The open recording."""

    @property
    def paths(self) -> Sequence[Path]:
        """The list that it is part of."""

    @property
    def marks(self) -> Marks | None:
        """The working set, or None while the segmenter is still at work."""

    @property
    def selection(self) -> Span | None:
        """The selected stretch."""

    @property
    def beat_span(self) -> Span | None:
        """The beat under the cursor."""

    def go_to(self, time_s: float) -> None:
        """Move the cursor."""

    def open_path(self, path: Path) -> None:
        """Open another recording."""

    def shade(self, highlights: Marks) -> None:
        """Shade a report's highlights, which the loop key then loops."""

    def pin(self, figure: Image | Plot, method: Method) -> None:
        """Show a figure on TIME_AXIS: an image as the panel, a plot over the waveform."""
