import numpy as np
import pytest

from hsaudio.formats.audio.signals import table
from hsaudio.model import InputError

TIMES_S = np.arange(3000) / 2000
TONE = np.round(0.5 * np.sin(2 * np.pi * 71 * TIMES_S), 4)


def rows(line, times_s=TIMES_S):
    numbered = enumerate(zip(times_s, TONE, strict=False))
    return "".join(line.format(t=t, x=x, n=n, ms=1000 * t) + "\n" for n, (t, x) in numbered)


def commas(text):
    return text.replace(".", ",")


TIMED = "time,pcg\n" + rows("{t:.4f},{x}")
SAVED = {
    "plain": TIMED,
    "no header": rows("{t:.4f},{x}"),
    "title": "Patient 7, 12 May\n\n" + TIMED,
    "semicolons": commas("Zeit;Stärke\n" + rows("{t:.4f};{x}")).encode("cp1252"),
    "utf-16": TIMED.replace(",", "\t").replace("\n", "\r\n").encode("utf-16"),
    "excel": ("sep=;\n" + TIMED.replace(",", ";").replace("\n", ";;\n") + ";;;\n").encode(
        "utf-8-sig"
    ),
    "quoted commas": '"time","pcg"\n' + commas(rows('"{t:.4f}"."{x}"')),
    "spaces": "# time (ms)  pcg\n" + rows("  {ms:10.3e}   {x}".replace("10.3e", "10.4e")),
    "spaces and commas": commas(rows("{t:.4f} {x}")),
    "units row": "Time,Channel A\n(ms),(mV)\n\n" + rows("{ms:.1f},{x}"),
    "pandas": ",t,x,label\n" + rows("{n},{t:.4f},{x},normal"),
    "clock": "stamp,x\n" + rows("2024-05-01 10:00:{t:07.4f},{x}"),
    "coarse times": "t,x\n" + rows("{t:.3f},{x}"),
    "header line": "# Sampling Rate (Hz):= 2000\n# Labels:= PCG\n" + rows("{x}"),
    "one column of commas": "fs = 2 kHz\n" + commas(rows("{x}")),
    "interval": "Heart rate: 72\nInterval=\t0.5 ms\n" + rows("{x}"),
    "counter": "Sample rate,2000\nsample,value\n" + rows("{n},{x}"),
    "rate column": "x,fs\n" + rows("{x},2000"),
    "one row": "fs=2000\n" + ",".join(map(str, TONE)),
}


@pytest.mark.parametrize("way", SAVED)
def test_a_signal_reads_the_same_however_it_was_saved(read, way):
    recording = read(SAVED[way], "a.csv")
    assert (recording.rate_hz, recording.warnings) == (2000, ())
    assert recording.samples == pytest.approx(TONE)


def test_the_rate_is_asked_for_and_never_assumed(read):
    for text in (rows("{x}"), rows("{n},{x}")):
        with pytest.raises(InputError, match="give it with --rate-hz"):
            read(text)
        assert read(text, rate_hz=1000).duration_s == 3


def test_rates_that_disagree_are_reported(read):
    assert "times give 2,000 Hz" in read(f"fs: 4000\n{TIMED}").warnings[0]
    assert "though it says 4,000" in read("fs: 4000\n" + rows("{x}"), rate_hz=500).warnings[0]


def test_times_without_a_unit_are_seconds_unless_no_sound_is_so_slow(read):
    recording = read("time,x\n" + rows("{ms},{x}"))
    assert recording.rate_hz == 2000
    assert "taken as milliseconds" in recording.warnings[0]
    with pytest.raises(InputError, match="rate of 100 Hz lies outside"):
        read(rows("{t:.2f},{x}", 20 * TIMES_S))


def test_lost_samples_do_not_shift_what_follows(read):
    lines = TIMED.split("\n")
    recording = read("\n".join(lines[:1001] + lines[1201:]))
    assert recording.samples[1200:] == pytest.approx(TONE[1200:], abs=1e-6)
    assert "100.5 ms at 0.50 s" in recording.warnings[0]


