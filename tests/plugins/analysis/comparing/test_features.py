from dataclasses import replace

import numpy as np
import pytest

from hsaudio.dsp import resample
from hsaudio.plugin import Job, Mark, Marks, Recording
from hsaudio.synthetic import Heart, synthesize
from hsaudio.synthetic.heart import R_PEAK_TO_S1_S
from hsaudio_plugins._features.families import bin_sums, bispectrum_features, singular_features
from hsaudio_plugins.analysis.comparing.features import Features

SIZES = {"pedrosa": 250, "ahlstrom": 207, "bentley-morphology": 7, "bentley-dwt": 512}
MURMUR = synthesize(Heart(murmur_db=-6), 4)


def measured(name, recording, marks, **options):
    table = Features(name, most_beats=2, **options).run(Job(recording, marks)).table
    return {column: np.nan if cell is None else cell for column, cell in table.records()[0].items()}


@pytest.mark.parametrize(("name", "size"), SIZES.items())
def test_each_set_has_its_thesis_s_number_of_features_all_measured(name, size):
    values = measured(name, MURMUR.recording, MURMUR.marks)
    assert len(values) == size
    assert np.isfinite(list(values.values())).all()


@pytest.mark.parametrize("name", [*SIZES, "embedding"])
def test_gain_and_offset_change_nothing(name):
    moved = MURMUR.recording.with_samples(MURMUR.recording.samples / 4 + 0.01)
    expected = measured(name, MURMUR.recording, MURMUR.marks)
    assert measured(name, moved, MURMUR.marks) == pytest.approx(expected, rel=0.02, abs=1e-3)


def test_the_sample_rate_changes_little():
    faster = Recording(resample(MURMUR.recording.samples, 4000, 44_100), 44_100)
    first, second = (measured("pedrosa", each, MURMUR.marks) for each in (MURMUR.recording, faster))
    for name in ("shannon_half", "cwt_pair_2", "singular_value_1", "mfcc_whole_2"):
        assert second[name] == pytest.approx(first[name], rel=0.15)


@pytest.mark.parametrize(
    ("name", "rises", "falls"),
    [
        ("pedrosa", ["shannon_half", "cwt_pair_2", "dwt_mid_shannon_4"], ["cwt_over_max"]),
        ("ahlstrom", ["envelope_half", "s_transform_time_3_band_4"], ["rqa_recurrence_rate"]),
        ("bentley-morphology", ["extra_sounds"], []),
        ("bentley-dwt", ["detail_1_124"], []),
    ],
)
def test_a_murmur_shows_where_it_should(normal, name, rises, falls):
    quiet = measured(name, normal.recording, normal.marks)
    loud = measured(name, MURMUR.recording, MURMUR.marks)
    assert [each for each in rises if not loud[each] > 2 * quiet[each]] == []
    assert [each for each in falls if not loud[each] < quiet[each] / 2] == []


def test_morphology_reads_known_tones():
    t = np.arange(8000) / 4000
    tones = [(0.5, 50), (0.8, 110)]
    sound = sum(np.exp(-(((t - at) / 0.025) ** 2)) * np.cos(2 * np.pi * hz * t) for at, hz in tones)
    marks = Marks([Mark(0.5, 0.5, "S1"), Mark(0.8, 0.8, "S2"), Mark(1.4, 1.4, "S1")])
    values = measured("bentley-morphology", Recording(sound, 4000), marks)
    expected = {"main_sounds": 2, "s1_peak_hz": 50, "s2_peak_hz": 110, "s1_s2_ms": 300}
    assert {name: values[name] for name in expected} == pytest.approx(expected, rel=0.03)


WITH_ECG = synthesize(Heart(has_ecg=True), 4)


def with_earlier_ecg(by_s):
    ecg = WITH_ECG.recording.side_channels["ecg"]
    moved = ecg.with_samples(np.roll(ecg.samples, -round(by_s * ecg.rate_hz)))
    return replace(WITH_ECG.recording, side_channels={"ecg": moved})


