"""The screen that records into a session."""

from hsaudio.tui.recording.screen import RecordScreen

__all__ = ["RecordScreen"]
