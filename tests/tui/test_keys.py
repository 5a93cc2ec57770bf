import pytest
from textual.binding import Binding

from hsaudio.tui.bench.screen import BenchScreen
from hsaudio.tui.lists import SessionsScreen, WorkListScreen
from hsaudio.tui.lists.rows import RowList
from hsaudio.tui.recorder import RecordScreen
from hsaudio.tui.reports.report_screen import ReportScreen
from hsaudio.tui.reports.table_view import TableView
from hsaudio.tui.reports.views import FigureView, PartView

SCREENS = (BenchScreen, SessionsScreen, WorkListScreen, RecordScreen, ReportScreen)


@pytest.mark.parametrize("owner", [*SCREENS, RowList, PartView, TableView, FigureView])
def test_nothing_needs_a_chord_that_terminals_swallow(owner):
    bindings = list(Binding.make_bindings(owner.BINDINGS))
    swallowed = ("ctrl+", "alt+", "super+")
    reachable = {each.action for each in bindings if not each.key.startswith(swallowed)}
    assert reachable == {each.action for each in bindings} != set()
