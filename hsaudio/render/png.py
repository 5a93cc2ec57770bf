"""A report as a PNG file."""

from importlib.util import find_spec
from pathlib import Path

from hsaudio.formats.atomic import replacing
from hsaudio.model import Report
from hsaudio.model.errors import missing_extra


def write_png(report: Report, path: Path, title: str = "") -> None:
    """Draw every part, one below the other, under a title such as the recording's name."""
    if find_spec("matplotlib") is None:
        raise missing_extra("PNG export", "png")
    from hsaudio.render.page import save_page  # matplotlib is optional, and slow to import

    with replacing(path) as draft:
        save_page(report, title, draft)
