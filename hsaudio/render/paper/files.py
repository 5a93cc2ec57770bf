"""A report as a PNG, SVG or PDF file."""

from importlib.util import find_spec
from pathlib import Path

from hsaudio.formats.atomic import write_bytes
from hsaudio.model import Report
from hsaudio.model.errors import missing_extra
from hsaudio.render.paper.size import Size

FIGURE_FORMATS = ("png", "svg", "pdf")


def can_draw() -> bool:
    """Return whether the extra that draws figures is installed."""
    return find_spec("matplotlib") is not None


def figure_bytes(
    report: Report, figure_format: str, title: str = "", size: Size | None = None
) -> bytes:
    """Return every part, one below the other, under a title such as the recording's name."""
    if not can_draw():
        raise missing_extra(f"{figure_format.upper()} export", "png")
    from hsaudio.render.paper.layout import drawn  # matplotlib is optional, and slow to import

    return drawn(report, figure_format, title, size)


def write_figure(
    report: Report, path: Path, title: str = "", size: Size | None = None, fallback: str = "png"
) -> None:
    """Write a figure in the format that the suffix names or, if it names none, in `fallback`."""
    named = path.suffix.lower().removeprefix(".")
    content = figure_bytes(report, named if named in FIGURE_FORMATS else fallback, title, size)
    write_bytes(path, content)
