import shutil

import numpy as np
import pytest
import soundfile

from hsaudio.formats.audio import Channels
from hsaudio.model import InputError
from hsaudio.store.opened import choices_file
from hsaudio.workspace.annotating.annotation import Annotations
from hsaudio.workspace.document import Document
from hsaudio.workspace.remembering import remember_choices
from hsaudio.workspace.workspace import Setup, Workspace


def given(**choices):
    return Workspace(Setup(channels=Channels(**choices)))


def open_in_the_app(path, **choices):
    workspace = given(**choices)
    return Document.open(workspace, Annotations(workspace.library), path)


@pytest.fixture
def stereo(tmp_path, normal):
    samples = normal.recording.samples
    soundfile.write(path := tmp_path / "two.wav", np.c_[samples, samples[::-1] / 2], 4000)
    return path


def test_what_opened_a_file_in_the_app_opens_it_everywhere(tmp_path, normal, hsaudio):
    normal.recording.samples.tofile(path := tmp_path / "a.raw")
    choices = {"sample_type": "float32", "rate_hz": 4000.0}
    given(**choices).load(path)  # a script's flags are its own
    with pytest.raises(InputError, match="--sample-type"):
        given().load(path)
    assert open_in_the_app(path, **choices).warnings == []
    moved = shutil.move(path, tmp_path / "b.raw")
    said = "opened as the app last did, with --rate-hz 4000 --sample-type float32"
    assert open_in_the_app(moved).warnings == [said]
    done = hsaudio("segment", moved)
    assert (done.code, said in done.err) == (0, True)


def test_flags_overrule_only_their_own_choice_and_can_undo_it(stereo):
    open_in_the_app(stereo, ecg=2, true_rate_hz=2000)
    assert list(given().load(stereo).side_channels) == ["ecg"]
    other = given(sound=2).load(stereo)
    assert (other.rate_hz, other.side_channels) == (2000, {})
    open_in_the_app(stereo, true_rate_hz=4000)
    assert given().channels_for(stereo) == Channels(ecg=2)


def test_choices_that_change_nothing_are_not_kept(wav):
    open_in_the_app(wav, sound=1, rate_hz=1000, sample_type="int16")
    assert given().load(wav).warnings == ()
    assert not given().library.folder.exists()


def test_cached_marks_are_not_those_of_another_rate(wav):
    before = given().proposal(wav).value.marks.of("S1")
    open_in_the_app(wav, true_rate_hz=5000)
    after = given().proposal(wav).value.marks.of("S1")
    assert after[3].centre_s == pytest.approx(0.8 * before[3].centre_s, abs=0.02)


def test_a_new_rate_warns_that_marks_may_not_fit(wav):
    assert "may not fit" in remember_choices(given(true_rate_hz=2000), wav, has_marks=True)[0]
    assert remember_choices(given(true_rate_hz=2000), wav, has_marks=True) == []


def test_damaged_choices_count_as_none(wav):
    open_in_the_app(wav, true_rate_hz=2000)
    stored = choices_file(given().library.folder, wav).path
    stored.write_text(stored.read_text().replace("2000", '"fast"'))
    assert given().load(wav).rate_hz == 4000
