import numpy as np
import soundfile
from hypothesis import given
from hypothesis import strategies as st
from rich.console import Console
from rich.segment import Segment
from rich.style import Style
from rich.text import Text
from textual.strip import Strip

from hsaudio.formats.audio import read_audio
from hsaudio.tui.kit.terse import terse
from tests.rigs.processes import HSAUDIO

CONSOLE = Console(color_system="truecolor", force_terminal=True)
COLOURS = st.sampled_from(["#010203", "#260530", "color(38)", "color(48)", "red", None])
RARELY = st.sampled_from([None, None, None, True])
STYLES = st.builds(Style, color=COLOURS, bgcolor=COLOURS, bold=RARELY, reverse=RARELY)
SEGMENTS = st.builds(Segment, st.sampled_from(["▀", "m;1", " ", "   "]), STYLES)


def picture(output):
    """Return what each cell shows, by Rich's reading of the codes."""
    text = Text.from_ansi(output)
    styles = (text.get_style_at_offset(CONSOLE, offset) for offset in range(len(text)))
    return [
        (
            cell,
            style.bgcolor,
            style.bold,
            style.reverse,
            style.color if cell != " " or style.reverse else None,
        )
        for cell, style in zip(text.plain, styles, strict=True)
    ]


@given(st.lists(SEGMENTS, min_size=20, max_size=60))
def test_the_picture_is_the_same(segments):
    output = Strip(segments).render(CONSOLE) + "unstyled"
    assert picture(terse(output)) == picture(output)


def test_only_changes_are_sent_and_other_codes_stay():
    def run(ink, text):
        return f"\x1b[38;5;{ink};48;5;16m{text}\x1b[0m"

    output = f"\x1b[3;1H{run(1, 'a')}{run(2, ' ')}{run(1, 'b')}{run(2, 'c')}\x1b[?25l"
    assert terse(output) == "\x1b[3;1H\x1b[38;5;1;48;5;16ma b\x1b[38;5;2mc\x1b[0m\x1b[?25l"


def test_a_decoders_complaints_stay_off_the_screen(start_in_terminal, wav, capfd):
    path = wav.with_name("damaged.mp3")
    soundfile.write(path, np.random.default_rng(0).uniform(-0.5, 0.5, 80_000), 8000)
    whole = path.read_bytes()
    path.write_bytes(whole[:4000] + b"\x01" * 700 + whole[4700:])
    read_audio(path)
    complaint = capfd.readouterr().err.splitlines()[0]
    app = start_in_terminal(*HSAUDIO, path, wav)
    app.wait_for("8 kHz")
    app.press("q")
    assert app.process.wait(60) == 0
    assert complaint.encode() not in app.output
