"""One recording's marks as a person works on them: every change is saved at once, and undoable."""

import tempfile
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property, reduce
from pathlib import Path
from typing import NamedTuple

from hsaudio.model import HsaudioError, Mark, Marks
from hsaudio.model.layers import Edit, Manual
from hsaudio.store.library import Library, content_key
from hsaudio.store.sidecar import Details, Proposal, Review, Sidecar
from hsaudio.workspace.annotating.review import doubtful_marks, impossible_marks

ACCEPTED: tuple[Review, ...] = ("done", "unseen")
FINISHED: tuple[Review, ...] = (*ACCEPTED, "skipped")


class Verdict(NamedTuple):
    """A review state, and who set it."""

    review: Review
    annotator: str


@dataclass(frozen=True)
class Change:
    """One step of the history: an edit, and the review state on either side of it.

    `proposals` are the auto layer before and after, if the step replaces it.
    """

    edit: Edit
    before: Verdict
    after: Verdict
    proposals: tuple[Proposal, Proposal] | None = None

    def inverse(self) -> "Change":
        """Return the change that undoes this one."""
        return Change(
            self.edit.inverse(), self.after, self.before, self.proposals and self.proposals[::-1]
        )


class Annotation:
    """The two layers, their history and the review state. `annotator` signs what is changed.

    A change that the disk refuses stays in memory, `save_error` says why, and `save` tries again.
    """

    def __init__(self, sidecar: Sidecar, annotator: str = "") -> None:
        self.problems: list[str] = []
        self.details = sidecar.details.read(self.problems.append)
        self.manual = sidecar.manual.read(self.problems.append)
        self.proposal = sidecar.auto.read(self.problems.append)
        self.save_error: str | None = None
        self._sidecar = sidecar
        self._annotator = annotator
        self._is_proposal_stored = self.proposal is not None
        self._undoable: list[Change] = []
        self._redoable: list[Change] = []
        self._unsaved_edits: list[Edit] = []
        self._other_unsaved: dict[str, Callable[[], object]] = {}

    @property
    def folder(self) -> Path:
        """Where the marks are kept."""
        return self._sidecar.folder

    @property
    def is_untouched(self) -> bool:
        """Whether no person's mark, deletion, note or review state is stored."""
        is_new = self.details.review == "new" and not self.details.notes
        return is_new and self.manual == Manual() and not self.problems

    @property
    def auto(self) -> Marks:
        return self.proposal.marks if self.proposal else Marks()

    @cached_property
    def open_proposals(self) -> frozenset[Mark]:
        """The method's marks on which the person has not ruled."""
        return frozenset(self.manual.leaves_open(self.auto))

    @cached_property
    def unchecked(self) -> frozenset[Mark]:
        """The open proposals, and those that were swapped but not accepted."""
        swapped = (mark for mark in self.manual.marks if mark.span in self.manual.unchecked)
        return self.open_proposals.union(swapped)

    @property
    def overruled(self) -> list[Mark]:
        """The method's marks that a deletion or a correction hides."""
        shown = {(mark.span, mark.label) for mark in self.marks}
        return [mark for mark in self.auto if (mark.span, mark.label) not in shown]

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
        """The unchecked marks that deserve a look."""
        return doubtful_marks(self.marks, self.unchecked)

    def propose(self, proposal: Proposal, *, chosen: bool = False) -> None:
        """Set the auto layer. It is stored once the person has chosen it or corrected it."""
        self.proposal = proposal
        self._forget_working_set()
        if chosen:
            self._store_proposal(lambda _: proposal)
            self.save()

    def apply(self, edit: Edit, review: Review | None = None) -> bool:
        """Make an edit and set a review state as one step, and say whether anything changed."""
        change = self.change_for(edit, review)
        is_change = bool(change.edit) or change.before != change.after
        if is_change:
            self._take_step(change)
        return is_change

    def choose(self, proposal: Proposal, edit: Edit) -> None:
        """Put another proposal in place of the auto layer and make an edit, as one step."""
        proposals = self.proposal or Proposal(""), proposal
        self._take_step(replace(self.change_for(edit, "started"), proposals=proposals))

    def set_review(self, review: Review) -> None:
        """Change the review state."""
        if not self.apply(Edit(), review):
            self.save()

    def add_notes(self, text: str) -> None:
        """Add to the notes on the recording, unless they hold that already."""

        def noted(details: Details) -> Details:
            return replace(details, notes=_joined(details.notes, text))

        if noted(self.details) != self.details:
            self.details = noted(self.details)
            self._other_unsaved[f"notes: {text}"] = lambda: self._sidecar.details.update(noted)
            self.save()

    def undo(self) -> Edit | None:
        """Take the last step back, and return its edit, which is empty if only a state changed."""
        return self._reverse(self._undoable, self._redoable)

    def redo(self) -> Edit | None:
        """Make the last undone step again, and return its edit."""
        return self._reverse(self._redoable, self._undoable)

    def change_for(self, edit: Edit, review: Review | None) -> Change:
        """Return the step for an edit, with the annotator's name on its marks and its state.

        Without a `review` an edit leaves the recording started, unless it settles a difference.
        """
        own = frozenset(self.manual.marks)
        added = {replace(mark, annotator=mark.annotator or self._annotator) for mark in edit.added}
        edit = replace(edit, added=frozenset(added) - own, removed=edit.removed - added)
        if review is None and edit and not (edit.settled and self.details.review in FINISHED):
            review = "started"
        after = Verdict(review, self._annotator) if review else self._verdict
        return Change(edit, self._verdict, after)

    def make(self, change: Change) -> None:
        """Make a change and save it, outside the history."""
        if change.proposals:
            self.propose(change.proposals[1], chosen=True)
        if change.edit:
            self.manual = self.manual.edited(change.edit)
            self._unsaved_edits.append(change.edit)
            self._forget_working_set()
        if change.after.review in ACCEPTED or (
            change.edit and self.proposal and self.proposal.method
        ):
            self._keep_proposal()
        if change.before == self._verdict:
            self._queue_verdict(change.after)
        elif change.edit:  # the state was set elsewhere since, for other marks than these
            self._queue_verdict(Verdict("started", self._annotator))
        self.save()

    def refresh(self) -> None:
        """Take in what other instances and screens have saved."""
        if self.save_error is None:
            self.details = self._sidecar.details.read(fallback=self.details)
            self.manual = self._sidecar.manual.read(fallback=self.manual)
            stored = self._sidecar.auto.read()
            has_failed = self.proposal is not None and not self.proposal.method
            self.proposal = stored or (None if has_failed else self.proposal)
            self._is_proposal_stored = stored is not None
            self._forget_working_set()

    def save(self) -> None:
        """Write whatever is unsaved, on top of what others have written meanwhile."""
        try:
            if self._unsaved_edits:
                self.manual = self._sidecar.manual.update(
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

    @property
    def _verdict(self) -> Verdict:
        return Verdict(self.details.review, self.details.annotator)

    def _take_step(self, change: Change) -> None:
        self._undoable.append(change)
        self._redoable.clear()
        self.make(change)

    def _reverse(self, source: list[Change], target: list[Change]) -> Edit | None:
        if not source:
            return None
        target.append(source.pop().inverse())
        self.make(target[-1])
        return target[-1].edit

    def _keep_proposal(self) -> None:
        """Store what the person ruled on, so that a later model cannot change it under them."""
        if self.proposal and not self._is_proposal_stored:
            self._store_proposal(lambda stored: stored or self.proposal)

    def _store_proposal(self, change: Callable[[Proposal | None], Proposal | None]) -> None:
        self._is_proposal_stored = True
        self._other_unsaved["proposal"] = lambda: self._sidecar.auto.update(change)

    def _queue_verdict(self, verdict: Verdict) -> None:
        def judged(details: Details) -> Details:
            return replace(details, review=verdict.review, annotator=verdict.annotator)

        if verdict != self._verdict:
            self.details = judged(self.details)
            self._other_unsaved["review"] = lambda: self._sidecar.details.update(judged)

    def _forget_working_set(self) -> None:
        for name in ("open_proposals", "unchecked", "marks", "impossible", "doubtful"):
            vars(self).pop(name, None)


class Annotations:
    """Every annotation opened in this run, so that history and unsaved edits outlive a screen."""

    def __init__(self, library: Library, annotator: str = "") -> None:
        self._annotator = annotator
        self._library = library
        self._opened: dict[tuple[Sidecar, str], tuple[Path, Annotation]] = {}

    def of(self, path: Path) -> Annotation:
        """Return a recording's annotation, up to date."""
        sidecar = self._library.sidecar(path)
        key = sidecar, content_key(path)  # in a session, other sound may take a file's name
        if key not in self._opened:
            return self._opened.setdefault(key, (path, Annotation(sidecar, self._annotator)))[1]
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


def _joined(notes: str, more: str) -> str:
    """Return both notes, each part once. Parts count whole: "no murmur" does not hold "murmur"."""
    had = notes.split("; ")
    return "; ".join(filter(None, (notes, *(part for part in more.split("; ") if part not in had))))


def _rescue(path: Path, annotation: Annotation) -> list[str]:
    from hsaudio.formats.labels import format_labels  # not needed to paint the screen

    marks = annotation.manual.marks
    text, _ = format_labels(marks, "csv", max((mark.end_s for mark in marks), default=0))
    failure = f"{path}: {annotation.save_error}"
    try:
        with tempfile.NamedTemporaryFile(prefix="hsaudio-", suffix=".csv", delete=False) as file:
            file.write(text.encode(errors="backslashreplace"))
    except OSError:
        return [failure, "its marks follow; `hsaudio import` reads them back", *text.splitlines()]
    return [failure, f"its marks are in {file.name}; `hsaudio import` reads them back"]