def test_bentleys_two_intervals_follow_the_ecg():
    usual, earlier = (
        measured("bentley-morphology", with_earlier_ecg(by_s), WITH_ECG.marks) for by_s in (0, 0.04)
    )
    assert list(usual)[7:] == ["r_s1_ms", "t_s2_ms"]
    assert 1000 * R_PEAK_TO_S1_S < usual["r_s1_ms"] < 1000 * R_PEAK_TO_S1_S + 50
    assert np.subtract([*earlier.values()], [*usual.values()]) == pytest.approx(
        [0] * 7 + [40, 40], abs=1
    )


def test_bentleys_frame_is_aligned_on_the_r_peak():
    usual, earlier = (
        measured("bentley-dwt", with_earlier_ecg(by_s), WITH_ECG.marks) for by_s in (0, 0.064)
    )
    # At this level a coefficient spans 8 ms, so the sounds lie 8 later.
    first, second = (
        [value for name, value in each.items() if name.startswith("detail_2_")]
        for each in (usual, earlier)
    )
    assert second[40:90] == pytest.approx(first[32:82], abs=0.03)


@pytest.mark.parametrize("name", ["bentley-morphology", "bentley-dwt"])
def test_an_ecg_can_be_ignored(name):
    alone = Recording(WITH_ECG.recording.samples, 4000)
    ignored = measured(name, WITH_ECG.recording, WITH_ECG.marks, ecg="never")
    assert ignored == measured(name, alone, WITH_ECG.marks)


def test_its_columns_can_be_kept_without_one():
    values = measured("bentley-morphology", MURMUR.recording, MURMUR.marks, ecg="always")
    assert np.isnan([*values.values()]).tolist() == [False] * 7 + [True] * 2


def test_the_recording_s_row_is_the_mean_of_beats_spread_over_the_span(normal):
    job = Job(normal.recording, normal.marks, start_s=1.9, end_s=6.9)
    beats = Features("bentley-dwt", per_beat=True, most_beats=3).run(job).table
    assert beats.column("beat") == [3, 5, 8]
    assert len(beats.times_s) == 3
    (mean,) = Features("bentley-dwt", most_beats=3).run(job).table.rows
    np.testing.assert_allclose(mean, np.mean(beats.rows, axis=0)[1:])


@pytest.mark.parametrize("name", [*SIZES, "embedding"])
def test_silence_keeps_the_columns_and_says_why(normal, name):
    job = Job(Recording(np.full(8000, 0.2), 4000), normal.marks.between(0, 2))
    table = Features(name).run(job).table
    assert [column.name for column in table.columns] == list(
        measured(name, MURMUR.recording, MURMUR.marks)
    )
    assert not table.rows
    assert job.warnings


@pytest.mark.parametrize("name", SIZES)
@pytest.mark.parametrize("rate_hz", [1000, 4000])
@pytest.mark.parametrize(
    "spans_s",
    [[(0, 0), (0.3, 0.3)], [(0, 0.2), (0.2001, 0.39)], [(0.1, 0.1001), (0.39, 0.3901)]],
    ids=["points", "touching", "slivers"],
)
def test_odd_marks_at_the_edges_of_clipped_clicks_give_a_row(name, rate_hz, spans_s):
    samples = np.zeros(round(0.4 * rate_hz))
    samples[[round(0.02 * rate_hz), round(0.1 * rate_hz), round(0.32 * rate_hz), -3]] = 1
    marks = Marks([Mark(*spans_s[0], "S1"), Mark(*spans_s[1], "S2")])
    assert len(measured(name, Recording(samples, rate_hz), marks)) == SIZES[name]


def test_bins_share_a_value_on_their_border():
    np.testing.assert_allclose(bin_sums(np.array([1.0, 10.0, 100.0]), 2), [6, 105])


def test_singular_features_place_a_lone_spot():
    image = np.zeros((20, 100))
    image[5, 75] = 3
    values, bins = np.split(singular_features(image), [8])
    np.testing.assert_allclose(values, [3, 0, 0, 0, 0, 0, 0, 0])
    assert bins.reshape(4, 10)[[0, 2]].argmax(axis=1).tolist() == [7, 2]


def test_the_bispectrum_answers_to_a_tone_at_the_sum_of_two_others():
    t = np.arange(1600) / 4000
    coupled, apart = (
        bispectrum_features(sum(np.sin(2 * np.pi * hz * t) for hz in (30, 100, third)), 300).max()
        for third in (130, 145)
    )
    assert coupled > 1e6 * apart
