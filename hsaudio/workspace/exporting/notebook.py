"""What a notebook shows of a recording, a report or a table."""

from hsaudio.model import Marks, Recording, Report, Table
from hsaudio.render.web.markup import exhibit_html, report_html
from hsaudio.workspace.exporting.exhibits import LONGEST_EXHIBIT_S, exhibit_of
from hsaudio.workspace.listening.versions import ORIGINAL


def notebook_html(shown: Recording | Report | Table) -> str:
    """Return HTML without a script, which a notebook would not run. No method is run for it."""
    if not isinstance(shown, Recording):
        return report_html(shown if isinstance(shown, Report) else Report(shown))
    caption = f"{shown.name}: {shown.duration_s:.1f} s at {shown.rate_hz} Hz"
    if shown.duration_s > LONGEST_EXHIBIT_S:
        caption += f", of which the first {LONGEST_EXHIBIT_S} s"
    return exhibit_html(exhibit_of({ORIGINAL: shown}, Marks()), caption)
