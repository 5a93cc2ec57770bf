import shutil
import subprocess
from contextlib import ExitStack

import numpy as np
import pytest

from hsaudio.formats.audio import write_wav
from hsaudio.model import Recording
from hsaudio.store.session import Session
from tests.real_parts import need
from tests.rigs.browser import Browser

# Whatever the page connects to the speaker also goes to an analyser.
EAR = """
const connect = AudioNode.prototype.connect;
AudioNode.prototype.connect = function (target) {
  if (target instanceof AudioDestinationNode) {
    window.ear ??= new AnalyserNode(this.context, { fftSize: 4096, smoothingTimeConstant: 0 });
    connect.call(this, ear);
  }
  return connect.call(this, target);
};
window.pitchHz = () => {
  if (!window.ear) return 0;
  const levels = new Float32Array(ear.frequencyBinCount);
  ear.getFloatFrequencyData(levels);
  const top = Math.max(...levels);
  return top < -60 ? 0 : (levels.indexOf(top) * ear.context.sampleRate) / ear.fftSize;
};
window.shownS = () => Number(document.querySelector(".time").textContent);
window.sweepS = () => (pitchHz() - 100) / 50;
"""


@pytest.fixture(scope="module")
def browser(tmp_path_factory):
    need(shutil.which("chromium"), "chromium")
    with ExitStack() as stack:
        browser = Browser(stack, tmp_path_factory.mktemp("profile"))
        browser.send("Page.addScriptToEvaluateOnNewDocument", source=EAR)
        yield browser


@pytest.fixture
def show(browser, hsaudio, stand_ins, tmp_path):
    """Opens a page. By the test's end it must have asked for nothing, and logged nothing."""
    page = tmp_path / "page.html"

    def open_page(*files, width=1280):
        assert hsaudio("report", *files, "-o", page, "--jobs", 1).code == 0
        browser.open(page, width)

    yield open_page
    assert (browser.requests, browser.complaints) == ([page.as_uri()], [])


def hears_the_sweep_from(browser, time_s):
    browser.until(f"shownS() > {time_s} && Math.abs(sweepS() - shownS()) < 0.4")


def printed_text(browser):
    call = [need(shutil.which("pdftotext"), "poppler-utils"), "-layout", "-", "-"]
    return subprocess.check_output(call, input=browser.printed()).decode()


def test_it_plays_switches_at_one_playhead_and_pauses(browser, show, sweep):
    show(sweep)
    assert browser.value("pitchHz()") == 0
    browser.click(".controls .play")
    hears_the_sweep_from(browser, 0.2)
    browser.click(".versions button:nth-child(2)")
    browser.until("Math.abs(pitchHz() - 60) < 12")
    assert browser.value("document.querySelector('img:not([hidden])').alt").endswith("denoised")
    browser.press("c")
    browser.until("Math.abs(pitchHz() - 900) < 12")
    reached_s = browser.value("shownS()")
    browser.press("o")
    assert browser.value("shownS()") >= reached_s
    hears_the_sweep_from(browser, reached_s)
    browser.press(" ")
    browser.until("pitchHz() == 0")
    assert browser.value("shownS()") < 30


@pytest.mark.parametrize(
    ("target", "across", "time_s"),
    [
        (".canvas", 0.1, 3),
        (".beats tbody tr:nth-child(5)", 0.5, 4),
        (".lines [data-time]", 0.5, 5),
    ],
)
def test_a_click_plays_from_there(browser, show, sweep, target, across, time_s):
    show(sweep)
    browser.value("document.addEventListener('click', () => (window.startS = shownS()))")
    browser.click(target, across)
    assert browser.value("startS") == pytest.approx(time_s, abs=0.11)
    hears_the_sweep_from(browser, time_s)


def test_typed_markup_stays_text(browser, show, visit):
    show(visit)
    typed = Session(visit).info.read().name
    assert browser.texts("h1") == [typed]
    assert browser.texts(".typed") == [typed] * 3
    assert "lovelace&lt;1.wav" in browser.texts("dd")
    assert browser.texts(".note b")[0].startswith("Ada <script>")
    assert browser.value("document.querySelectorAll('script, [onerror]').length") == 1


def test_a_sessions_sites_stand_side_by_side_and_one_plays_at_a_time(browser, show, visit):
    show(visit)
    assert browser.texts(".glimpse h3") == ["Aortic", "Mitral"]
    assert browser.texts(".sites tbody tr:last-child > *") == ["murmur", "present", "present"]
    browser.click("[data-plays=r1]")
    browser.click("[data-plays=r2]")
    assert browser.value("document.querySelector('#r1 .play').ariaPressed") == "false"
    browser.until("pitchHz() > 0")


def test_the_index_sorts_numbers_as_numbers(browser, show, tmp_path):
    for name, seconds in (("a", 9), ("b", 10), ("c", 2)):
        write_wav(tmp_path / f"{name}.wav", Recording(np.sin(np.arange(seconds * 1000)), 1000))
    show(tmp_path)
    for order in ("cab", "bac"):
        browser.click(".index th:nth-child(2)")
        assert browser.texts(".index a") == [f"{name}.wav" for name in order]


def test_it_fits_a_phone_and_prints_all_but_its_buttons(browser, show, visit):
    show(visit, width=360)
    assert browser.value("document.documentElement.scrollWidth") == 360
    printed = printed_text(browser)
    assert "not a diagnosis" in printed
    assert printed.count("median") == 2
    assert "Denoised" not in printed


def test_a_table_that_runs_over_a_sheet_repeats_its_headings(browser, show, tmp_path):
    write_wav(path := tmp_path / "a.wav", Recording(np.sin(np.arange(50_000)), 1000))
    show(path)
    first, second = printed_text(browser).split("\f")[:2]
    assert "systole" in first
    assert "systole" in second.partition("median")[0]
