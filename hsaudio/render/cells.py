"""A table's headings and values as text."""

from hsaudio.model import Cell, Column
from hsaudio.render.look import Look
from hsaudio.render.text import plain
from hsaudio.render.ticks import format_number

# The column that names each row's recording.
FLAG = "*"
RECORDING = "recording"
_SPELLINGS = {
    "db": "dB",
    "dbfs": "dBFS",
    "hz": "Hz",
    "khz": "kHz",
    "percent": "%",
    "pct": "%",
    **{name: name.upper() for name in ("s1", "s2", "s3", "s4", "a2", "p2", "ecg", "snr", "rms")},
}


def heading(column: Column, look: Look = Look.COLOUR) -> str:
    """Return the column's heading or, without one, its name in words: "s1_hz" gives "S1 Hz"."""
    words = (_SPELLINGS.get(word, word) for word in column.name.split("_"))
    return plain(column.heading or " ".join(words), look)


def format_cell(value: Cell, column: Column, look: Look = Look.COLOUR) -> str:
    """Return a value as the screen shows it. One that could not be measured is a dash."""
    if value is None:
        return look.pick("–", "-")
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, str):
        return plain(value, look)
    if column.decimals is not None and abs(value) < 1e12:
        return f"{value:z.{max(column.decimals, 0)}f}"
    return str(value) if isinstance(value, int) else format_number(value)
