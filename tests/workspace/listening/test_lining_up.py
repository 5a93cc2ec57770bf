from dataclasses import replace

import numpy as np
import pytest
import soundfile
from scipy import signal

from hsaudio.dsp import resample, rms, to_db
from hsaudio.formats.audio import Channels, write_wav
from hsaudio.model import Marks, Recording
from hsaudio.plugin.method import Method
from hsaudio.store.sidecar import Proposal
from hsaudio.synthetic import Heart, synthesize
from hsaudio.workspace.listening.beat_by_beat import laid_on, whole_beats
from hsaudio.workspace.listening.delay import best_match
from hsaudio.workspace.listening.rendering import render, render_for_trial
from hsaudio.workspace.listening.versions import ORIGINAL, Version
from hsaudio.workspace.listening.versus import Versus
from hsaudio.workspace.workspace import Scope, Setup, Workspace


def copy_of(recording, delay_s=0.0, rate_hz=4000, gain=1.0):
    """Delayed by whole samples of the new rate, which are not whole samples of the old."""
    samples = gain * resample(recording.samples, recording.rate_hz, rate_hz)
    shift = round(delay_s * rate_hz)
    return Recording(np.pad(samples, (max(shift, 0), 0))[max(-shift, 0) :], rate_hz)


@pytest.fixture
def versus(wav):
    """Save another recording beside `wav`, and return the version that plays it."""

    def save(recording):
        write_wav(wav.with_name("other.wav"), recording)
        return Version(versus=Versus.of([wav], wav.with_name("other.wav")))

    return save


@pytest.mark.parametrize(
    ("delay_s", "rate_hz", "gain", "remark"),
    [
        (0.037, 44_100, -0.5, "was 37.0 ms late, inverted, 6.0 dB softer: undone."),
        (-0.1001, 11_025, 2, "was 100.1 ms early, 6.0 dB louder: undone."),
        (2.5, 2000, 0.001, "was 2.500 s late, 60.0 dB softer: undone."),
        (0, 4000, 1, "is in step with the original."),
    ],
)
def test_a_copy_is_put_back_and_leaves_no_difference(
    wav, normal, versus, delay_s, rate_hz, gain, remark
):
    write_wav(wav, clean := Recording(normal.clean, 4000))
    version = versus(copy_of(clean, delay_s, rate_hz, gain))
    made, difference = (render(Workspace(), Scope(wav), v) for v in (version, version.removed()))
    assert (made.value.remark, made.warnings) == (f"other.wav {remark}", ())
    assert made.value.sound.rate_hz == max(rate_hz, 4000)
    assert made.value.sound.duration_s == 10
    assert to_db(rms(difference.value.sound.between(0.2, 9.8)) / rms(normal.clean)) < -40


def test_the_difference_is_what_the_other_file_lacks(wav, versus):
    made = synthesize(Heart(noise_db=-6))
    write_wav(wav, made.recording)
    version = versus(copy_of(Recording(made.clean, 4000), 0.02, gain=-3)).removed()
    difference = render(Workspace(), Scope(wav), version).value.sound.samples
    assert np.corrcoef(difference, made.recording.samples - made.clean)[0, 1] > 0.99


def test_a_filtered_noisy_copy_under_a_hum_is_still_a_copy(normal):
    samples = signal.sosfiltfilt(signal.butter(4, 150, fs=4000, output="sos"), normal.clean)
    hum = 5 * rms(samples) * np.sin(2 * np.pi * 50 * np.arange(len(samples)) / 4000)
    noise = rms(samples) * np.random.default_rng(0).standard_normal(len(samples))
    match = best_match(normal.recording, copy_of(Recording(samples + noise + hum, 4000), 0.3))
    assert (match.is_copy, match.is_inverted) == (True, False)
    assert match.delay_s == pytest.approx(0.3, abs=0.001)


@pytest.mark.parametrize("seed", range(1, 9))
def test_other_beats_of_the_same_heart_are_no_copy(normal, seed):
    assert not best_match(normal.recording, synthesize(Heart(), seed=seed).recording).is_copy


def test_an_excerpt_is_placed_and_a_trial_keeps_to_it(wav, normal, versus):
    version = versus(Recording(normal.recording.between(3, 7), 4000))
    made = render(Workspace(), Scope(wav), version)
    assert made.warnings == ("other.wav covers only 3.0 to 7.0 s",)
    np.testing.assert_allclose(
        made.value.sound.between(3, 7), normal.recording.between(3, 7), atol=1e-3
    )
    trial = render_for_trial(Workspace(), Scope(wav, start_s=5, end_s=9), (ORIGINAL, version))
    assert trial.span == pytest.approx((5, 7), abs=0.001)


def test_the_end_that_a_delay_cut_off_does_not_give_a_trial_away(wav, normal, versus):
    version = versus(Recording(copy_of(normal.recording, 0.2).between(0, 10), 4000))
    assert not render(Workspace(), Scope(wav), version).warnings
    trial = render_for_trial(Workspace(), Scope(wav), (ORIGINAL, version))
    assert trial.span == pytest.approx((0, 9.8), abs=0.001)


