"""One recording's marks as a person works on them: every change is saved at once, and undoable."""

import tempfile
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property, reduce
from pathlib import Path
from typing import NamedTuple, Self

from hsaudio.model import HsaudioError, Mark, Marks
from hsaudio.model.layers import Edit, Manual
from hsaudio.store.annotators import agreed_from
from hsaudio.store.library import Library
from hsaudio.store.sidecar import AGREED, Details, Proposal, Review, Sidecar
from hsaudio.store.sounds import content_key
from hsaudio.workspace.annotating.review import doubtful_marks, impossible_marks

ACCEPTED: tuple[Review, ...] = ("done", "unseen")
FINISHED: tuple[Review, ...] = (*ACCEPTED, "skipped")
_EVERYWHERE = (0.0, 86_400.0)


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

    def __init__(self, sidecar: Sidecar, annotator: str = "", *, blind: bool = False) -> None:
        self.problems: list[str] = []
        self.details = sidecar.details.read(self.problems.append)
        self.manual = sidecar.manual.read(self.problems.append)
        self.proposal = None if blind else sidecar.auto.read(self.problems.append)
        self.is_blind = blind
        self.save_error: str | None = None
        self._sidecar = sidecar
        self._annotator = annotator
        self._is_proposal_stored = blind or self.proposal is not None
        self._undoable: list[Change] = []
        self._redoable: list[Change] = []
        self._unsaved_edits: list[Edit] = []
        self._other_unsaved: dict[str, Callable[[], object]] = {}

    @classmethod
    def of(cls, library: Library, path: Path) -> Self:
        """Return the work of the library's annotator on a recording."""
        person = library.annotator
        return cls(library.sidecar(path), person.name, blind=person.is_blind)

    @property
    def sidecar(self) -> Sidecar:
        """Whose work this is, and where it is kept."""
        return self._sidecar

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
        elif review and self._awaits_first_ruling:
            self._other_unsaved["copy"] = lambda: None  # finishing it as it stands is a ruling too
            self.save()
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

    def reconcile(self) -> bool:
        """Go on in the agreed layer. Say whether it shows the same, as it does when it is new."""
        before = self.manual, self.auto
        if self._sidecar.work != AGREED:
            self.refresh(agreed_from(self._sidecar))
        if (self.manual, self.auto) != before:
            self._undoable.clear()
            self._redoable.clear()
        return (self.manual, self.auto) == before

    def undo(self) -> Edit | None:
        """Take the last step back, and return its edit, which is empty if only a state changed."""
        return self._reverse(self._undoable, self._redoable)

    def redo(self) -> Edit | None:
        """Make the last undone step again, and return its edit."""
        return self._reverse(self._redoable, self._undoable)

    def change_for(self, edit: Edit, review: Review | None) -> Change:
        """Return the step for an edit, with the annotator's name on its marks and its state.

        Without a `review` an edit of marks starts the recording, unless it settles a difference.
        """
        own = frozenset(self.manual.marks)
        added = {replace(mark, annotator=mark.annotator or self._annotator) for mark in edit.added}
        edit = replace(edit, added=frozenset(added) - own, removed=edit.removed - added)
        tagged = {replace(tag, annotator=tag.annotator or self._annotator) for tag in edit.tagged}
        named = {tag.name for tag in tagged}
        untagged = edit.untagged | {tag for tag in self.manual.tags if tag.name in named}
        edit = replace(
            edit, tagged=frozenset(tagged) - self.manual.tags, untagged=untagged - tagged
        )
        stays_finished = edit.settled and self.details.review in FINISHED
        if review is None and (
            (edit.of_marks() and not stays_finished) or (edit and self._reopens)
        ):
            review = "started"
        if self.is_blind and (edit or review in ACCEPTED):  # no proposal may join this work later
            edit = replace(edit, cleared=(edit.cleared | {_EVERYWHERE}) - self.manual.cleared)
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
            change.edit.of_marks() and self.proposal and self.proposal.method
        ):
            self._keep_proposal()
        if change.before == self._verdict:
            self._queue_verdict(change.after)
        elif (
            change.edit.of_marks()
        ):  # the state was set elsewhere since, for other marks than these
            self._queue_verdict(Verdict("started", self._annotator))
        self.save()

    def refresh(self, sidecar: Sidecar | None = None) -> None:
        """Take in what other instances and screens have saved, here or in another `sidecar`."""
        if self.save_error is None:
            self._sidecar = sidecar or self._sidecar
            self.details = self._sidecar.details.read(fallback=self.details)
            self.manual = self._sidecar.manual.read(fallback=self.manual)
            stored = None if self.is_blind else self._sidecar.auto.read()
            has_failed = self.proposal is not None and not self.proposal.method
            self.proposal = stored or (None if has_failed else self.proposal)
            self._is_proposal_stored = self.is_blind or stored is not None
            self._forget_working_set()

    def save(self) -> None:
        """Write whatever is unsaved, on top of what others have written meanwhile.

        The order is such that a crash never leaves marks that look better checked than they are.
        """
        try:
            if self._unsaved_edits or self._other_unsaved:
                self._start_writing()
            self._write("proposal")
            if self.details.review in ("started", "unseen"):
                self._write("review")
            if self._unsaved_edits:
                self.manual = self._sidecar.manual.update(self._with_edits, fallback=self.manual)
                self._unsaved_edits.clear()
                self._forget_working_set()
            self._write(*self._other_unsaved)
        except HsaudioError as error:
            self.save_error = str(error)
        except OSError as error:
            self.save_error = f"not saved: {error.strerror or error}: {self._sidecar.folder}"
        else:
            self.save_error = None

    def _start_writing(self) -> None:
        shown, self._sidecar = self._sidecar, self._sidecar.for_writing()
        if shown.origin and not shown.work:
            self.problems.append(
                f"without a name, this went to a copy of {shown.origin}'s work; "
                f"--annotator {shown.origin} changes the work itself"
            )

    def _write(self, *names: str) -> None:
        for name in names:
            if name in self._other_unsaved:
                self._other_unsaved[name]()
                del self._other_unsaved[name]

    def _with_edits(self, stored: Manual) -> Manual:
        blind = self.is_blind and (stored.blind or stored == Manual())
        return replace(reduce(Manual.edited, self._unsaved_edits, stored), blind=blind)

    @property
    def _verdict(self) -> Verdict:
        return Verdict(self.details.review, self.details.annotator)

    @property
    def _awaits_first_ruling(self) -> bool:
        return self._sidecar.work == AGREED and self._sidecar.origin is not None

    @property
    def _reopens(self) -> bool:
        """Whether "done" is one person's, and so must not pass to the agreed layer."""
        return self._awaits_first_ruling and self.details.review == "done"

    def _take_step(self, change: Change) -> None:
        before = change.before._replace(review="started") if self._reopens else change.before
        self._undoable.append(replace(change, before=before))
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

    def __init__(self, library: Library) -> None:
        self._library = library
        self._opened: dict[tuple[Path, str], tuple[Path, Annotation]] = {}

    def of(self, path: Path) -> Annotation:
        """Return a recording's annotation, up to date."""
        sidecar = self._library.sidecar(path)
        key = sidecar.folder, content_key(path)  # a take's record goes by name at first
        if key not in self._opened:
            return self._opened.setdefault(key, (path, Annotation.of(self._library, path)))[1]
        annotation = self._opened[key][1]
        annotation.refresh(sidecar)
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
    from hsaudio.formats.labels import Handover, format_labels  # not needed to paint the screen

    marks, tags = annotation.manual.marks, tuple(sorted(annotation.manual.tags))
    kind, last_s = "json" if tags else "csv", max((mark.end_s for mark in marks), default=0)
    text, _ = format_labels(marks, kind, last_s, Handover(tags=tags))
    failure = f"{path}: {annotation.save_error}"
    try:
        with tempfile.NamedTemporaryFile(
            prefix="hsaudio-", suffix=f".{kind}", delete=False
        ) as file:
            file.write(text.encode(errors="backslashreplace"))
    except OSError:
        return [failure, "its marks follow; `hsaudio import` reads them back", *text.splitlines()]
    return [failure, f"its marks are in {file.name}; `hsaudio import` reads them back"]
