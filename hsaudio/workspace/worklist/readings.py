"""What a list asks of a worker: to read rows from the store and the cache, or to measure them."""

import hashlib
import json
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import asdict
from functools import lru_cache
from pathlib import Path
from typing import NamedTuple

from hsaudio import __version__
from hsaudio.model import Column, HsaudioError
from hsaudio.plugin.method import Method
from hsaudio.store.sidecar import Sidecar
from hsaudio.workspace.reconciling.other_side import other_side_stamp
from hsaudio.workspace.sessions.listing import RecordingEntry, entry_in
from hsaudio.workspace.worklist.measuring import Measurement, analyses, measure
from hsaudio.workspace.workspace import Workspace

_CACHED_AS = "list row"


class Reading(NamedTuple):
    """A recording as it is now. `stamp` changes with all that a measurement depends on."""

    entry: RecordingEntry
    stamp: str
    measurement: Measurement | None


def read_rows(workspace: Workspace, known_stamps: Mapping[Path, str]) -> list[Reading]:
    """Return what is stored, with the cached measurement of each file whose stamp is news."""
    recipe = _recipe(workspace)
    sidecars = dict(workspace.library.existing_sidecars(known_stamps))
    readings = []
    for path, known in known_stamps.items():
        entry, stamp = _state(workspace, path, sidecars.get(path), recipe)
        cached = workspace.cache.get(_CACHED_AS, stamp) if stamp != known else None
        readings.append(Reading(entry, stamp, _parse(cached) if cached else None))
    return readings


def measure_rows(workspace: Workspace, paths: Sequence[Path]) -> list[Reading]:
    """Return fresh measurements. Those in which nothing failed are cached."""
    recipe = _recipe(workspace)
    readings = []
    for path in paths:
        entry, stamp = _state(workspace, path, sidecar := _sidecar(workspace, path), recipe)
        found = measure(workspace, path)
        is_current = _state(workspace, path, sidecar, recipe)[1] == stamp
        if is_current and not (found.problem or found.plugin_problems):
            workspace.cache.put(_dump(found), _CACHED_AS, stamp)
        readings.append(Reading(entry, stamp, found))
    return readings


def _recipe(workspace: Workspace) -> str:
    detectors = (Method("detector", name) for name in workspace.registry.names("detector"))
    methods = (workspace.default_method("segmenter"), *detectors, *analyses(workspace))
    reference = workspace.setup.reference
    chosen = reference and reference.time_unit
    shown = workspace.setup.blind, *workspace.settings.tags
    return ascii((__version__, chosen, shown, *map(workspace.registry.fingerprint, methods)))


def _sidecar(workspace: Workspace, path: Path) -> Sidecar | None:
    with suppress(HsaudioError):  # measuring the file says what is wrong with it
        return workspace.library.sidecar(path)
    return None


def _state(
    workspace: Workspace, path: Path, sidecar: Sidecar | None, recipe: str
) -> tuple[RecordingEntry, str]:
    entry = entry_in(path, sidecar) if sidecar else RecordingEntry(path)
    digest = hashlib.sha256(ascii((recipe, str(path.absolute()), entry.details.site)).encode())
    with suppress(OSError, HsaudioError):
        sound = path.stat()
        digest.update(
            ascii((sound.st_size, sound.st_mtime_ns, workspace.channels_for(path))).encode()
        )
        if other_side := other_side_stamp(workspace, path, sidecar):
            digest.update(ascii(other_side).encode())
    for layer in (sidecar.manual, sidecar.auto) if sidecar else ():
        with suppress(OSError):  # by content: two edits can fall within one tick of a disk's clock
            digest.update(layer.path.read_bytes())
    return entry, digest.hexdigest()


def _dump(found: Measurement) -> bytes:
    columns = json.dumps([asdict(column) for column in found.columns])
    return f"{columns}\n{json.dumps([found.values, found.flaw])}".encode()


def _parse(cached: bytes) -> Measurement:
    columns, cells = cached.split(b"\n")
    values, flaw = json.loads(cells)
    return Measurement(values, _parse_columns(columns), flaw)


@lru_cache(maxsize=8)
def _parse_columns(text: bytes) -> tuple[Column, ...]:
    """Parse them once: nearly every row has the same."""
    return tuple(Column(**fields) for fields in json.loads(text))
