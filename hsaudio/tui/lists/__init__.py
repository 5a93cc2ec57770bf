"""The list of sessions, and the work list of a session or a folder."""

from hsaudio.tui.lists.sessions import SessionsScreen
from hsaudio.tui.lists.work_list import WorkListScreen

__all__ = ["SessionsScreen", "WorkListScreen"]