def test_times_that_start_again_are_refused(read):
    with pytest.raises(InputError, match="go back at sample 3,001"):
        read(rows("{t:.4f},{x}") * 2)


def test_of_several_columns_the_user_picks_one(read):
    text = "t,left,right (mV),ECG\n" + rows("{t:.4f},{x}e-1,{x},{x}")
    with pytest.raises(InputError, match=r"--column from left, right \(mV\)$"):
        read(text)
    for choice in ({"variable": "right"}, {"variable": "3"}, {"sound": 2}):
        recording = read(text, **choice)
        assert recording.samples == pytest.approx(TONE)
        assert list(recording.side_channels) == ["ecg"]


def test_a_converters_counts_are_centred_and_scaled(read):
    counts = np.round(512 + 400 * TONE).astype(int)
    recording = read("\n".join(f"{count},{count}" for count in counts), rate_hz=500, sound=2)
    assert recording.samples * 256 == pytest.approx(counts - 512, abs=1)


def test_a_garbled_line_keeps_its_place_and_a_footer_is_left_out(read):
    lines = rows("{x}").split("\n")
    recording = read("\n".join([*lines[:99], "0.1?", *lines[100:], "End"]), rate_hz=2000)
    assert recording.samples == pytest.approx(np.where(np.arange(3000) == 99, 0, TONE))
    assert recording.warnings[0].startswith("line 100 is not a row of numbers")


@pytest.mark.parametrize("count", [14, 400])
def test_labels_are_no_signal(read, count):
    spans = "".join(f"{0.2 * k:.2f}\t{0.2 * k + 0.2:.2f}\t{k % 4 + 1}\n" for k in range(count))
    with pytest.raises(InputError, match=r"too short for a signal|rate of 5 Hz"):
        read(spans, "a.tsv")


def test_a_web_page_saved_as_sound_is_named(read):
    with pytest.raises(InputError, match="a web page"):
        read("\n<!DOCTYPE html>\n<html>", "a.wav")


def test_a_table_beyond_the_limit_is_refused(read, monkeypatch):
    monkeypatch.setattr(table, "TABLE_LIMIT", (1000, "1 kB"))
    with pytest.raises(InputError, match="limit of 1 kB"):
        read(TIMED)


@pytest.mark.parametrize("row", [0, 1, 700])
@pytest.mark.parametrize("spoilt", ["#DIV/0!,0.1", "about 0.1,0.1", "0.1,#REF!"])
def test_a_spoilt_cell_costs_one_sample_and_shifts_nothing(read, row, spoilt):
    lines = TIMED.split("\n")
    lines[row + 1] = spoilt
    recording = read("\n".join(lines))
    assert recording.samples == pytest.approx(np.where(np.arange(3000) == row, 0, TONE))
    assert recording.warnings[0] == f"line {row + 2} is not a row of numbers"


def test_an_empty_cell_of_a_single_column_keeps_its_place(read):
    assert len(read('x\n""\n' + rows("{x}") + '""\n0.1\n', rate_hz=500).samples) == 3003


def test_grouped_thousands_are_not_taken_for_fractions(read):
    with pytest.raises(InputError, match=r"1\.200 may mean thousands"):
        read("1.200\n-950\n" * 99, rate_hz=500)


@pytest.mark.parametrize(
    "heading",
    [
        "# ECG sampling rate: 500\n# PCG sampling rate: 2000",
        "ECG fs=500, PCG fs=2000",
        "John Smith Sr. 1954\nfs=2000",
        "Sr No: 1234\nfs=2000",
        "FS: 3300 mV\nfs: 2000",
        "Frequency: 400 Hz low-pass\nSample rate: 2 000 Hz",
        "Sampling period: 0.0005 s",
        "Sampling frequency (Hz)\n2000",
        "# 2 kHz",
    ],
)
def test_the_sounds_rate_is_told_from_the_other_numbers_of_a_header(read, heading):
    recording = read(f"{heading}\n" + rows("{x}"))
    assert recording.rate_hz == 2000
    assert recording.samples == pytest.approx(TONE)


