import asyncio
import json
from contextlib import asynccontextmanager
from pathlib import Path
from unittest.mock import Mock

import pytest
from textual.screen import Screen

from hsaudio.audio.player import Player
from hsaudio.formats.audio import write_wav
from hsaudio.model import Image
from hsaudio.plugin.method import Description, Method
from hsaudio.render.look import Look
from hsaudio.tui.app import HsaudioApp, Start
from hsaudio.tui.kit.stage import Stage
from hsaudio.tui.reports import choose_analysis, choose_method
from hsaudio.tui.reports.options_form import OptionsForm
from hsaudio.tui.reports.report_screen import ReportScreen
from hsaudio.tui.reports.request import Reading, Request
from hsaudio.workspace.workers.pool import WorkerPool
from hsaudio.workspace.workspace import Outcome, Setup, Workspace
from tests.awkward_report import awkward_report
from tests.rigs.app import Driver
from tests.rigs.burst import burst

IMPORTS = """
import time
from dataclasses import dataclass
from typing import Literal
from hsaudio.plugin import *
"""
PLUGINS = {
    "probe": '''
@dataclass(frozen=True)
class Probe(Analysis):
    """Shows [b]old brackets."""
    question = "Is it a test?"
    gain: float = option(1.0, "Multiplies.", low=0, high=10)
    side: Literal["left", "right"] = option("left", "Which side.")

    def run(self, job):
        job.warn("a [/warning]")
        rows = [(number, self.gain * value) for number, value in enumerate((5, 9, 7), 1)]
        columns = [Column("beat"), Column("size_ms", 0, trend=True)]
        title = f"{self.side} from {job.start_s:g} to {job.end_s:g}"
        axes = TIME_AXIS, Axis("pitch", "Hz"), Axis("level")
        return Report(
            Table(title, columns, rows, times_s=[1, 2, 3]),
            Image("Heat", [[0, 2], [0, 1]], [4, 6], [50, 100], *axes),
            notes="A note.",
            highlights=[Mark(1, 2, "murmur")],
        )
''',
    "telling": """
class Telling(Analysis):
    def run(self, job):
        lines = Table("Plain", [Column("what")], [["hum"], ["knock"]], times_s=[1, 4])
        marks = [Mark(1, 2, "noise", text="hum"), Mark(4, 5, "noise", text="knock")]
        return Report(Table("Wide", [Column("n")], [[1]]), lines, highlights=marks, hide_main=True)
""",
    "together": """
class Together(JointAnalysis):
    def run(self, jobs):
        places = range(len(jobs))
        points = Scatter("all", places, places, labels=[job.recording.name for job in jobs])
        return Report(Plot(f"{len(jobs)} points", [points], Axis("x"), Axis("y")))
""",
    "endless": """
class Endless(Analysis):
    def run(self, job):
        job.progress(0.25)
        time.sleep(60)
""",
    "raising": "class Raising(Analysis):\n    def run(self, job): raise KeyError('[oops')",
    "unloadable": "import no_such_module",
}


class BareApp(HsaudioApp):
    CSS_PATH = Path(__file__).parents[3] / "hsaudio/tui/app.tcss"

    def _first_screen(self):
        return Screen()


class Visit(Driver):
    """A user at the app, with a stand-in for the main screen."""

    def __init__(self, pilot, stage):
        super().__init__(pilot.app, pilot)
        self.stage = stage

    async def sees(self, text):
        await self.until(lambda: text in self.text)

    async def hears(self, text):
        await self.until(lambda: text in self.told)

    async def opens_picker(self):
        choose_analysis(self.app.services, self.stage)
        await self.sees("Is there a murmur?")

    async def runs(self, name, key="enter"):
        await self.opens_picker()
        await self.press(*name, key)

    async def is_back(self):
        await self.until(lambda: len(self.app.screen_stack) == 2)


@pytest.fixture(scope="module")
def pool_and_setup(tmp_path_factory):
    folder = tmp_path_factory.mktemp("plugins")
    for name, source in PLUGINS.items():
        (folder / f"{name}.py").write_text(IMPORTS + source, encoding="utf-8")
    setup = Setup(plugin_folders=(folder,))
    with WorkerPool(setup) as pool:
        yield pool, setup


@pytest.fixture
def visit(pool_and_setup, wav, normal):
    pool, setup = pool_and_setup
    paths = [wav, wav.with_name("second.wav"), wav.with_name("third.wav")]
    for path in paths[1:]:
        write_wav(path, normal.recording)
    stage = Mock(Stage, path=wav, paths=paths, marks=normal.marks, selection=None, beat_span=(2, 3))

    @asynccontextmanager
    async def start(look=Look.COLOUR, size=(80, 24), player=None):
        app = BareApp(Workspace(setup), pool, look, Start(), player=player or Player())
        async with app.run_test(size=size) as pilot:
            yield Visit(pilot, stage)

    return start


