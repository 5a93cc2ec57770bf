"""One recording's marks as a person works on them: every change is saved at once, and undoable."""

import tempfile
from collections.abc import Callable
from dataclasses import replace
from functools import cached_property, reduce
from pathlib import Path

from hsaudio.formats.labels import format_labels
from hsaudio.model import HsaudioError, Mark, Marks
from hsaudio.model.layers import Edit, Manual
from hsaudio.store.library import Library, content_key
from hsaudio.store.record import Proposal, Record, Review
from hsaudio.workspace.annotating.review import doubtful_marks, impossible_marks


class Annotation:
    """The two layers, their history and the review state.

    A change that the disk refuses stays in memory, `save_error` says why, and `save` tries again.
    """

    def __init__(self, record: Record) -> None:
        self.problems: list[str] = []
        self.details = record.details.read(self.problems.append)
        self.manual = record.manual.read(self.problems.append)
        self.proposal = record.auto.read(self.problems.append)
        self.save_error: str | None = None
        self._record = record
        self._is_proposal_stored = self.proposal is not None
        self._undoable: list[Edit] = []
        self._redoable: list[Edit] = []
        self._unsaved_edits: list[Edit] = []
        self._other_unsaved: dict[str, Callable[[], object]] = {}

    @property
    def auto(self) -> Marks:
        return self.proposal.marks if self.proposal else Marks()

    @cached_property
    def open_proposals(self) -> frozenset[Mark]:
        """The method's marks on which the person has not ruled."""
        return frozenset(self.manual.leaves_open(self.auto))

    @cached_property
    def marks(self) -> Marks:
        """The working set."""
        return Marks([*self.manual.marks, *self.open_proposals])

    @cached_property
    def impossible(self) -> set[Mark]:
        """The marks that no heart could make."""
        return impossible_marks(self.marks)

    @cached_property
    def doubtful(self) -> set[Mark]:
        """The proposals that deserve a look."""
        return doubtful_marks(self.marks, self.open_proposals)

    def propose(self, proposal: Proposal, *, chosen: bool = False) -> None:
        """Set the auto layer. It is stored once the person has chosen it or corrected it."""
        self.proposal = proposal
        self._forget_working_set()
        if chosen:
            self._store_proposal(lambda _: proposal)
            self.save()

    def apply(self, edit: Edit) -> bool:
        """Make an edit, and say whether it changed anything."""
        if edit:
            self._undoable.append(edit)
            self._redoable.clear()
            self._make(edit)
        return bool(edit)

    def undo(self) -> Edit | None:
        """Take the last edit back, and return what that did."""
        return self._reverse(self._undoable, self._redoable)

    def redo(self) -> Edit | None:
        """Make the last undone edit again, and return it."""
        return self._reverse(self._redoable, self._undoable)

    def set_review(self, review: Review) -> None:
        """Change the review state."""
        if review == "done":
            self._keep_proposal()
        self._queue_review(review)
        self.save()

    def refresh(self) -> None:
        """Take in what other instances and screens have saved."""
        if self.save_error is None:
            self.details = self._record.details.read(fallback=self.details)
            self.manual = self._record.manual.read(fallback=self.manual)
            stored = self._record.auto.read()
            has_failed = self.proposal is not None and not self.proposal.method
            self.proposal = stored or (None if has_failed else self.proposal)
            self._is_proposal_stored = stored is not None
            self._forget_working_set()

    def save(self) -> None:
        """Write whatever is unsaved, on top of what others have written meanwhile."""
        try:
            if self._unsaved_edits:
                self.manual = self._record.manual.update(
                    lambda stored: reduce(Manual.edited, self._unsaved_edits, stored),
                    fallback=self.manual,
                )
                self._unsaved_edits.clear()
                self._forget_working_set()
            for name, write in list(self._other_unsaved.items()):
                write()
                del self._other_unsaved[name]
        except HsaudioError as error:
            self.save_error = str(error)
        else:
            self.save_error = None

    def _reverse(self, source: list[Edit], target: list[Edit]) -> Edit | None:
        if not source:
            return None
        target.append(source.pop().inverse())
        self._make(target[-1])
        return target[-1]

    def _make(self, edit: Edit) -> None:
        self.manual = self.manual.edited(edit)
        self._unsaved_edits.append(edit)
        self._forget_working_set()
        if self.proposal and self.proposal.method:
            self._keep_proposal()
        if self.details.review != "started":
            self._queue_review("started")
        self.save()

    def _keep_proposal(self) -> None:
        """Store what the person ruled on, so that a later model cannot change it under them."""
        if not self._is_proposal_stored:
            self._store_proposal(lambda stored: stored or self.proposal)

    def _store_proposal(self, change: Callable[[Proposal | None], Proposal | None]) -> None:
        self._is_proposal_stored = True
        self._other_unsaved["proposal"] = lambda: self._record.auto.update(change)

    def _queue_review(self, review: Review) -> None:
        self.details = replace(self.details, review=review)
        self._other_unsaved["review"] = lambda: self._record.details.update(
            lambda stored: replace(stored, review=review)
        )

    def _forget_working_set(self) -> None:
        for name in ("open_proposals", "marks", "impossible", "doubtful"):
            vars(self).pop(name, None)


class Annotations:
    """Every annotation opened in this run, so that history and unsaved edits outlive a screen."""

    def __init__(self, library: Library) -> None:
        self._library = library
        self._opened: dict[tuple[Record, str], tuple[Path, Annotation]] = {}

    def of(self, path: Path) -> Annotation:
        """Return a recording's annotation, up to date."""
        record = self._library.record(path)
        key = record, content_key(path)  # in a session, other sound may take a file's name
        if key not in self._opened:
            return self._opened.setdefault(key, (path, Annotation(record)))[1]
        annotation = self._opened[key][1]
        annotation.refresh()
        return annotation

    def still_unsaved(self) -> list[tuple[Path, Annotation]]:
        """Try again to save what the disk refused, and return what it still refuses."""
        opened = list(self._opened.values())
        for _, annotation in opened:
            annotation.save()
        return [(path, annotation) for path, annotation in opened if annotation.save_error]

    def rescue(self) -> list[str]:
        """Put what cannot be saved somewhere else, and return lines that tell the user where."""
        return [line for path, each in self.still_unsaved() for line in _rescue(path, each)]


def _rescue(path: Path, annotation: Annotation) -> list[str]:
    marks = annotation.manual.marks
    text, _ = format_labels(marks, "csv", max((mark.end_s for mark in marks), default=0))
    failure = f"{path}: {annotation.save_error}"
    try:
        with tempfile.NamedTemporaryFile(prefix="hsaudio-", suffix=".csv", delete=False) as file:
            file.write(text.encode(errors="backslashreplace"))
    except OSError:
        return [failure, "its marks follow; `hsaudio import` reads them back", *text.splitlines()]
    return [failure, f"its marks are in {file.name}; `hsaudio import` reads them back"]
