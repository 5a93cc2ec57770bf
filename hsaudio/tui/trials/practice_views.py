"""What practice shows once a listener has answered: the answers, the sound, and the scores."""

from collections.abc import Sequence

import numpy as np
from rich.table import Table
from rich.text import Text

from hsaudio.model import FindingKind
from hsaudio.render.dots import DOTS_ACROSS, waveform_rows
from hsaudio.render.look import LABEL_COLOURS, Colour, Look
from hsaudio.render.text import plain
from hsaudio.tui.kit.mixer_tabs import mixer_tabs
from hsaudio.workspace.listening.mixing import Mixing
from hsaudio.workspace.listening.practice import DETECTOR, Case, Round, Verdicts
from hsaudio.workspace.viewing.outline import Outline
from hsaudio.workspace.viewing.view import View

_COLOURS = {label.casefold(): colour for label, colour in LABEL_COLOURS.items()}


def answers_table(case: Case, given: Verdicts, look: Look) -> Table:
    """Return a row for each finding: both answers, and where the right one comes from."""
    table = _table(("", "you said", "answer", "", "from"), look)
    for kind, finding in case.assessment.items():
        source, is_right = case.sources.get(kind.name), given[kind.name] == finding.verdict
        mark, colour = ("right", Colour.GREEN) if is_right else ("WRONG", Colour.RED)
        origin = "the detector, which can err" if source == DETECTOR else source
        cells = (
            (kind.title, Colour.TEXT),
            (kind.word(given[kind.name]), Colour.TEXT),
            (kind.word(finding.verdict), Colour.PINK if finding.stands_out else Colour.TEXT),
            (mark if source else "", colour),
            (
                origin or f"{finding.decision.name if finding.decision else DETECTOR}; not scored",
                Colour.MUTED,
            ),
        )
        table.add_row(*(Text(plain(text, look), look.style(ink)) for text, ink in cells))
    return table


def sound_picture(case: Case, mixing: Mixing, width: int, height: int, look: Look) -> Text:
    """Return a few beats from the middle, their parts named below, and the mixer."""
    outline, duration_s = Outline(case.recording), case.recording.duration_s
    view = View(duration_s, width).at(duration_s / 2)
    inks, names = np.full(width, Colour.MUTED, dtype=object), [" "] * width
    for part in mixing.parts:
        if colour := _COLOURS.get(part.label or part.name):
            for start_s, end_s in part.spans_s:
                if view.start_s <= start_s < end_s <= view.end_s:
                    inks[columns := view.columns_of(start_s, end_s)] = colour
                    name = part.label or part.noun
                    if part.label and columns.stop - columns.start < len(name) + 2:
                        name = name[0]
                    first = (columns.start + columns.stop - len(name)) // 2
                    names[first : first + len(name)] = name
    if mixing.mix:
        inks[mixing.mix.gains_at(view.edges_s(2)[1::2]) == 0] = Colour.FAINT
    lows, highs = (each / outline.usual_peak for each in outline.peaks(view.edges_s(DOTS_ACROSS)))
    lines = [
        Text.assemble(*((cell, look.style(ink)) for cell, ink in zip(row, inks, strict=False)))
        for row in (*waveform_rows(lows, highs, height, look), names)
    ]
    is_short = sum(tab.cell_length for tab in mixer_tabs(mixing, look, is_short=False)) > width
    tabs = mixer_tabs(mixing, look, is_short=is_short)
    return Text("\n").join([*lines, Text.assemble(*((tab.text, tab.style or "") for tab in tabs))])


def scores_table(practice: Round, kinds: Sequence[FindingKind], look: Look) -> Table:
    """Return a row for each finding that was scored."""
    table = _table(("", "heard when there", "ruled out when not", "detector's answers"), look)
    for kind in kinds:
        score = practice.score(kind.name)
        if total := score.present + score.absent:
            shares = (
                (score.heard, score.present),
                (score.ruled_out, score.absent),
                (score.by_detector, total),
            )
            cells = (f"{count} of {of}" if of else "-" for count, of in shares)
            table.add_row(Text(plain(kind.title, look)), *cells)
    return table


def _table(headings: Sequence[str], look: Look) -> Table:
    table = Table(box=None, pad_edge=False, header_style=look.style(Colour.BLUE, bold=True))
    for heading in headings:
        table.add_column(heading, no_wrap=True, overflow="crop")
    return table