async def test_the_picker_narrows_and_names_a_broken_plugin(visit):
    async with visit() as user:
        await user.opens_picker()
        await user.press(*"old")
        await user.sees("Shows [b]old brackets.")
        await user.press("ctrl+u", *"unloadable", "enter")
        await user.sees("plugin unloadable")
        assert "spectrogram" not in user.text
        await user.press("escape")
        await user.is_back()


async def test_a_sorted_row_leads_to_its_time_and_the_report_waits_there(visit):
    async with visit(Look.ASCII) as user:
        await user.runs("probe")
        await user.sees("left from 0 to 10")
        assert "! a [/warning]" in user.text
        assert user.text.isascii()
        assert user.stage.shade.call_args.args[0][0].label == "murmur"
        await user.press("right", "s", "down", "enter")
        await user.is_back()
        user.stage.go_to.assert_called_once_with(3)
        await user.runs("")
        await user.sees("row 2 of 3 - highest size ms first")


async def test_the_last_report_runs_again_only_if_the_marks_have_changed(visit):
    async with visit(Look.ASCII) as user:
        await user.runs("beats")
        await user.sees("row 1 of 12")
        await user.press("down", "enter")
        await user.is_back()
        user.stage.marks = user.stage.marks[:10]
        await user.runs("")
        await user.sees("row 2 of 5")
        await user.press("enter")
        await user.is_back()
        user.stage.path.unlink()
        await user.runs("")
        await user.sees("row 2 of 5")


async def test_a_row_shades_its_own_highlights_and_a_hidden_part_stays_hidden(visit):
    async with visit() as user:
        await user.runs("telling")
        await user.sees("knock")
        assert "Wide" not in user.text
        await user.press("down", "enter")
        await user.is_back()
        assert [mark.start_s for mark in user.stage.shade.call_args.args[0]] == [4]


async def test_options_are_checked_and_the_beat_is_the_scope(visit):
    async with visit() as user:
        await user.opens_picker()
        await user.press(*"probe", "right", "tab")
        await user.sees("Multiplies.")
        await user.press(*"11", "enter")
        await user.sees("gain must be a number from 0 up to 10")
        await user.press("backspace", "0", "down", "right", "enter")
        await user.sees("right from 2 to 3")
        assert " 90" in user.text
        await user.press("o")
        await user.sees("[right]")
        await user.press("escape")
        await user.sees("right from 2 to 3")


async def test_a_figure_is_read_by_key_and_mouse_and_pinned(visit):
    async with visit(size=(160, 50)) as user:
        await user.runs("probe")
        await user.sees("A note.")
        await user.press("tab")
        await user.sees("time 6 s   pitch 50 Hz   level 2")
        await user.pilot.click("FigureView", offset=(10, 3))
        await user.sees("level 0  ")
        await user.press("p")
        await user.is_back()
        figure, method = user.stage.pin.call_args.args
        assert (type(figure), method) == (Image, Method("analysis", "probe"))


async def test_a_point_opens_the_recording_that_it_names(visit):
    async with visit() as user:
        await user.runs("together")
        await user.sees("the whole list")
        await user.press("enter")
        await user.sees("3 points")
        await user.press("right", "right", "enter")
        await user.is_back()
        user.stage.open_path.assert_called_once_with(user.stage.paths[2])


async def test_an_analysis_of_two_offers_the_next_recording_and_not_the_list(visit):
    async with visit() as user:
        await user.runs("change")
        await user.sees("second.wav")
        assert "the whole list" not in user.text
        await user.press("enter")
        await user.sees("normal.wav + second.wav")


async def test_export_never_overwrites(visit, tmp_path, monkeypatch):
    (tmp_path / "normal_probe.json").write_text("mine", encoding="utf-8")
    monkeypatch.chdir(tmp_path)
    async with visit() as user:
        await user.runs("probe")
        await user.sees("row 1 of 3")
        await user.press("x")
        await user.sees("normal_probe.csv")
        await user.press("tab", "enter")
        await user.hears("exists; choose another name")
        await user.sees("Export this part")
        await user.press(*"a.json", "enter")
        await user.hears("Wrote")
    assert (tmp_path / "normal_probe.json").read_text(encoding="utf-8") == "mine"
    assert len(json.loads((tmp_path / "a.json").read_bytes())["reports"][0]["parts"]) == 2


