"""An open recording: its sound, its marks, where the user is in it, and what is known of it."""

from __future__ import annotations

from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Self

from hsaudio.model import Assessment, Beat, InputError, Mark, Marks, Recording, Table
from hsaudio.model.tags import Tag
from hsaudio.store.annotators import whose_work
from hsaudio.workspace.annotating.annotation import Annotation, Annotations
from hsaudio.workspace.annotating.editing import mark_at
from hsaudio.workspace.listening.rendering import Rendering
from hsaudio.workspace.listening.versions import ORIGINAL, Version
from hsaudio.workspace.remembering import remember_choices
from hsaudio.workspace.viewing.outline import Outline
from hsaudio.workspace.viewing.view import View
from hsaudio.workspace.workspace import Outcome, Scope, Workspace

if TYPE_CHECKING:  # they bring in every label format, which the first paint does not need
    from hsaudio.workspace.reconciling.differences import Difference
    from hsaudio.workspace.reconciling.other_side import OtherSide

_LEAST_REACH_S = 0.03


@dataclass(eq=False)
class Document:
    """`reference` is what its marks are set against. The rest is filled in later."""

    path: Path
    recording: Recording
    annotation: Annotation
    reference: OtherSide | None
    view: View
    outlines: dict[Version, Outline]
    warnings: list[str]
    beat_table: Table | None = None
    assessment: Assessment | None = None
    quality: str = ""
    highlights: Marks = field(default_factory=Marks)
    renderings: dict[Version, Outcome[Rendering]] = field(default_factory=dict)
    made_from_marks: set[Version] = field(default_factory=set)
    stale: set[Version] = field(default_factory=set)  # those, once the marks have changed
    busy: dict[str, float] = field(default_factory=dict)  # what is running, and its share done
    _compared: tuple[Marks | None, list[Difference]] = field(default_factory=lambda: (None, []))

    @classmethod
    def open(cls, workspace: Workspace, annotations: Annotations, path: Path) -> Self:
        """Read what is on disk, and run no plugin. Raises InputError."""
        recording = workspace.load(path)
        annotation = annotations.of(path)
        warnings = [*recording.warnings, *annotation.problems]
        warnings += () if annotation.is_blind else whose_work(annotation.sidecar)
        warnings += remember_choices(workspace, path, has_marks=bool(annotation.manual.marks))
        view, outlines = View(recording.duration_s, 1), {ORIGINAL: Outline(recording)}
        return cls(path, recording, annotation, None, view, outlines, warnings)

    def read_reference(self, workspace: Workspace) -> None:
        """Read what the marks are set against. If that fails, a warning says why."""
        from hsaudio.workspace.reconciling.other_side import other_side

        try:
            self.reference = other_side(workspace, self.path, self.recording)
        except InputError as error:
            self.warnings.append(f"no reference layer: {error}")

    @cached_property
    def ecg(self) -> Outline | None:
        ecg = self.recording.side_channels.get("ecg")
        return Outline(ecg) if ecg else None

    @property
    def marks(self) -> Marks:
        return self.annotation.marks

    @property
    def other_name(self) -> str:
        """What to call the other side of `differences`."""
        return self._other_side.name

    @property
    def differences(self) -> list[Difference]:
        """What is still open between the marks and the reference or, without one, the method."""
        from hsaudio.workspace.reconciling.differences import differences

        if self._compared[0] is not self.marks:  # any edit makes a new working set
            settled = self.annotation.manual.settled
            self._compared = self.marks, differences(self.marks, self._other_side, settled)
        return self._compared[1]

    @property
    def open_differences(self) -> list[Difference]:
        """The differences from a reference, once there are marks to set against it."""
        return self.differences if self.reference and self.annotation.proposal else []

    @property
    def tag_differences(self) -> list[Tag]:
        """The reference's tags on which there is no ruling yet."""
        if not (self.reference and self.reference.tags):
            return []
        from hsaudio.workspace.reconciling.differences import tag_differences

        return tag_differences(self.annotation.manual, self.reference)

    @property
    def _other_side(self) -> OtherSide:
        from hsaudio.workspace.reconciling.other_side import OtherSide

        sounds_only = ((0, self.recording.duration_s),)
        return self.reference or OtherSide("auto", self.annotation.auto, sounds_only)

    @property
    def reach_s(self) -> float:
        """How far from the cursor something may lie, and still be what the user means."""
        return max(self.view.column_s, _LEAST_REACH_S)

    @property
    def mark_at_cursor(self) -> Mark | None:
        return mark_at(self.marks, self.view.cursor_s, self.reach_s)

    @property
    def note_at_cursor(self) -> Mark | None:
        """The note that is meant, even if it lies on a sound, which is then `mark_at_cursor`."""
        cursor_s, reach_s = self.view.cursor_s, self.reach_s
        near = self.marks.between(cursor_s - reach_s, cursor_s + reach_s).of("note")
        brief = Marks(note for note in near if note.duration_s <= reach_s)
        mark = self.mark_at_cursor
        return mark if mark and mark.label == "note" else mark_at(brief, cursor_s, reach_s)

    @property
    def beat_at_cursor(self) -> Beat | None:
        return self.marks.beat_at(self.view.cursor_s)

    @property
    def chosen_marks(self) -> list[Mark]:
        """The marks centred in the selection or, without one, the mark at the cursor."""
        if selection := self.view.selection:
            start_s, end_s = selection
            return [m for m in self.marks.between(start_s, end_s) if start_s <= m.centre_s <= end_s]
        return [mark] if (mark := self.mark_at_cursor) else []

    @property
    def scope(self) -> Scope:
        """The whole recording, with the marks on screen once the segmenter has finished."""
        return Scope(self.path, self.marks if self.annotation.proposal else None)
