"""Every analysis in the registry gives a report or a plain reason, whatever it is handed."""

from dataclasses import replace
from functools import cache

import numpy as np
import pytest

from hsaudio.plugin import InputError, Job, Mark, Marks, Recording, Table
from hsaudio.plugin.method import Method
from hsaudio.plugin.registry import Registry
from hsaudio.plugin.running import run_analysis
from hsaudio.render.data import main_table
from hsaudio.synthetic import Heart, synthesize

REGISTRY = Registry()
ANALYSES = {each.name: each for each in REGISTRY.catalogue()[0] if each.kind == "analysis"}
# These switch to other code altogether, so each of their choices is tried.
SWITCHES = ("transform", "view", "detector")


def methods():
    for name, analysis in ANALYSES.items():
        yield Method("analysis", name)
        for option in analysis.options:
            if option.name in SWITCHES:
                for choice in sorted({*option.choices} - {option.default}):
                    needs = {"transform": "cwt"} if name == "spectrogram" else {}
                    yield Method("analysis", name, needs | {option.name: choice})


@cache
def heart(rate_hz=4000):
    return synthesize(Heart(bpm=110, has_ecg=True), 2.5, rate_hz)


def plain(rate_hz=4000, **span):
    return Job(heart(rate_hz).recording, heart(rate_hz).marks, **span)


def with_sound(change):
    recording = heart().recording
    return Job(recording.with_samples(change(recording.samples)), heart().marks)


def with_marks(marks):
    return Job(heart().recording, Marks(marks))


def clip(count):
    sound = heart().recording.samples[1200:][:count]
    marks = Marks([Mark(0, count / 16_000, "S1"), Mark(count / 8000, count / 4000, "S2")])
    return Job(Recording(sound, 4000, side_channels={"ecg": Recording(sound, 4000)}), marks)


CASES = {
    "silence": lambda: with_sound(np.zeros_like),
    "offset alone": lambda: with_sound(lambda sound: np.full_like(sound, 0.3)),
    "dropout": lambda: with_sound(lambda sound: sound * (np.arange(len(sound)) > 5000)),
    "clipping": lambda: with_sound(lambda sound: np.clip(300 * sound + 0.5, -1, 1)),
    "50 ms": lambda: clip(200),
    "one sample": lambda: clip(1),
    "250 Hz": lambda: plain(250),
    "1 kHz": lambda: plain(1000),
    "44.1 kHz": lambda: plain(44_100),
    "one beat": lambda: plain(start_s=0.8, end_s=1.35),
    "no marks": lambda: with_marks([]),
    "S1 alone": lambda: with_marks(heart().marks.of("S1")),
    "point marks": lambda: with_marks(replace(mark, end_s=mark.start_s) for mark in heart().marks),
    "marks in a heap and at the ends": lambda: with_marks(
        Mark(time_s, time_s, label)
        for time_s in (0, 0.001, 1, 2.499, 2.5)
        for label in ("S1", "S1", "S2")
    ),
}


def job_count(name):
    return {"change": 2}.get(name, 3 if ANALYSES[name].joint else 1)


def run(method, make_job):
    jobs = [make_job() for _ in range(job_count(method.name))]
    return run_analysis(REGISTRY, method, jobs), jobs[0]


@pytest.mark.parametrize("case", CASES)
@pytest.mark.parametrize("method", list(methods()), ids=str)
def test_a_hard_input_gets_a_result_or_a_reason(method, case):
    try:
        report, job = run(method, CASES[case])
    except InputError as refusal:
        reasons = [str(refusal)]
    else:
        reasons = job.warnings
        if main_table(report).rows:
            return
    assert reasons


@pytest.mark.parametrize("name", ANALYSES)
def test_the_main_table_has_the_declared_columns_and_keeps_to_the_span(name):
    report, _ = run(Method("analysis", name), lambda: plain(start_s=0.8))
    if isinstance(report.main, Table):
        declared = tuple(REGISTRY.load("analysis", name).header)
        assert report.main.columns[: len(declared)] == declared
        assert min(report.main.times_s, default=0.8) >= 0.75
    else:
        assert main_table(report).rows
