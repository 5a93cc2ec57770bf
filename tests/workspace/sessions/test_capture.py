import errno
import os
from contextlib import closing

import numpy as np
import pytest

import hsaudio
from hsaudio.dsp import resample
from hsaudio.formats.audio import Channels, read_audio
from hsaudio.model import InputError
from hsaudio.store.annotators import work_by_name
from hsaudio.store.json_file import NotSavedError
from hsaudio.store.library import Library
from hsaudio.store.session import Session, SessionInfo
from hsaudio.synthetic import Heart, synthesize
from hsaudio.workspace.annotating.tagging import set_tags
from hsaudio.workspace.sessions.capture import (
    Capture,
    recorded_sites,
    session_called,
)
from hsaudio.workspace.workspace import Setup, Workspace
from tests.fake_sound import FakeMicrophone

SOUND = np.random.default_rng(0).uniform(-0.5, 0.5, 12_000)


@pytest.fixture
def session(tmp_path):
    return Session.create(tmp_path / "session", SessionInfo())


def details_of(capture):
    return Session(capture.take.path.parent).sidecar(capture.take.path).details.read()


def test_the_file_is_whole_after_every_block(microphone, session):
    microphone.say(np.ones(100))  # before the start
    capture = Capture(microphone.recorder, session, "mitral")
    for end in (333, 666):
        microphone.say(SOUND[end - 333 : end])
        so_far = read_audio(capture.take.path)
        np.testing.assert_allclose(so_far.samples, SOUND[:end], atol=2**-23)
        assert so_far.warnings == ()
        assert details_of(capture).interrupted
    assert capture.finish() == []
    assert not details_of(capture).interrupted


def test_a_limit_is_kept_to_the_sample_and_no_take_overwrites_another(microphone, session):
    for limit_s in (1.0, 0.25):
        capture = Capture(microphone.recorder, session, "mitral", limit_s)
        microphone.say(SOUND)
        assert capture.take.finished
        capture.finish()
    lengths = {path.name: len(read_audio(path).samples) for path in session.audio_paths()}
    assert lengths == {"mitral.wav": 8000, "mitral-2.wav": 2000}
    assert recorded_sites(session) == {"mitral": 2}


def test_clipping_and_dropouts_are_reported(microphone, session):
    capture = Capture(microphone.recorder, session, None)
    microphone.say(3 * SOUND, after_loss=True)
    microphone.say(SOUND, after_loss=True)
    clipping, dropouts = capture.finish()
    assert "clips" in clipping
    assert "2 dropouts" in dropouts
    assert details_of(capture).dropouts == 2
    clipped = read_audio(capture.take.path).samples[: len(SOUND)]
    np.testing.assert_allclose(clipped, np.clip(3 * SOUND, -1, 1), atol=1e-6)


def test_exact_silence_shows_within_a_second(microphone):
    microphone.say(np.zeros(8000))
    assert microphone.recorder.silent
    microphone.say([1e-6])
    assert not microphone.recorder.silent


def test_a_full_disk_keeps_what_was_written(microphone, session, monkeypatch):
    def refuse(_):
        raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))

    capture = Capture(microphone.recorder, session, "aortic")
    microphone.say(SOUND[:4000])
    monkeypatch.setattr(os, "fsync", refuse)
    microphone.say(SOUND[4000:])
    assert "interrupted after 0.5 s: No space" in capture.finish()[0]
    assert details_of(capture).interrupted
    assert read_audio(capture.take.path).duration_s >= 0.5


def test_a_take_without_sound_leaves_nothing(microphone, session):
    with pytest.raises(NotSavedError, match="no sound had come"):
        Capture(microphone.recorder, session, "aortic").finish()
    assert session.audio_paths() == []
    assert session.free_audio_path("aortic").name == "aortic.wav"


@pytest.mark.parametrize("name", ["clinic 7", "[/b]", "../x", "=1+1", "\x1b[2J", "..", ""])
def test_a_name_stays_a_name(tmp_path, monkeypatch, name):
    monkeypatch.chdir(tmp_path)
    library = Library(tmp_path / "library")
    session = session_called(library, name)
    assert session.folder.parent == library.folder
    assert session.info.read().name == name
    assert session_called(library, name) == session


