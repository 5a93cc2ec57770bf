"""Sounds and methods for a page, in which a pitch tells the version and the time."""

import numpy as np
import pytest

from hsaudio.formats.audio import read_audio, write_wav
from hsaudio.model import Mark, Marks, Recording
from hsaudio.model.layers import Manual
from hsaudio.store.session import Session, SessionInfo
from hsaudio.store.sidecar import Details

_MARKUP = "<script>alert(1)</script><img src=x onerror=alert(2)>\"'{{ 7 * 7 }}"
_SUMMARY = """\
row = [job.end_s, float(np.ptp(job.recording.samples)), 'present']
lines = [('Recording', 'good'), ('Murmur', 'Late')]
return Report(
    Table('Summary', map(Column, ['duration_s', 'range', 'murmur']), [row]),
    Table('What can be heard', [Column('finding'), Column('description')], lines),
    highlights=[Mark(5.4, 5.6, 'murmur', text='Murmur')],
    hide_main=True,
)"""


@pytest.fixture
def stand_ins(add_plugin, configure):
    """Denoising gives 60 Hz, cancelling 900 Hz, and there is a beat each second."""
    for name, base, pitch_hz in (("low", "Denoiser", 60), ("high", "Canceller", 900)):
        times_s = "np.arange(len(job.recording.samples)) / job.recording.rate_hz"
        add_plugin(name, base, f"return 0.1 * np.sin(2 * np.pi * {pitch_hz} * {times_s})")
    sounds = "for s in range(int(job.end_s)) for at, name in ((0.1, 'S1'), (0.4, 'S2'))"
    add_plugin("even", "Segmenter", f"return Marks(Mark(s + at, s + at + 0.1, name) {sounds})")
    add_plugin("summary", "Analysis", _SUMMARY)
    configure('[methods]\ndenoiser = "low"\ncanceller = "high"\nsegmenter = "even"')


@pytest.fixture
def sweep(tmp_path):
    """Thirty seconds that rise from 100 Hz by 50 Hz a second."""
    times_s = np.arange(120_000) / 4000
    sound = 0.3 * np.sin(2 * np.pi * (100 * times_s + 25 * times_s**2))
    write_wav(tmp_path / "sweep.wav", Recording(sound, 4000))
    return tmp_path / "sweep.wav"


@pytest.fixture
def visit(tmp_path, sweep):
    """A session of two sites, with personal text and markup wherever a person can type."""
    typed = f"Ada {_MARKUP}"
    texts = dict.fromkeys(("name", "subject", "sex", "notes"), typed)
    info = SessionInfo(**texts, age="born 1815", created_at="2026-01-02T09:30:00+00:00")
    session = Session.create(tmp_path / "visit", info)
    marks = Marks(Mark(1.6, 1.7, label, text=typed, annotator="Ada") for label in ("note", "S3"))
    for number, site in enumerate(("mitral", "aortic")):
        path = session.folder / f"lovelace&lt;{number}.wav"
        write_wav(path, Recording(read_audio(sweep).between(0, 6) / (1 + number), 4000))
        details = Details(site=site, notes=typed, device=typed, recorded_at=info.created_at)
        session.sidecar(path).details.update(lambda _, details=details: details)
        session.sidecar(path).manual.update(lambda _: Manual(marks))
    return session.folder
