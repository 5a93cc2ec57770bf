import subprocess
import sys

import numpy as np
import pytest

from hsaudio.plugin import Job, Mark, Marks, Recording, UsageError
from hsaudio_plugins.analysis.beats import Beats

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
        "s1_s": 1.3,
        "systole_ms": 300,
        "diastole_ms": 500,
        "heart_rate_bpm": pytest.approx(75),
        "s1_s2_db": pytest.approx(6, abs=0.2),
        "s1_hz": pytest.approx(60, abs=1),
        "s2_hz": pytest.approx(100, abs=2),
        "systolic_db": pytest.approx(-20, abs=0.2),
        "diastolic_db": pytest.approx(-40, abs=0.2),
        "s2_s": 1.6,
        "s1_duration_ms": 100,
        "s2_duration_ms": 80,
        "in_noise": False,
    }


def test_the_last_beat_has_no_diastole():
    last = Beats().run(heart()).table.records()[-1]
    assert [last["diastole_ms"], last["heart_rate_bpm"], last["diastolic_db"]] == [None] * 3


def test_silence_has_timing_but_no_level_or_pitch():
    job = Job(Recording(np.full(32_000, 0.2), 4000), heart().marks())
    first = Beats().run(job).table.records()[0]
    assert (first["systole_ms"], first["s1_s2_db"], first["s1_hz"]) == (300, None, None)


def test_point_marks_have_level_and_pitch_but_no_duration():
    job = heart()
    points = Marks(Mark(mark.centre_s, mark.centre_s, mark.label) for mark in job.marks())
    first = Beats().run(Job(job.recording, points)).table.records()[0]
    assert first["s1_duration_ms"] is None
    assert (first["s1_s2_db"], first["s1_hz"]) == pytest.approx((6, 60), abs=1)


def test_only_the_odd_beat_is_flagged_and_it_does_not_sway_the_summary():
    job = heart((0.3, 0.302, 0.298, 0.38, 0.3, 0.302, 0.298))
    table = Beats(columns="systole_ms").run(job).table
    assert table.flagged == {(3, "systole_ms")}
    assert table.summary == {"median": (None, 300), "spread": (None, pytest.approx(2 * 1.4826))}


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
    code = "import sys, hsaudio_plugins.analysis.beats; sys.exit('scipy' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code], check=False).returncode == 0
