"""The two sides of a score: what each stands for, and which of their parts pair up."""

from collections import Counter
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cache
from pathlib import Path

from hsaudio.formats.audio import is_audio_name
from hsaudio.formats.files import counted
from hsaudio.formats.labels import LabelFile, LabelSource, label_sources
from hsaudio.formats.pairing import Name, pair_by_name, recording_names
from hsaudio.model import InputError
from hsaudio.store.annotators import work_by_name
from hsaudio.store.sidecar import OWN_LAYERS
from hsaudio.store.sounds import sha256
from hsaudio.workspace.annotating.exporting import check_layer, is_wanted, read_layer
from hsaudio.workspace.finding import find_recordings
from hsaudio.workspace.workspace import Outcome, Workspace


@dataclass(frozen=True, eq=False)
class Marked:
    """One recording's marks: a layer of the recording `file`, or the labels in that file.

    `recordings` finds the sound that lies with labels.
    """

    name: Name
    file: Path
    marks: str | LabelSource
    recordings: Callable[[], Mapping[LabelSource, Path]] = dict

    def __str__(self) -> str:
        return str(self.file if isinstance(self.marks, str) else self.marks)

    def sha256(self) -> str:
        """Return the digest of the sound, or nothing if it is not known."""
        with suppress(InputError):  # reading it says what is wrong
            return sha256(self.file) if isinstance(self.marks, str) else self.marks.sha256()
        return ""

    def read(self, workspace: Workspace, partner: "Marked", time_unit: str | None) -> LabelFile:
        """Return the marks. Labels take their rate from the recording on either side."""
        if isinstance(self.marks, str):
            return read_layer(workspace, self.file, self.marks)
        if isinstance(partner.marks, str):
            return self.marks.read(workspace.load(partner.file), time_unit)
        try:
            return self.marks.read(None, time_unit)
        except InputError:  # most labels do without, and then no sound need be decoded
            if audio := self.recordings().get(self.marks) or partner.recordings().get(
                partner.marks
            ):
                return self.marks.read(workspace.load(audio), time_unit)
            raise


@dataclass(frozen=True)
class Side:
    """Labels, a recording, or a folder of either. Naming a `layer` asks for recordings."""

    path: Path
    layer: str | None = None

    def parts(self, workspace: Workspace) -> Outcome[list[Marked]]:
        """Return what it stands for: a folder's labels, unless none belongs to its recordings."""
        if not self.path.exists():
            raise InputError(f"{self.path}: no such file or folder")
        is_sound = self.layer or (is_audio_name(self.path) and not self.path.is_dir())
        sources, notes = ([], ()) if is_sound else label_sources(self.path)
        folder = self.path if is_sound or self.path.is_dir() else self.path.parent
        # Nothing is searched for beside a label file unless its times need a rate.
        signals = workspace.setup.signal_suffixes
        names = cache(lambda: recording_names(find_recordings([folder], signals).paths, folder))
        audio = cache(lambda: pair_by_name({each: each.name for each in sources}, names()))
        if self.path.is_dir() and names():
            sources = [each for each in sources if each.path not in names()]  # signals in tables
            beside = [each for each, path in audio().items() if each.path.parent == path.parent]
            has_own_sound = any(path.parent == self.path for path in names())
            sources = beside or ([] if has_own_sound else list(audio()))
        if sources:
            parts = [Marked(each.name, each.path, each, audio) for each in sources]
            return Outcome(parts, tuple(f"{self.path}: {note}" for note in notes))
        layer = self.layer or "working"
        check_layer(workspace, names(), layer)
        return Outcome([Marked(name, path, layer) for path, name in names().items()])


Pair = tuple[Marked, Marked]