@pytest.mark.parametrize("folder", ["./here", "{}/deep/down"])
def test_a_folder_becomes_the_session(tmp_path, monkeypatch, folder):
    monkeypatch.chdir(tmp_path)
    session_called(Library(tmp_path / "library"), folder.format(tmp_path))
    assert Session.at(tmp_path / folder.format(tmp_path))


def test_another_file_in_a_newer_format_stops_no_recording(tmp_path):
    library = Library(tmp_path)
    future = library.create(SessionInfo(name="future"))
    future.info.path.write_bytes(b'{"format": "hsaudio-session", "version": 99}')
    session = session_called(library, "today")
    (path := session.folder / "a.wav").touch()
    details = session.sidecar(path).details
    details.update(lambda blank: blank)
    details.path.write_text(f'{{"format": "{details.schema.name}", "version": 99}}', "utf-8")
    assert recorded_sites(session) == {}
    with pytest.raises(InputError, match="version 99"):
        session_called(library, "future")


@pytest.mark.parametrize(("gain", "said"), [(1, ""), (2.4, "a few peaks"), (8, "the sound clips")])
def test_a_take_is_called_clipped_only_if_quality_will_agree(
    microphone, session, normal, gain, said
):
    capture = Capture(microphone.recorder, session, "aortic")
    microphone.say(gain * resample(normal.recording.samples, 4000, 8000))
    assert "".join(capture.finish()).partition(":")[0].removesuffix(" touch full scale") == said
    (row,) = hsaudio.analyze("quality", hsaudio.load(capture.take.path)).table.records()
    assert capture.is_faulty == ("clipping" in (row["reason"] or "")) == ("clips" in said)


def two_inputs():
    return FakeMicrophone("interface", channels=2)


def test_copies_of_one_microphone_make_a_mono_take(session):
    with closing((interface := two_inputs()).recorder) as recorder:
        interface.say(np.c_[SOUND, SOUND])
        capture = Capture(recorder, session, "mitral")
        interface.say(np.c_[SOUND, SOUND])
        assert (capture.finish(), recorder.has_open_choice) == ([], False)
    recording = read_audio(capture.take.path)
    assert (recording.samples, recording.warnings) == (pytest.approx(SOUND, abs=1e-6), ())


def test_the_monitor_follows_the_heart_and_not_a_louder_ecg():
    heart = synthesize(Heart(has_ecg=True), 4).recording
    sound, ecg = (
        resample(each.samples, 4000, 8000) for each in (heart, heart.side_channels["ecg"])
    )
    with closing((interface := two_inputs()).recorder) as recorder:
        interface.say(np.c_[ecg, sound / 20])
        assert (recorder.heard, recorder.has_open_choice) == (1, True)
        recorder.choose(Channels(sound=1))
        assert (recorder.heard, recorder.has_open_choice) == (0, False)


@pytest.mark.parametrize(
    ("gain", "fault"), [(0, "ECG's channel gives exact silence"), (9, "ECG clips")]
)
def test_the_ecgs_faults_are_named_as_its_own(session, gain, fault):
    with closing((interface := two_inputs()).recorder) as recorder:
        recorder.choose(Channels(ecg=2))
        capture = Capture(recorder, session, "mitral")
        interface.say(np.c_[SOUND, gain * SOUND])
        (warning,) = capture.finish()
    assert fault in warning


def test_a_takes_conditions_are_tags_that_hide_nobodys_work(microphone, session):
    capture = Capture(microphone.recorder, session, "erb", tags={"posture": "supine"})
    microphone.say(SOUND)
    capture.finish()
    path, kim = capture.take.path, Workspace(Setup(annotator="kim"))
    assert (Workspace().tags(path)["posture"].value, kim.load(path).site) == ("supine", "erb")
    set_tags(kim, path, {"s3": "present"})
    assert list(Workspace().tags(path)) == list(kim.tags(path)) == ["posture", "s3"]
    assert list(work_by_name(kim.library.sidecar(path))) == ["kim"]
