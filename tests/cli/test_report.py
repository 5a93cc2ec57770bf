import base64
import io
import re
import shutil
import wave

import numpy as np
import pytest
import soundfile
from matplotlib.image import imread

from hsaudio.dsp import rms
from hsaudio.formats.audio import write_wav
from hsaudio.model import Recording
from hsaudio.synthetic import Heart, synthesize
from hsaudio.workspace.exporting import exhibits, pages

pytestmark = pytest.mark.usefixtures("stand_ins")


@pytest.fixture
def page_of(hsaudio, tmp_path):
    def write(*args, code=0):
        result = hsaudio("report", *args, "-o", tmp_path / "page.html", "--force", "--jobs", 1)
        assert result.code == code, result.err
        return (tmp_path / "page.html").read_text(encoding="utf-8")

    return write


def embedded(page, media_type):
    found = re.findall(f'"data:{media_type};base64,([^"]*)"', page)
    return [io.BytesIO(base64.b64decode(each)) for each in found]


def sounds_in(page):
    def read(content):
        with wave.open(content) as file:
            return np.frombuffer(file.readframes(file.getnframes()), "<i2") / 2**15

    return list(map(read, embedded(page, "audio/wav")))


def words_of(page):
    return re.sub(r'"data:[^"]*"| d="[^"]*"', "", page)


def test_twenty_noisy_seconds_with_an_ecg_take_under_a_megabyte(page_of, tmp_path):
    heart = synthesize(Heart(bpm=120, has_ecg=True), 20, 8000).recording
    noisy = heart.samples + np.random.default_rng(0).normal(0, 0.05, len(heart.samples))
    both = np.column_stack([noisy, heart.side_channels["ecg"].samples])
    soundfile.write(path := tmp_path / "a.wav", both, 8000, "FLOAT")
    page = page_of(path, "--channel", 1, "--ecg-channel", 2)
    assert 'aria-label="ECG"' in page
    assert [len(sound) for sound in sounds_in(page)] == [80_000] * 3
    assert len(page.encode()) < 10**6


def test_the_versions_are_equally_loud_and_none_clips(page_of, sweep):
    sounds = sounds_in(page_of(sweep))
    assert list(map(rms, sounds)) == pytest.approx([rms(sounds[0])] * 3, rel=0.02)
    assert 0.85 < np.abs(sounds).max() < 0.95


def test_the_spectrogram_is_bright_where_the_sweep_is(page_of, sweep):
    lightness = imread(embedded(page_of(sweep), "image/png")[0])[::-1, :, :3].sum(axis=2)
    rows_hz = np.geomspace(20, 1000, 2 * len(lightness) + 1)[1::2]
    columns = [lightness.shape[1] * time_s // 30 for time_s in (2, 6)]
    brightest_hz = [rows_hz[each == each.max()].mean() for each in lightness.T[columns]]
    assert brightest_hz == pytest.approx([200, 400], rel=0.08)


def test_anonymous_leaves_out_all_that_was_typed(page_of, visit, add_plugin):
    body = (
        "job.warn(f'odd: {os.path.abspath(job.recording.name)}'); job.warn('too faint')\n"
        "seen = [job.recording.name, *(site.recording.name for site in job.other_sites())]\n"
        "return Report(Table('t', [Column('x')], [[1]]), notes=[*seen, repr(job.marks())])"
    )
    add_plugin("summary", "Analysis", body)
    private = ["Ada", "1815", "lovelace", "2026-01", str(visit.parent)]
    named, anonymous = words_of(page_of(visit)), words_of(page_of(visit, "--anonymous"))
    assert [each for each in private if each not in named] == []
    assert [each for each in private if each in anonymous] == []
    assert not re.search(r"20\d\d-\d\d|\.wav\b", anonymous)
    assert "too faint" in anonymous
    assert "the warning is left out" in anonymous
    assert "Mitral" in anonymous


def test_anonymous_names_no_annotator_in_a_warning(page_of, visit, hsaudio):
    for name in ("babbage", "menabrea"):
        hsaudio("tag", visit, "s3=present", "--annotator", name)
    assert "babbage" in page_of(visit)
    assert "babbage" not in page_of(visit, "--anonymous")


def test_anonymous_changes_no_measurement(page_of, visit, add_plugin):
    seen = "[(mark.start_s, mark.source) for mark in job.marks().of('S1', 'S2', 'S3')]"
    add_plugin("beats", "Analysis", f"return Report(Table('t', [Column('x')], [[repr({seen})]]))")
    cells = [re.findall("<td.*?</td>", page_of(visit, *flag)) for flag in ([], ["--anonymous"])]
    assert cells[0] == cells[1] != []


def test_beyond_the_limit_a_recording_is_only_in_the_index(page_of, sweep, monkeypatch):
    monkeypatch.setattr(pages, "_MOST_MINUTES", 0.75)
    copies = [shutil.copy(sweep, sweep.with_stem(name)) for name in "bc"]
    page = page_of(sweep, *copies)
    assert len(sounds_in(page)) == 3
    assert "2 of these 3 are in the table alone" in page
    assert ">c.wav<" in page


def test_a_long_recording_is_cut_and_says_so(page_of, tmp_path):
    length = (exhibits.LONGEST_EXHIBIT_S + 5) * 500
    write_wav(path := tmp_path / "long.wav", Recording(np.sin(np.arange(length)) / 2, 500))
    page = page_of(path)
    assert len(sounds_in(page)[0]) == exhibits.LONGEST_EXHIBIT_S * 4000
    assert "for the first 120 s" in page


def test_a_failing_method_or_file_costs_only_its_own_part(page_of, sweep, add_plugin):
    add_plugin("summary", "Analysis", "raise KeyError('oops')")
    add_plugin("low", "Denoiser", "raise KeyError('oops')")
    (broken := sweep.with_name("broken.wav")).write_text("no sound")
    page = page_of(broken, sweep, code=1)
    assert len(sounds_in(page)) == 2
    assert page.count("failed: KeyError") == 2


@pytest.mark.parametrize("samples", [np.zeros(4000), np.full(4000, 0.3), np.ones(1), np.ones(50)])
def test_silence_and_scraps_get_a_page(page_of, tmp_path, samples):
    write_wav(path := tmp_path / "a.wav", Recording(samples, 44_100))
    assert "nan" not in words_of(page_of(path)).lower()


def test_another_suffix_or_a_taken_name_is_refused(hsaudio, sweep, tmp_path):
    (taken := tmp_path / "a.html").write_text("mine")
    assert hsaudio("report", sweep, "-o", tmp_path / "a.pdf").code == 2
    assert hsaudio("report", sweep, "-o", taken).code == 1
    assert taken.read_text() == "mine"
