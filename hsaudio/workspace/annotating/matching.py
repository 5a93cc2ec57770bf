"""Which labels belong to which recording, and whether they fit it."""

from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path

from hsaudio.formats.labels import LabelFile, LabelSource
from hsaudio.formats.pairing import beyond_doubt, pair_by_name, recording_names
from hsaudio.model import InputError
from hsaudio.store.sounds import sha256

# Decoders pad compressed sound differently, and published marks often overrun by a beat.
_LENGTH_TOLERANCE_S = 0.25
_OVERRUN_TOLERANCE_S = 1.0


def match_labels(
    paths: Sequence[Path], root: Path, sources: Sequence[LabelSource]
) -> dict[Path, LabelSource]:
    """Pair recordings with labels: by the digest that those carry, and the rest by name."""
    names = recording_names(paths, root)
    by_digest: dict[str, list[LabelSource]] = {}
    for source in sources:
        if digest := source.sha256():
            by_digest.setdefault(digest, []).append(source)
    alike: dict[str, list[Path]] = {}
    for path in paths if by_digest else ():
        with suppress(InputError):  # reading it says what is wrong
            alike.setdefault(sha256(path), []).append(path)
    pairs: dict[Path, LabelSource] = {}
    claimed: set[LabelSource] = set()
    for digest in by_digest.keys() & alike.keys():
        own = by_digest[digest]
        claimed.update(own)
        if len(own) == 1:
            pairs |= dict.fromkeys(alike[digest], own[0])
        else:
            copies = {path: names[path] for path in alike[digest]}
            pairs |= pair_by_name(copies, {each: each.name for each in own})
    # Every recording takes part, or a name that several share could seem to mean just one.
    label_names = {each: each.name for each in sources if each not in claimed}
    by_name = pair_by_name(names, label_names)
    is_sheet = any(each.rows for each in sources)  # whose paths were written by a person
    pairs = (by_name if is_sheet else beyond_doubt(by_name, names, label_names)) | pairs
    return {path: pairs[path] for path in paths if path in pairs}


def is_of_other_sound(labels: LabelFile, path: Path) -> bool:
    """Say whether labels carry the digest of another file."""
    return bool(labels.sha256) and labels.sha256 != sha256(path)


def misfit(labels: LabelFile, path: Path, duration_s: float) -> str:
    """Return why labels seem to be another recording's, or nothing if they fit this one."""
    if labels.sha256:
        return "they were made for another file" * is_of_other_sound(labels, path)
    if labels.duration_s and abs(labels.duration_s - duration_s) > _LENGTH_TOLERANCE_S:
        return f"they are for {labels.duration_s:.1f} s of sound, and it has {duration_s:.1f} s"
    if labels.marks and labels.marks[-1].start_s > duration_s + _OVERRUN_TOLERANCE_S:
        return f"they run to {labels.marks[-1].end_s:.1f} s, and it ends at {duration_s:.1f} s"
    return ""
