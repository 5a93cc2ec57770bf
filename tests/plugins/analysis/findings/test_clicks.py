import numpy as np
import pytest

from hsaudio.plugin import Job, Mark, Marks, NothingToMeasureError, Recording
from hsaudio.synthetic.sounds import band_noise
from hsaudio_plugins.analysis.findings.clicks import Clicks

RATE_HZ = 8000
TIMES_S = np.arange(RATE_HZ) / RATE_HZ
MARKS = Marks([Mark(0.1, 0.2, "S1"), Mark(0.45, 0.53, "S2")])


def burst(at_s, hertz, width_s):
    return np.cos(2 * np.pi * hertz * (TIMES_S - at_s)) * np.exp(
        -(((TIMES_S - at_s) / width_s) ** 2)
    )


def report_on(extra):
    noise = 0.0005 * np.random.default_rng(0).standard_normal(RATE_HZ)
    thuds = 0.6 * burst(0.15, 60, 0.02) + 0.5 * burst(0.49, 130, 0.012)
    return Clicks().run(Job(Recording(thuds + noise + extra, RATE_HZ), MARKS))


def test_two_opening_clicks_and_a_closing_one_are_counted_and_measured():
    opening = 0.03 * burst(0.16, 600, 0.002) + 0.02 * burst(0.18, 600, 0.002)
    report = report_on(opening + 0.1 * burst(0.47, 1200, 0.002))
    (row,) = report.table.records()
    assert row["clicks"] == len(report.highlights) == 3
    assert (row["s1_click_s"], row["s2_click_s"]) == pytest.approx((0.16, 0.47), abs=0.0005)
    assert (row["s1_peak_hz"], row["s2_peak_hz"]) == pytest.approx((600, 1200), abs=25)
    assert row["s2_click_db"] == pytest.approx(-20, abs=0.5)
    # The spectrum of such a burst falls to a twentieth 195 Hz from its middle.
    assert row["s2_top_hz"] == pytest.approx(1395, abs=50)


def test_thuds_and_a_murmur_are_no_clicks():
    hiss = band_noise(RATE_HZ, RATE_HZ, 200, 700, np.random.default_rng(0))
    (row,) = report_on(0.03 * hiss * burst(0.32, 0, 0.06)).table.records()
    assert (row["clicks"], row["s1_peak_hz"], row["s2_click_db"]) == (0, None, None)


def test_a_burst_in_one_beat_of_five_is_a_scrape():
    beat = 0.1 * burst(0.47, 1200, 0.002)
    samples = np.concatenate([beat, beat, beat + 0.1 * burst(0.33, 900, 0.002), beat, beat])
    samples += 0.0005 * np.random.default_rng(0).standard_normal(len(samples))
    marks = Marks(
        Mark(mark.start_s + k, mark.end_s + k, mark.label) for k in range(5) for mark in MARKS
    )
    assert Clicks().run(Job(Recording(samples, RATE_HZ), marks)).table.column("clicks") == [1] * 5


def test_too_low_a_rate_is_named():
    with pytest.raises(NothingToMeasureError, match="up to 1000 Hz, but the recording ends at 500"):
        Clicks().run(Job(Recording(np.zeros(1000), 1000), MARKS))
