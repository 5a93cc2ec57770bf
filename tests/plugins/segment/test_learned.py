import csv

import numpy as np
import pytest

from hsaudio.dsp import resample
from hsaudio.formats.audio import write_wav
from hsaudio.plugin import Job, NothingToMeasureError, Recording
from hsaudio.synthetic import DEMOS, Heart, synthesize
from hsaudio.workspace.scoring.agreement import compare_marks
from hsaudio_plugins.segment.learned import Learned
from tests.plugins.foreign_hearts import burst, heart


def segment(recording):
    return Learned().run(Job(recording))


@pytest.mark.parametrize(
    "heart",
    [*DEMOS.values(), *(Heart(bpm=bpm) for bpm in (30, 45, 110)), Heart(noise_db=None)],
    ids=[*DEMOS, "30", "45", "110", "noiseless"],
)
def test_marks_every_sound_and_nothing_else(heart):
    made = synthesize(heart, 12)
    assert compare_marks(made.marks, segment(made.recording)).f1 == 1


@pytest.mark.parametrize("bpm", [130, 160, 220])
def test_a_fast_heart_has_every_sound_marked_and_nothing_between(bpm):
    made = synthesize(Heart(bpm=bpm), 12)
    # These hearts start late and stop early, and a sound may be supposed where one is due.
    beating = [(made.marks[0].start_s, made.marks[-1].end_s)]
    assert compare_marks(made.marks, segment(made.recording), annotated=beating).f1 == 1


def test_marks_identical_beats_in_digital_silence():
    sound = burst(70, 0.07, ramp=0.5)
    times_s = np.arange(6400) / 8000
    beat = 0.75 * sound(times_s - 0.03) + 0.6 * sound(times_s - 0.35)
    marks = segment(Recording(np.tile(beat, 8), 8000))
    for label, first_s in (("S1", 0.065), ("S2", 0.385)):
        found_s = [mark.centre_s for mark in marks.of(label)]
        assert found_s == pytest.approx(first_s + 0.8 * np.arange(8), abs=0.02)


@pytest.mark.parametrize("harm", ["gate", "clipping"])
def test_a_gate_or_heavy_clipping_does_not_move_the_marks(harm):
    plain = heart(noise=0.01)
    harmed = plain.samples * (np.abs(plain.samples) > 0.04)
    harmed = harmed if harm == "gate" else np.clip(30 * plain.samples, -1, 1)
    assert compare_marks(segment(plain), segment(plain.with_samples(harmed))).f1 == 1


def test_the_message_names_the_flag_that_marks_noise_anyway(hsaudio, tmp_path):
    path = tmp_path / "noise.wav"
    write_wav(path, Recording(np.random.default_rng(0).normal(0, 0.1, 24000), 4000))
    assert "--anyway" in hsaudio("segment", path).err
    rows = csv.DictReader(hsaudio("segment", path, "--anyway", "--format", "csv").out.splitlines())
    confidences = [float(row["confidence"]) for row in rows]
    assert len(confidences) > 4
    assert max(confidences) < 0.5


def test_marks_a_clip_of_two_seconds():
    made = synthesize(Heart(), 2)
    assert compare_marks(made.marks, segment(made.recording)).f1 == 1


def test_follows_a_rate_that_triples():
    pieces = [synthesize(Heart(bpm=bpm), 8) for bpm in (50, 75, 110, 150)]
    marks = segment(Recording(np.concatenate([p.recording.samples for p in pieces]), 4000))
    for index, piece in enumerate(pieces):
        inner = [mark for mark in piece.marks if 1 < mark.centre_s < 7]
        for mark in inner:
            at_s = 8 * index + mark.centre_s
            assert [found.label for found in marks.between(at_s, at_s)] == [mark.label]


@pytest.mark.parametrize(
    ("rate_hz", "gain", "offset"),
    [
        (1000, 1, 0),
        (8000, -1, 0),
        (44100, 0.03, 0),
        (192000, 1, 0),
        (4000, 0.1, 0.8),
        (4000, 1e-9, 0),
    ],
)
def test_rate_polarity_gain_and_offset_do_not_move_the_marks(normal, rate_hz, gain, offset):
    samples = offset + gain * resample(normal.recording.samples, 4000, rate_hz)
    changed = segment(Recording(samples, rate_hz))
    assert compare_marks(segment(normal.recording), changed, 0.02).f1 == 1


def test_leaves_a_stretch_without_heart_unmarked():
    made = synthesize(Heart(), 24)
    samples = made.recording.samples.copy()
    gap = slice(8 * 4000, 16 * 4000)
    samples[gap] -= made.clean[gap]
    marks = segment(Recording(samples, 4000))
    assert not marks.between(9, 15)
    assert compare_marks(made.marks.between(0, 7.5), marks).sensitivity == 1
    assert compare_marks(made.marks.between(16.5, 24), marks).sensitivity == 1


@pytest.mark.parametrize("kind", ["white", "brown", "hum", "click"])
def test_finds_no_beats_in_noise(kind):
    white = np.random.default_rng(0).standard_normal(40000)
    samples = {
        "white": white,
        "brown": np.cumsum(white),
        "hum": np.sin(2 * np.pi * 50 * np.arange(40000) / 4000),
        "click": np.eye(1, 40000, 20000)[0],
    }[kind]
    assert not segment(Recording(samples, 4000))


def test_confidence_falls_as_noise_rises():
    clear, buried = (
        np.mean([mark.confidence for mark in segment(synthesize(Heart(noise_db=db)).recording)])
        for db in (-30, 11)
    )
    assert clear > 0.97
    assert buried < clear


@pytest.mark.parametrize(
    ("samples", "reason"),
    [
        (np.zeros(8000), "silent"),
        (np.full(8000, 0.3), "silent"),
        (np.linspace(-1, 1, 200), "too short"),
    ],
)
def test_says_why_there_is_nothing_to_mark(samples, reason):
    with pytest.raises(NothingToMeasureError, match=reason):
        segment(Recording(samples, 4000))
