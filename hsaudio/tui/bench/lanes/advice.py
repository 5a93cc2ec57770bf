"""The ways on from a recording without beats."""

from collections.abc import Iterator

from rich.segment import Segment

from hsaudio.formats.files import counted
from hsaudio.render.look import Colour, Line
from hsaudio.render.text import plain
from hsaudio.tui.bench.state.bench import Bench
from hsaudio.workspace.document import Document


def advice(bench: Bench, document: Document) -> list[Line]:
    """Return a line for each way, the most promising first, with its keys picked out."""
    look = bench.services.look
    styles = look.style(Colour.TEXT), look.style(Colour.AMBER, bold=True)
    return [
        [
            Segment(plain(bench.key_for(part) if at % 2 else part, look), styles[at % 2])
            for at, part in enumerate(f" {way}".split("`"))
        ]
        for way in _ways(bench, document)
    ]


def _ways(bench: Bench, document: Document) -> Iterator[str]:
    """Yield sentences in which a command's name, between backticks, stands for its key."""
    if document.annotation.is_blind:
        yield "You are annotating blind, so nothing is proposed."
        yield "Mark each beat: `next_sound` next sound, `mark_s1` S1, `mark_s2` S2."
        return
    if hidden := len(document.annotation.overruled):
        yield f"No beats: your edits hide {counted(hidden, 'proposal')}. `start_over` starts over."
    elif bench.filling.can_mark_anyway:
        yield "No beats were found. `mark_anyway` has them marked anyway."
    else:
        yield "No beats were found."
    yield (
        "Mark one beat (`next_sound` next sound, `mark_s1` S1, `mark_s2` S2), "
        "and `propose_like` proposes its like throughout."
    )
    yield "`segment_again` tries another segmenter, and `skip` skips this file."
