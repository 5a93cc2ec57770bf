"""The screen that records into a session."""

from hsaudio.tui.recorder.screen import RecordScreen

__all__ = ["RecordScreen"]
