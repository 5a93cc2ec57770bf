"""A recording's record, the folder of all that is stored about it, as one annotator sees it."""

import shutil
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Self

from hsaudio.formats.atomic import draft_in, move
from hsaudio.model.layers import Manual
from hsaudio.model.tags import CONDITIONS
from hsaudio.store import schemas
from hsaudio.store.json_file import JsonFile
from hsaudio.store.locks import locked
from hsaudio.store.names import safe_name
from hsaudio.store.schemas import (
    REVIEW_STATES,
    REVIEWS,
    Details,
    NamedLayer,
    Proposal,
    Review,
    dump_marks,
    parse_marks,
)

__all__ = [
    "AGREED",
    "OWN_LAYERS",
    "REVIEWS",
    "REVIEW_STATES",
    "Details",
    "NamedLayer",
    "Proposal",
    "Review",
    "Sidecar",
    "copy_record",
    "dump_marks",
    "layer_name",
    "parse_marks",
]

# Any other name is that of an annotator, or of a layer that was imported.
OWN_LAYERS = ("working", "manual", "auto")
AGREED = "agreed"
_ANNOTATORS, _LAYER_FILE = "annotators", "marks.json"


@dataclass(frozen=True)
class Sidecar:
    """One person's work in a record, with a file for each part, so that damage leaves the rest.

    `work` names that person's folder; without it, the work lies in the record's own. Work that
    starts as a copy shows its `origin` until `for_writing` has made the copy. `party` joins the
    agreed layer by writing to it. `locate` says where the record is by the time of a write.
    """

    folder: Path
    work: str = ""
    origin: str | None = None
    party: str = field(default="", compare=False)
    locate: Callable[[], Path] | None = field(default=None, compare=False, repr=False)

    @property
    def shown(self) -> str:
        """Whose folder is read."""
        return self.work if self.origin is None else self.origin

    @property
    def facts(self) -> JsonFile[Details]:
        """The file that says how the recording was made, which is the same for everybody."""
        return JsonFile(self.folder / "details.json", schemas.DETAILS)

    @property
    def details(self) -> "JsonFile[Details] | _OwnDetails":
        own = JsonFile(self._work_folder / "details.json", schemas.DETAILS)
        return _OwnDetails(self.facts, own) if self.shown else own

    @property
    def manual(self) -> JsonFile[Manual]:
        return JsonFile(self._work_folder / "manual.json", schemas.MANUAL)

    @property
    def auto(self) -> JsonFile[Proposal | None]:
        return JsonFile(self._work_folder / "auto.json", schemas.AUTO)

    @property
    def parties(self) -> JsonFile[frozenset[str]]:
        """The names of those who have worked on the agreed layer."""
        return JsonFile(self.of(AGREED)._work_folder / "parties.json", schemas.PARTIES)

    def of(self, work: str) -> Self:
        """Return the work in another folder of the same record."""
        return replace(self, work=work, origin=None)

    def work_names(self) -> list[str]:
        """Return the names of the annotators' folders, with that of the agreed layer."""
        return sorted(path.name for path in self.folder.glob(f"{_ANNOTATORS}/[!.]*/"))

    def has_work(self) -> bool:
        """Say whether a mark, a deletion, a tag or a review state is stored, or damaged.

        The conditions that the recorder tagged are no work.
        """
        damage: list[str] = []
        is_new = self.details.read(damage.append).review == "new"
        manual = self.manual.read(damage.append)
        judged = frozenset(tag for tag in manual.tags if tag.name not in CONDITIONS)
        return not is_new or replace(manual, tags=judged) != Manual() or bool(damage)

    def layer(self, name: str) -> JsonFile[NamedLayer]:
        """Return the file of an imported layer. Names that `layer_name` makes alike share one."""
        return JsonFile(self.folder / "layers" / layer_name(name) / _LAYER_FILE, schemas.LAYER)

    def layer_names(self) -> list[str]:
        """Return the names of the imported layers."""
        return sorted(path.parent.name for path in self.folder.glob(f"layers/*/{_LAYER_FILE}"))

    def located(self) -> Self:
        """Return the same work where the record is now. Raises NotSavedError if that is nowhere."""
        return replace(self, folder=self.locate()) if self.locate else self

    def for_writing(self) -> Self:
        """Return the work as it is to be changed. Raises NotSavedError or OSError."""
        shown = self.located()
        own = shown.of(self.work)
        if self.origin is not None:
            (shown._copy_as_a_whole if self.work else shown._copy_file_by_file)(own)
        if self.work == AGREED and self.party and self.party not in own.parties.read():
            own.parties.update(lambda names: names | {self.party})
        return own

    @property
    def _work_folder(self) -> Path:
        return self.folder / _ANNOTATORS / self.shown if self.shown else self.folder

    def _copy_as_a_whole(self, own: Self) -> None:
        own._work_folder.parent.mkdir(parents=True, exist_ok=True)
        with locked(own._work_folder.parent):
            if not own._work_folder.exists():
                draft = self.of(draft_in(self.folder).name)
                try:
                    self._copy_file_by_file(draft)
                    move(draft._work_folder, own._work_folder)
                finally:
                    shutil.rmtree(draft._work_folder, ignore_errors=True)

    def _copy_file_by_file(self, own: Self) -> None:
        """Copy the marks before the state that speaks for them, unless someone was quicker."""
        if own.work or not own.has_work():
            if proposal := self.auto.read():
                own.auto.update(lambda _: proposal)
            own.manual.update(lambda _: replace(self.manual.read(), blind=False))
            own.details.update(lambda _: self.details.read())


@dataclass(frozen=True)
class _OwnDetails:
    """The facts of a recording, with one annotator's review state and notes."""

    facts: JsonFile[Details]
    own: JsonFile[Details]

    def read(
        self, report: Callable[[str], None] | None = None, *, fallback: Details | None = None
    ) -> Details:
        facts = self.facts.read(report, fallback=fallback)
        if self.own.path.exists():
            return _with_review(facts, self.own.read(report, fallback=fallback))
        # Notes that came before any review are on the recording, not a colleague's opinion.
        return _with_review(facts, Details(notes=facts.notes if facts.review == "new" else ""))

    def update(self, change: Callable[[Details], Details]) -> Details:
        self.own.update(lambda _: _with_review(Details(), change(self.read())))
        if _with_review(change(facts := self.facts.read()), facts) != facts:
            self.facts.update(lambda stored: _with_review(change(stored), stored))
        return self.read()


def _with_review(facts: Details, own: Details) -> Details:
    return replace(facts, review=own.review, annotator=own.annotator, notes=own.notes)


def copy_record(source: Path, target: Path) -> None:
    """Copy a record, in one step, if there is one and its new place is free. Raises OSError."""
    if source.is_dir() and not target.exists():
        target.parent.mkdir(parents=True, exist_ok=True)
        draft = draft_in(target.parent)
        try:
            _copy_content(source, draft)
            move(draft, target)
        finally:
            shutil.rmtree(draft, ignore_errors=True)


def _copy_content(source: Path, target: Path) -> None:
    """Copy a folder without its permissions: the copy of a read-only record must take edits."""
    target.mkdir()
    for path in source.iterdir():
        if not path.name.startswith("."):
            (_copy_content if path.is_dir() else shutil.copyfile)(path, target / path.name)


def layer_name(text: str) -> str:
    """Return a layer's name as it is stored: the same on disks that ignore letter case."""
    return safe_name(text.lower())