def pair_sides(workspace: Workspace, reference: Side, candidate: Side) -> Outcome[dict[str, Pair]]:
    """Return the pairs by a name for each, with a warning on what is left over."""
    sides = [side.parts(workspace) for side in (reference, candidate)]
    true, found = (side.value for side in sides)
    warnings = [warning for side in sides for warning in side.warnings]
    are_many = reference.path.is_dir() or len(true) > 1, candidate.path.is_dir() or len(found) > 1
    names = [{each: each.name for each in side} for side in (true, found)]
    if all(isinstance(each.marks, str) for each in (*true, *found)):
        # The stems of outputs are numbered within one folder, and mean nothing in another.
        names = [{each: replace(name, alias="") for each, name in side.items()} for side in names]
    pairs = _mended_by_digest(pair_by_name(*names), true, found)
    if not any(are_many):
        pairs = dict(zip(true, found, strict=True))
    if not pairs:
        raise InputError(
            f"no file of {reference.path} shares its name with one of {candidate.path}"
        )
    for side, paired in ((true, set(pairs)), (found, set(pairs.values()))):
        if all(are_many) and (alone := [each for each in side if each not in paired]):
            files = counted(len(alone), "file")
            warnings.append(f"left out {files} without a partner, such as {alone[0]}")
    if {reference.layer, candidate.layer} - {None, *OWN_LAYERS} and any(are_many):
        both = {a: b for a, b in pairs.items() if _is_marked(workspace, a, b)}
        if not both:
            raise InputError("no recording has been marked by both sides")
        if one_sided := len(pairs) - len(both):
            warnings.append(f"left out {counted(one_sided, 'recording')} that not both have marked")
        pairs = both
    if selves := sum(_are_the_same(workspace, *pair) for pair in pairs.items()):
        warnings.append(
            f"{counted(selves, 'file')} of {len(pairs):,} set against itself, which scores 1; "
            "--candidate-layer auto scores the segmenter"
        )
    return Outcome(_by_name(pairs), tuple(warnings))


def _mended_by_digest(
    by_name: Mapping[Marked, Marked], true: Sequence[Marked], found: Sequence[Marked]
) -> dict[Marked, Marked]:
    """Pair what is of one sound, whatever it is called. Among copies, the names decide."""
    one, other = _by_digest(true), _by_digest(found)
    same = {each: other[digest] for digest, each in one.items() if digest in other}
    taken = set(same.values())
    pairs = {each: partner for each, partner in by_name.items() if partner not in taken} | same
    return {each: pairs[each] for each in true if each in pairs}


def _by_digest(side: Sequence[Marked]) -> dict[str, Marked]:
    digests = {each: each.sha256() for each in side}
    uses = Counter(digests.values())
    return {digest: each for each, digest in digests.items() if digest and uses[digest] == 1}


def _is_marked(workspace: Workspace, *pair: Marked) -> bool:
    return all(
        isinstance(each.marks, LabelSource) or is_wanted(workspace, each.file, each.marks)
        for each in pair
    )


def _are_the_same(workspace: Workspace, one: Marked, other: Marked) -> bool:
    with suppress(InputError):  # reading it says what is wrong
        return _origin(workspace, one) == _origin(workspace, other)
    return False


def _origin(workspace: Workspace, side: Marked) -> object:
    """Return what is equal for two names of the same marks, such as `working` and one's own."""
    if not isinstance(side.marks, str):
        return side.file.resolve()
    sidecar = workspace.library.sidecar(side.file)
    if side.marks in ("auto", "manual", *sidecar.layer_names()):
        return sidecar.folder.resolve(), side.marks
    work = sidecar if side.marks == "working" else work_by_name(sidecar).get(side.marks)
    return work.manual.path.resolve() if work else side


def _by_name(pairs: Mapping[Marked, Marked]) -> dict[str, Pair]:
    """Name each pair by its stem or, where several share one, by its place."""
    stems = Counter(each.name.parts[-1] for each in pairs)
    return {
        "/".join(true.name.within[0 if stems[true.name.parts[-1]] > 1 else -1 :]): (true, found)
        for true, found in pairs.items()
    }
