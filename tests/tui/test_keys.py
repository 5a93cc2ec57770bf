import pytest
from textual.binding import Binding

from hsaudio.tui.analyses.report_screen import ReportScreen
from hsaudio.tui.analyses.table_view import TableView
from hsaudio.tui.analyses.views import FigureView, PartView
from hsaudio.tui.library import SessionsScreen, WorkListScreen
from hsaudio.tui.library.rows import RowList
from hsaudio.tui.main.screen import MainScreen
from hsaudio.tui.recording import RecordScreen

SCREENS = (MainScreen, SessionsScreen, WorkListScreen, RecordScreen, ReportScreen)


@pytest.mark.parametrize("owner", [*SCREENS, RowList, PartView, TableView, FigureView])
def test_nothing_needs_a_chord_that_terminals_swallow(owner):
    bindings = list(Binding.make_bindings(owner.BINDINGS))
    swallowed = ("ctrl+", "alt+", "super+")
    reachable = {each.action for each in bindings if not each.key.startswith(swallowed)}
    assert reachable == {each.action for each in bindings} != set()
