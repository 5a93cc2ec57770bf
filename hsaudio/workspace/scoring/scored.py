"""All that is compared in one recording."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Self

from hsaudio.formats.labels import LabelFile
from hsaudio.model import Label
from hsaudio.model.tags import COMMENT, Tag, by_name
from hsaudio.workspace.annotating.editing import PLACED, is_proposed
from hsaudio.workspace.scoring.agreement import Agreement, compare_marks
from hsaudio.workspace.scoring.tallies import Tally, tallies


@dataclass(frozen=True)
class Scored:
    """The agreement on S1 and S2, a tally by label, and the reference's and the candidate's tags.

    `unscored` counts the marks that a state table on the other side could not have held. Unless it
    `knows_sources`, nothing tells a proposal from a person's own mark.
    """

    sounds: Agreement
    tallies: Mapping[Label, Tally]
    tags: tuple[Mapping[str, Tag], Mapping[str, Tag]]
    unscored: int
    knows_sources: bool
    is_blind: bool

    @classmethod
    def of(
        cls,
        reference: LabelFile,
        candidate: LabelFile,
        tolerance_s: float,
        duration_s: float | None,
    ) -> Self:
        """Compare two sides. Without a duration, the recording ends with its last mark."""
        marks = [*reference.marks, *candidate.marks]
        stated_s = duration_s or reference.duration_s or candidate.duration_s or 0
        end_s = max([stated_s, *(mark.end_s for mark in marks)])
        sounds = compare_marks(reference.marks, candidate.marks, tolerance_s, reference.annotated)
        by_label = tallies(reference, candidate, sounds, tolerance_s, end_s)
        return cls(
            sounds,
            by_label,
            (_tags(reference), _tags(candidate)),
            unscored=sum(mark.label not in by_label for mark in marks),
            knows_sources=any(is_proposed(mark) or mark.source == PLACED for mark in marks),
            is_blind=reference.handover.blind and candidate.handover.blind,
        )


def _tags(side: LabelFile) -> dict[str, Tag]:
    return by_name(tag for tag in side.handover.tags if tag.name != COMMENT)
