"""Recording into a session."""

import json
import shutil
from collections import Counter
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import replace
from itertools import starmap
from pathlib import Path

from hsaudio.audio.capture.inputs import ECG
from hsaudio.audio.capture.recorder import SILENCE_ADVICE, Recorder, open_recorder
from hsaudio.formats.audio import Channels
from hsaudio.formats.files import counted
from hsaudio.model import HsaudioError, InputError, Site, UsageError
from hsaudio.model.layers import Manual
from hsaudio.model.tags import Tag
from hsaudio.store.json_file import NotSavedError
from hsaudio.store.library import Library
from hsaudio.store.session import Session, SessionInfo, now
from hsaudio.store.sidecar import Details, Sidecar
from hsaudio.workspace.workspace import Workspace

_HARMLESS_CLIPPED_SHARE = 0.005  # as for the `quality` analysis
_LAST_INPUT_KEY = "last input device"
_CHANNELS_KEY = "channels of input device"


class Capture:
    """A take that is marked as interrupted from the start, and cleared only by a good end."""

    def __init__(
        self,
        recorder: Recorder,
        session: Session,
        site: Site | None,
        limit_s: float | None = None,
        tags: Mapping[str, str] | None = None,
    ) -> None:
        self.site = site
        self.is_faulty = False
        self._recorder = recorder
        path = session.free_audio_path(site or "recording")
        try:
            self.take = recorder.start(path, limit_s)
        except OSError as error:
            raise NotSavedError(f"not recorded: {error.strerror}: {path}") from error
        self._session, self._path = session, path
        record = Sidecar(session.record_by_name(path))
        self._details = record.facts
        self._begun = Details(
            site=site, device=recorder.opened.device, recorded_at=now(), interrupted=True
        )
        try:
            self._details.update(lambda _: self._begun)
            if tagged := frozenset(starmap(Tag, (tags or {}).items())):
                record.manual.update(lambda _: Manual(tags=tagged))
        except NotSavedError:
            recorder.stop()
            raise

    def finish(self) -> list[str]:
        """Stop, store how it went, and return what the user should know about the sound."""
        self._recorder.stop()
        take = self.take
        if not take.duration_s:
            shutil.rmtree(self._details.path.parent, ignore_errors=True)
            raise NotSavedError(f"not recorded: {take.problem or 'no sound had come yet'}")
        sounds = [track.input for track in take.tracks if track.name != ECG]
        sound = self._recorder.heard if self._recorder.heard in sounds else sounds[0]
        ecgs = [track.input for track in take.tracks if track.name == ECG]
        clipped_share = take.clipped_share(sound)
        faults = {
            f"interrupted after {take.duration_s:.1f} s: {take.problem}": take.problem,
            SILENCE_ADVICE: all(map(take.is_silent, sounds)),
            "the ECG's channel gives exact silence": any(map(take.is_silent, ecgs)),
            "the sound clips: turn the input level down": clipped_share > _HARMLESS_CLIPPED_SHARE,
            f"{counted(take.dropouts, 'dropout')}: some sound was lost": take.dropouts,
        }
        warnings = [warning for warning, applies in faults.items() if applies]
        try:
            self._details.update(
                lambda begun: replace(
                    begun if begun.recorded_at else self._begun,
                    interrupted=bool(take.problem),
                    dropouts=take.dropouts,
                )
            )
        except NotSavedError as error:
            warnings.append(str(error))
        self._session.tie(self._path)
        self.is_faulty = bool(warnings)
        if 0 < clipped_share <= _HARMLESS_CLIPPED_SHARE:
            warnings.append("a few peaks touch full scale: turn the input level down a little")
        if any(take.clipped_share(ecg) > _HARMLESS_CLIPPED_SHARE for ecg in ecgs):
            warnings.append("the ECG clips: turn its level down")
        return warnings


def open_input(workspace: Workspace, device: str | None) -> Recorder:
    """Open a device and remember it. With none named, open the last one if it is still there."""
    if device:
        recorder = open_recorder(device)
        workspace.cache.put(recorder.opened.device.encode(), _LAST_INPUT_KEY)
        return recorder
    if last := workspace.cache.get(_LAST_INPUT_KEY):
        with suppress(HsaudioError):
            return open_recorder(last.decode())
    return open_recorder(None)


def choose_channels(workspace: Workspace, recorder: Recorder, chosen: Channels) -> None:
    """Choose a device's channels, and remember them. Raises UsageError."""
    recorder.choose(chosen)
    numbers = json.dumps([chosen.sound, chosen.ecg]).encode()
    workspace.cache.put(numbers, _CHANNELS_KEY, recorder.opened.device)


def recall_channels(workspace: Workspace, recorder: Recorder) -> None:
    """Choose the flags' channels, or else the device's last. Raises UsageError for the flags'."""
    if (given := workspace.setup.channels).sound or given.ecg:
        recorder.choose(given)
    elif last := workspace.cache.get(_CHANNELS_KEY, recorder.opened.device):
        with suppress(UsageError):  # another device now stands behind this name
            recorder.choose(Channels(*json.loads(last)))


def recorded_sites(session: Session) -> Counter[Site]:
    """Return how many recordings a session has of each site."""
    sites = Counter[Site]()
    for path in session.audio_paths():
        with suppress(InputError):  # a newer format
            if site := session.sidecar(path).details.read().site:
                sites[site] += 1
    return sites


def session_called(library: Library, name: str) -> Session:
    """Return the session that a folder or a name means, creating it if there is none.

    A name never leads outside the sessions folder, and no folder is made by way of "..".
    """
    path = Path(name)
    is_path = path.name != name and ".." not in path.parts and path.parent.is_dir()
    if name and (is_path or path.is_absolute() or Session.at(path)):
        session = Session.create(path, SessionInfo(name=path.absolute().name))
        session.info.read()  # refuses a newer format
        return session
    sessions = library.sessions()
    by_folder = (session for session in sessions if session.folder.name == name)
    by_name = (session for session in sessions if _is_called(session, name))
    session = next(by_folder, None) or next(by_name, None) or library.create(SessionInfo(name=name))
    session.info.read()  # refuses a newer format
    return session


def _is_called(session: Session, name: str) -> bool:
    with suppress(InputError):  # another session's newer format is no obstacle
        return session.info.read().name == name
    return False