@pytest.mark.parametrize(
    "text",
    [
        "Original sample rate: 8000\nSample rate: 2000\n" + rows("{x}"),
        "pcg,frequency\n" + rows("{x},300{x}").replace("300-", "400"),
    ],
    ids=["two rates", "a column that varies"],
)
def test_a_doubtful_rate_is_asked_for(read, text):
    with pytest.raises(InputError, match="--rate-hz"):
        read(text)


@pytest.mark.parametrize("heading", ["", "pcg\n"])
@pytest.mark.parametrize("spoilt", ["0.1?", "--", "ERR"])
def test_a_single_columns_spoilt_first_cell_keeps_its_place(read, heading, spoilt):
    recording = read(f"{heading}{spoilt}\n" + rows("{x}"), rate_hz=2000)
    assert recording.samples[1:] == pytest.approx(TONE)
    assert "is not a row of numbers" in recording.warnings[0]


def test_a_word_that_may_be_a_sample_or_a_heading_is_reported(read):
    (warning,) = read("pcg\nloose\n" + rows("{x}"), rate_hz=2000).warnings
    assert warning == "line 2 is taken for a heading, not a sample"
    assert not read("Our study\namplitude\n" + rows("{x}"), rate_hz=2000).warnings


def test_an_empty_line_is_a_lost_sample_unless_it_is_spacing(read):
    recording = read(rows("{x}") + "\n" + rows("{x}") + "\n\n", rate_hz=2000)
    assert recording.samples == pytest.approx([*TONE, 0, *TONE])
    assert read(rows("{x}\n"), rate_hz=2000).samples == pytest.approx(TONE)


def counts_after_a_quiet_opening(middle):
    return np.round(middle + 1400 * TONE * (TIMES_S > 0.5)).astype(int)


@pytest.mark.parametrize("sign", [",", " "])
def test_a_single_column_of_thousands_is_not_split_in_two(read, sign):
    counts = counts_after_a_quiet_opening(2500)
    recording = read("".join(f"{n:,}\n".replace(",", sign) for n in counts), rate_hz=2000)
    assert np.corrcoef(recording.samples, counts)[0, 1] == pytest.approx(1)


def test_thousands_are_known_by_another_columns_decimal_sign(read):
    pairs = list(zip(TIMES_S, counts_after_a_quiet_opening(2500), strict=True))
    grouped = read("".join(f"{t:.4f};{n:,}\n" for t, n in pairs))
    assert grouped.samples == pytest.approx(read("".join(f"{t};{n}\n" for t, n in pairs)).samples)


@pytest.mark.parametrize("middle", [500, 1200])
def test_thousands_that_show_only_later_are_not_taken_for_fractions(read, middle):
    with pytest.raises(InputError, match="may mean thousands"):
        read("".join(f"{n:_}\n" for n in counts_after_a_quiet_opening(middle)).replace("_", "."))


@pytest.mark.parametrize(("header", "first_day"), [("", 45_000.5), ("", 0.5), ("t (days),x\n", 0)])
def test_times_may_be_a_spreadsheets_days(read, header, first_day):
    rows = (f"{first_day + k / 1000 / 86_400:.10f},{np.sin(k):.4f}\n" for k in range(4000))
    recording = read(header + "".join(rows))
    assert (recording.rate_hz, recording.duration_s) == (1000, 4)
    assert recording.warnings == (
        () if header else ("its times name no unit, and are taken as days",)
    )


def test_times_that_rise_by_one_may_count_so_a_rate_is_only_suggested(read):
    rows = "".join(f"{k}.0,{np.sin(k):.4f}\n" for k in range(400))
    with pytest.raises(InputError, match="if they are milliseconds, that is --rate-hz 1000"):
        read(f"t,pcg\n{rows}")
    with pytest.raises(InputError, match=r"give it with --rate-hz$"):
        read(f"index,pcg\n{rows}")