async def test_a_failing_or_endless_plugin_leads_back_to_the_picker(visit):
    async with visit() as user:
        await user.runs("raising")
        await user.hears("analysis raising failed: KeyError: '[oops'")
        await user.sees("Is there a murmur?")
        await user.press(*"endless", "enter")
        await user.sees("25%")
        pool = user.app.services.pool
        (process,) = (busy._child for busy in pool._all - {*pool._idle})
        await user.press("escape")
        await user.sees("Is there a murmur?")
        await user.until(lambda: process.poll() is not None)


async def test_the_method_form_gives_another_method_with_its_own_options(visit):
    async with visit() as user:
        chosen = []
        current = Method("canceller", "learned", {"strength": 0.5})
        choose_method(user.app.services, current, chosen.append)
        await user.sees("0.5")
        await user.press("right")
        await user.sees("Cuts out each heart sound")
        await user.press("down", *"0.25", "enter")
        await user.until(lambda: chosen)
    assert chosen == [Method("canceller", "prediction", {"strength": 0.25})]


@pytest.mark.parametrize("size", [(80, 24), (12, 5)])
async def test_every_part_of_an_awkward_report_takes_every_key(visit, size):
    async with visit(Look.COLOUR_256, size) as user:
        described = Description("analysis", "odd", "", ())
        request = Request(described, Method("analysis", "odd"), user.stage.path)
        reading = Reading(request, Outcome(awkward_report()))
        await user.app.push_screen(ReportScreen(user.app.services, reading, user.stage))
        views = list(user.app.screen.query("PartView"))
        for view in views:
            await user.until(lambda view=view: user.app.focused is view)
            await user.press("end", "pagedown", "s", "plus")
            assert "\x1b" not in user.text
            await user.press("tab")
    assert len(views) == len(reading.cursors) + 2  # the trends and the notes


async def test_the_users_models_are_offered_and_a_bad_one_is_named(visit, private_home):
    models = private_home / "config" / "models"
    models.mkdir(parents=True)
    (models / "valves.json").write_text("[]", encoding="utf-8")
    async with visit() as user:
        await user.runs("valves")
        await user.hears("valves.json")


async def test_a_long_choice_shows_the_neighbours_that_fit(visit):
    async with visit(Look.ASCII) as user:
        names = [f"denoiser-{number}" for number in range(9)]
        forms = [Description("denoiser", name, "", ()) for name in names]
        form = OptionsForm(user.app.services, forms, Method("denoiser", names[4]))
        await user.app.push_screen(form)
        await user.sees("~  denoiser-2  denoiser-3 [denoiser-4] denoiser-5  ~")


async def test_a_doubled_enter_or_click_closes_one_screen_only(visit):
    async with visit() as user:
        await user.opens_picker()
        await user.press(*"probe")
        burst(user.app, "enter", "enter")
        await user.sees("left from 0 to 10")
        view = user.app.focused
        for _ in range(2):
            view.post_message(view.Picked())
        await user.until(lambda: not view.is_attached)
        assert len(user.app.screen_stack) == 2


async def test_space_plays_from_the_cursor_whatever_loops_and_pauses(visit, speaker, normal):
    player = speaker.player
    player.select(normal.recording, normal.recording)
    player.loop([(6, 7)])
    async with visit(player=player) as user:
        await user.runs("probe")
        await user.sees("space play")
        await user.press("down", "space")
        await user.until(lambda: player.playing)
        speaker.hear(0.5)
        await user.press("space")
        assert (player.playing, player.position_s) == (False, pytest.approx(2.5, abs=0.01))
        assert "left from 0 to 10" in user.text


@pytest.mark.parametrize(("key", "sight"), [("enter", "left from 0 to 10"), ("tab", "Multiplies")])
async def test_a_choice_made_while_the_analyses_load_is_acknowledged_and_kept(visit, key, sight):
    async with visit() as user:
        services, may_load = user.app.services, asyncio.Event()
        catalogue = services.catalogue

        async def held_back():
            await may_load.wait()
            return await catalogue()

        services.catalogue = held_back
        choose_analysis(services, user.stage)
        await user.sees("Loading the analyses")
        burst(user.app, *"probe", key)
        await user.sees("Your choice runs as soon as")
        may_load.set()
        await user.sees(sight)


async def test_an_edited_plugin_runs_its_new_code_and_a_new_one_is_listed(visit, pool_and_setup):
    (folder,) = pool_and_setup[1].plugin_folders
    source = "class It(Analysis):\n    def run(self, job): return Report(Table('Edition {}', []))"
    async with visit() as user:
        await user.opens_picker()
        await user.press("escape")
        for edition in (1, 2):
            (folder / "edited.py").write_text(IMPORTS + source.format(edition), encoding="utf-8")
            await user.opens_picker()
            await user.press(*"edited")
            await user.sees("More")
            await user.press("enter")
            await user.sees(f"Edition {edition}")
            await user.press("escape")
            await user.is_back()
    (folder / "edited.py").unlink()
