import subprocess
import sys
from dataclasses import replace

import numpy as np
import pytest

from hsaudio.formats.labels import LABEL_FORMATS, format_labels, label_suffix, read_labels
from hsaudio.plugin import Job, Mark, Marks, Recording, UsageError
from hsaudio_plugins.analysis.beats.beats import Beats
from hsaudio_plugins.analysis.beats.intervals import Intervals
from tests.plugins import foreign_hearts as foreign

TIMES_S = np.arange(32_000) / 4000


def tone(start_s, end_s, frequency_hz, amplitude):
    inside = (start_s <= TIMES_S) & (end_s > TIMES_S)
    return inside * amplitude * np.sin(2 * np.pi * frequency_hz * (TIMES_S - start_s))


def heart(systoles_s=(0.3,) * 8, offset=0.0):
    """Beats of 0.8 s made of tones: S1, systole, S2 and diastole are 0, -20, -6 and -40 dB."""
    samples, marks = np.full(len(TIMES_S), offset), []
    for number, systole_s in enumerate(systoles_s):
        s1_s = 0.5 + 0.8 * number
        s2_s = s1_s + systole_s
        samples += tone(s1_s, s1_s + 0.1, 60, 0.4) + tone(s1_s + 0.1, s2_s, 200, 0.04)
        samples += tone(s2_s, s2_s + 0.08, 100, 0.2) + tone(s2_s + 0.08, s1_s + 0.8, 150, 0.004)
        marks += [Mark(s1_s, s1_s + 0.1, "S1"), Mark(s2_s, s2_s + 0.08, "S2")]
    return Job(Recording(samples, 4000), Marks(marks))


@pytest.mark.parametrize("offset", [0.0, 0.4])
def test_a_beat_of_tones_has_its_known_measures(offset):
    assert Beats().run(heart(offset=offset)).table.records()[1] == {
        "beat": 2,
        "s1_s": pytest.approx(1.3, abs=0.003),
        "systole_ms": pytest.approx(300, abs=5),
        "diastole_ms": pytest.approx(500, abs=5),
        "heart_rate_bpm": pytest.approx(75),
        "s1_s2_db": pytest.approx(6, abs=0.2),
        "s1_hz": pytest.approx(60, abs=1),
        "s2_hz": pytest.approx(100, abs=2),
        "systolic_db": pytest.approx(-20, abs=0.2),
        "diastolic_db": pytest.approx(-40, abs=0.3),
        "s2_s": pytest.approx(1.6, abs=0.005),
        "s1_duration_ms": pytest.approx(100, abs=5),
        "s2_duration_ms": pytest.approx(80, abs=7),
        "in_noise": False,
        "s1_mark_s": 1.3,
        "s1_mark_ms": 100,
        "s2_mark_s": 1.6,
        "s2_mark_ms": 80,
    }


def test_the_last_beat_has_no_diastole():
    last = Beats().run(heart()).table.records()[-1]
    assert [last["diastole_ms"], last["heart_rate_bpm"], last["diastolic_db"]] == [None] * 3


def test_silence_has_timing_but_no_level_or_pitch():
    job = Job(Recording(np.full(32_000, 0.2), 4000), heart().marks())
    first = Beats().run(job).table.records()[0]
    assert (first["systole_ms"], first["s1_s2_db"], first["s1_hz"]) == (300, None, None)


def test_the_sound_under_a_point_mark_is_measured():
    job = heart()
    points = Marks(Mark(mark.centre_s, mark.centre_s, mark.label) for mark in job.marks())
    first = Beats().run(Job(job.recording, points)).table.records()[0]
    assert (first["s1_duration_ms"], first["s1_mark_ms"]) == (pytest.approx(100, abs=5), 0)
    assert (first["s1_s2_db"], first["s1_hz"]) == pytest.approx((6, 60), abs=1)


def test_only_the_odd_beat_is_flagged_and_it_does_not_sway_the_summary():
    job = heart((0.3, 0.302, 0.298, 0.38, 0.3, 0.302, 0.298))
    table = Beats(columns="systole_ms").run(job).table
    assert table.flagged == {(3, "systole_ms")}
    assert table.summary == {
        "median": (None, pytest.approx(300, abs=5)),
        "spread": (None, pytest.approx(2 * 1.4826, abs=1)),
    }


def test_sorted_rows_keep_their_times_and_put_empty_values_last():
    job = heart((0.32, 0.3, 0.34, 0.3))
    table = Beats(columns="s1_hz, s1_s", sort="diastole_ms", descending=True).run(job).table
    assert [column.name for column in table.columns] == ["beat", "s1_hz", "s1_s"]
    assert table.column("beat") == [2, 1, 3, 4]
    assert table.times_s == pytest.approx((1.35, 0.55, 2.15, 2.95))


@pytest.mark.parametrize("option", ["sort", "columns"])
def test_an_unknown_column_is_refused_with_the_choices(option):
    with pytest.raises(UsageError, match="no column 'pulse'; it has beat, s1_s"):
        Beats(**{option: "pulse"})


def test_it_loads_without_scipy():
    code = "import sys, hsaudio_plugins.analysis.beats.beats; sys.exit('scipy' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code], check=False).returncode == 0


def median_of(table, name):
    return np.median([value for value in table.column(name) if value is not None])