@pytest.mark.parametrize(("own_bpm", "its_bpm"), [(72, 72), (50, 120), (130, 55)])
def test_another_take_keeps_each_sound_whole_and_on_time(own_bpm, its_bpm):
    own = synthesize(Heart(bpm=own_bpm, irregularity=0.1)).marks
    take = synthesize(Heart(bpm=its_bpm, split_s=0.04, noise_db=-50), 4, seed=1)
    beats = whole_beats(take.marks)
    laid = Recording(laid_on(own, 10, take.recording, beats), 4000)
    assert laid.duration_s == 10
    between = laid.samples.copy()
    for mark in own:
        model = beats[0].s1 if mark.label == "S1" else beats[0].s2
        sound = take.recording.between(model.start_s, model.end_s)
        start = laid.index_at(mark.start_s)
        heard = laid.samples[start : start + len(sound)]
        assert np.corrcoef(heard, sound[: len(heard)])[0, 1] > 0.99
        between[start : start + len(sound)] = 0
    gaps = between[laid.index_at(own[0].start_s) : laid.index_at(own[-1].end_s)]
    assert np.abs(gaps).max() < 0.02 * np.abs(laid.samples).max()  # no sound is played twice
    assert rms(gaps) > 0


def test_a_third_sound_is_neither_cut_out_nor_doubled():
    take = synthesize(Heart(bpm=75, s3_db=-10, noise_db=-60))
    (s3, *_), (beat, *_) = take.marks.of("S3"), whole_beats(take.marks)
    energy = np.sum(take.recording.between(s3.start_s, s3.end_s) ** 2)
    for bpm in (45, 95):
        own = synthesize(Heart(bpm=bpm)).marks
        laid = Recording(laid_on(own, 10, take.recording, [beat]), 4000)
        for each in whole_beats(own):
            assert np.sum(laid.between(*each.diastole) ** 2) == pytest.approx(energy, rel=0.05)


def test_an_s2_before_the_first_s1_is_met_too(normal):
    own = Marks([replace(normal.marks[1], start_s=0.7, end_s=0.76), *normal.marks[2:]])
    laid = Recording(laid_on(own, 10, normal.recording, whole_beats(normal.marks)), 4000)
    s2 = normal.recording.between(normal.marks[1].start_s, normal.marks[1].start_s + 0.05)
    assert np.corrcoef(laid.between(0.7, 0.75), s2)[0, 1] > 0.99


def test_where_the_recording_has_no_marks_the_take_goes_on(normal):
    own = Marks([*normal.marks[4:8], *normal.marks[16:20]])
    laid = laid_on(own, 10, normal.recording, whole_beats(normal.marks))
    assert np.abs(laid.reshape(10, -1)).max(axis=1).min() > 0.5 * np.abs(normal.clean).max()


def test_a_take_is_named_as_one_and_follows_the_marks(wav, normal, versus):
    take = synthesize(Heart(bpm=90), rate_hz=2000, seed=1)
    version = versus(take.recording.with_samples(0.01 * take.recording.samples))
    sidecar = Workspace().library.sidecar(version.versus.source)
    sidecar.auto.update(lambda _: Proposal("test", {}, take.marks))
    made = render(Workspace(), Scope(wav, normal.marks), version)
    assert made.value.remark == "other.wav is another take: lined up beat by beat."
    assert made.used_marks
    assert rms(made.value.sound.samples) == pytest.approx(rms(normal.recording.samples), rel=0.05)
    assert np.corrcoef(made.value.sound.samples, normal.clean)[0, 1] > 0.9


@pytest.mark.parametrize(
    "samples", [np.zeros(1), np.ones(9000), np.sin(np.arange(60_000.0) ** 1.1)]
)
def test_sound_without_beats_plays_from_its_start(wav, normal, versus, samples):
    made = render(Workspace(), Scope(wav, normal.marks), versus(Recording(samples, 4000))).value
    assert "no beats to line up" in made.remark
    assert made.sound.duration_s == 10


def test_a_mono_copy_opens_though_the_original_needs_a_channel(wav, normal, versus):
    version = versus(normal.recording)
    soundfile.write(wav, np.c_[normal.clean[::-1], normal.recording.samples], 4000)
    workspace = Workspace(Setup(channels=Channels(2)))
    assert "is in step" in render(workspace, Scope(wav), version).value.remark


def test_a_lesser_strength_is_the_commands_and_runs_no_method_again(wav, add_plugin, tmp_path):
    log = tmp_path / "runs"
    add_plugin(
        "half",
        "Denoiser",
        f"with open({str(log)!r}, 'a') as log: log.write('x')\nreturn job.recording.samples / 2",
    )
    workspace, method = Workspace(), Method("denoiser", "half")
    *_, heard = (render(workspace, Scope(wav), Version(method.at_strength(s))) for s in (None, 0.5))
    assert log.read_text() == "x"
    expected = workspace.process(Scope(wav), method.at_strength(0.5)).value
    np.testing.assert_allclose(heard.value.sound.samples, expected.samples, atol=1e-7)
