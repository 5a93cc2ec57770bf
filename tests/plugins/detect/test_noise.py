"""Which beats are proposed as noise, from marks that are known to lie on the beats."""

import numpy as np
import pytest

from hsaudio.plugin import Job, Marks
from hsaudio.plugin.assessing import with_noise
from hsaudio.plugin.registry import Registry
from hsaudio.synthetic import DEMOS, Heart, synthesize

PLAIN = synthesize(Heart(noise_db=-30), 30)
SOUNDS = PLAIN.marks.of("S1", "S2")
BEATS = SOUNDS.beats()
PEAK = float(np.abs(PLAIN.recording.samples).max())


def proposed(samples, sounds=SOUNDS):
    return with_noise(Registry(), Job(PLAIN.recording.with_samples(samples)), sounds)


def left_out(samples):
    return [beat.number for beat in proposed(samples).beats() if beat.in_noise]


def rumble(count):
    sound = np.convolve(np.random.default_rng(0).standard_normal(count), np.hanning(15), "same")
    return sound / sound.std()


def changed(spans_s, kept, level):
    samples = PLAIN.recording.samples.copy()
    for span_s in spans_s:
        piece = samples[slice(*map(PLAIN.recording.index_at, span_s))]
        piece[:] = kept * piece + level * PEAK * rumble(len(piece))
    return samples


def span_of(first, last):
    return BEATS[first - 1].start_s + 0.01, BEATS[last - 1].end_s - 0.05


@pytest.mark.parametrize("name", DEMOS)
def test_what_every_beat_has_is_no_noise(name):
    made = synthesize(DEMOS[name])
    assert not with_noise(Registry(), Job(made.recording), made.marks.of("S1", "S2")).noise


@pytest.mark.parametrize("last", [7, 8, 12])
def test_buried_beats_get_one_mark(last):
    samples = changed([span_of(7, last)], 1, 1)
    assert left_out(samples) == list(range(7, last + 1))
    assert [mark.source for mark in proposed(samples).noise] == ["noise"]


def test_a_knock_on_one_sound_costs_its_beat():
    assert left_out(changed([BEATS[6].s2.span], 1, 2.5)) == [7]


def test_a_marked_beat_that_is_not_there_is_named_so():
    (mark,) = proposed(changed([np.subtract(span_of(7, 7), 0.04)], 0, 0.008)).noise
    assert (mark.span, mark.text) == ((BEATS[6].start_s, BEATS[6].end_s), "no beat")


@pytest.mark.parametrize("gain", [0.1, 10])
def test_a_change_of_gain_is_no_noise(gain):
    assert left_out(changed([(BEATS[24].start_s - 0.2, 30)], gain, 0)) == []


@pytest.mark.parametrize("phase", ["systole", "diastole"])
def test_a_loud_murmur_in_a_few_beats_is_no_noise(phase):
    gaps_s = [np.add(getattr(beat, phase), (0.03, -0.03)) for beat in BEATS[10:16]]
    assert left_out(changed(gaps_s, 1, 0.4)) == []
    assert left_out(changed(gaps_s[:1], 1, 0.4)) == [11]


def test_loud_sound_without_beats_is_shaded_and_quiet_is_not():
    sounds = Marks(mark for mark in SOUNDS if mark.end_s < BEATS[24].start_s)
    after_s = BEATS[24].start_s
    (mark,) = proposed(changed([(after_s + 2, after_s + 5)], 0, 1), sounds).noise
    assert mark.span == pytest.approx((after_s + 2, after_s + 5), abs=0.55)