@pytest.mark.parametrize("length_ms", [40, 80, 120, 160])
@pytest.mark.parametrize("ramp", [0.2, 0.5])
def test_a_proposed_sound_is_measured_from_its_envelope(length_ms, ramp):
    s1, s2 = (foreign.burst(hertz, length_ms / 1000, ramp) for hertz in (50, 85))
    table = Beats().run(foreign.segmented(foreign.heart((0.9,) * 6, s1, s2))).table
    assert median_of(table, "s1_duration_ms") == pytest.approx(length_ms, abs=15)
    assert median_of(table, "s2_duration_ms") == pytest.approx(length_ms, abs=15)
    assert median_of(table, "systole_ms") == pytest.approx(1000 * foreign.SYSTOLE_S, abs=8)
    assert median_of(table, "s1_s2_db") == pytest.approx(-20 * np.log10(0.7), abs=0.7)


def short_sounds(s1_mark_s, **origin):
    """Sounds of 40 ms under marks that are longer."""
    made = foreign.heart(s1=foreign.burst(60, 0.04), s2=foreign.burst(90, 0.04))
    marks = Marks(
        Mark(at_s + 0.02 - length_s / 2, at_s + 0.02 + length_s / 2, label, **origin)
        for onset_s in foreign.onsets_s((0.85,) * 9)
        for at_s, label, length_s in (
            (onset_s, "S1", s1_mark_s),
            (onset_s + foreign.SYSTOLE_S, "S2", 0.08),
        )
    )
    return Beats().run(Job(made, marks)).table


@pytest.mark.parametrize("source", ["placed", "imported", "learned"])
def test_the_sound_is_measured_whoever_marked_it(source):
    table = short_sounds(0.15, source=source)
    assert median_of(table, "s1_duration_ms") == pytest.approx(40, abs=3)
    assert median_of(table, "s1_mark_ms") == 150


@pytest.fixture(scope="module")
def proposed():
    return foreign.segmented(foreign.heart((0.8, 0.9, 0.85) * 3, noise=0.02))


@pytest.mark.parametrize("format", LABEL_FORMATS)
def test_export_and_import_move_no_median(proposed, format, tmp_path):
    path = tmp_path / f"marks{label_suffix(format)}"
    path.write_text(format_labels(proposed.marks(), format, proposed.recording.duration_s)[0])
    imported = Job(proposed.recording, read_labels(path).marks)
    before, after = (Beats().run(job).table.summary["median"] for job in (proposed, imported))
    assert after == pytest.approx(before, abs=0.1)


def test_intervals_gives_the_same_medians(proposed):
    beats = Beats().run(proposed).table
    medians = {
        row["interval"]: row["median_ms"] for row in Intervals().run(proposed).table.records()
    }
    assert medians["systole"] == pytest.approx(median_of(beats, "systole_ms"))
    assert medians["diastole"] == pytest.approx(median_of(beats, "diastole_ms"))


def test_marks_placed_by_an_unsteady_hand_give_a_steady_systole(proposed):
    slips_s = np.random.default_rng(0).uniform(-0.02, 0.02, len(proposed.marks()))
    marks = Marks(
        replace(mark, start_s=mark.start_s + slip_s, end_s=mark.end_s + slip_s)
        for mark, slip_s in zip(proposed.marks(), slips_s, strict=True)
    )
    systoles_ms = Beats().run(Job(proposed.recording, marks)).table.column("systole_ms")
    assert systoles_ms == pytest.approx([1000 * foreign.SYSTOLE_S] * 10, abs=6)


def test_a_soft_murmur_leaves_the_duration_of_s1_and_a_loud_one_hides_it(proposed):
    def durations_ms(level):
        made = foreign.heart((0.8, 0.9, 0.85) * 3, murmur=foreign.hiss(0.05, 0.3, level))
        return Beats().run(Job(made, proposed.marks())).table.column("s1_duration_ms")

    assert np.median(durations_ms(0.05)) == pytest.approx(np.median(durations_ms(0)), abs=8)
    assert set(durations_ms(0.3)) == {None}


def test_a_sound_that_the_recording_cuts_off_has_no_duration():
    cut = Recording(heart().recording.samples[2200:], 4000)
    marks = Marks([Mark(0, 0.05, "S1"), Mark(0.25, 0.33, "S2")])
    (row,) = Beats().run(Job(cut, marks)).table.records()
    assert (row["s1_duration_ms"], row["s2_duration_ms"]) == (None, pytest.approx(80, abs=7))


def test_a_duration_is_never_taken_from_other_beats():
    job = heart()
    samples = job.recording.samples + tone(3, 3.2, 170, 0.3)
    table = Beats().run(Job(Recording(samples, 4000), job.marks())).table
    assert [each is None for each in table.column("s1_duration_ms")] == [n == 3 for n in range(8)]


def test_the_ratio_of_the_sounds_does_not_depend_on_a_marks_length():
    short, long = (short_sounds(length_s).column("s1_s2_db") for length_s in (0.03, 0.2))
    assert short == pytest.approx(long, abs=0.05)


def test_proposals_on_noise_have_no_duration():
    noise = Recording(np.random.default_rng(0).normal(0, 0.1, 40_000), 4000)
    table = Beats().run(Job(noise, foreign.segmented(foreign.heart()).marks())).table
    assert {*table.column("s1_duration_ms"), *table.column("s2_duration_ms")} == {None}


def test_a_pause_is_a_value():
    made = foreign.heart((0.85,) * 4 + (3.0,) + (0.85,) * 4)
    paused = Beats().run(foreign.segmented(made)).table.records()[4]
    assert paused["diastole_ms"] == pytest.approx(3000 - 1000 * foreign.SYSTOLE_S, abs=10)
    assert paused["heart_rate_bpm"] == pytest.approx(20, abs=0.1)


def test_a_stretch_of_unmarked_beats_is_no_pause():
    job = heart()
    marks = Marks(mark for mark in job.marks() if not 2 < mark.start_s < 5.2)
    assert Beats().run(Job(job.recording, marks)).table.records()[1]["diastole_ms"] is None
