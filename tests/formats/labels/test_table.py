import pytest

from hsaudio.model import InputError

BEAT = [(0.1, 0.2, "S1"), (0.45, 0.525, "S2")]


def spans(labels):
    return [(mark.start_s, mark.end_s, mark.label) for mark in labels.marks]


@pytest.mark.parametrize(
    "text",
    [
        "0\t0.1\t0\n0.1\t0.2\t1\n0.2\t0.45\t2\n0.45\t0.525\t3\n0.525\t1\t4\n",
        "1.000e-01 2.000e-01 1.000e+00\n2.0e-01 4.5e-01 2.000e+00\n4.5e-01 5.25e-01 3.000e+00\n",
        "0.1\t0.2\t1\n0.45\t0.525\t2\n",
        "0,1\t0,2\tS1\n\\\t20,0\t200,0\n0,45\t0,525\tS2\n\\\t20,0\t200,0\n",
        "0,1;0,2;s1\n;;\n\n0,45;0,525;S 2\n",
        "  0,1   0,2 S1\n 0,45 0,525\tS2  \n",
        '"0,1","0,2","S1"\n"0,45","0,525","S2"\n',
        "0.45, 0.525, dub\n0.1, 0.2, lub\n0.2, 0.45, Systole\n",
        "S1,0.1,0.2\nS2,0.45,0.525\n",
        "Patient 12, mitral\n\nLABEL,End,Start\nS1,0.2,0.1\nS2,0.525,0.45\n",
        "Patient;12\n2024;3\nonset_ms;offset_ms;sound\n100;200;S1\n450;525;S2\n",
        "Begin Time (s)\tEnd Time (s)\tAnnotation\n0.1\t0.2\tS1\n0.45\t0.525\tS2\n",
        "start (ms) end (ms) label\n100 200 S1\n450 525 S2\n",
        "onset,duration,description\n0.1,0.1,S1\n0.45,0.075,S2\n",
        ",startSec,endSec,label\n0,0.1,0.2,S1\n1,0.45,0.525,S2\n",
        "start_sample,end_sample,state\n400,800,1\n1800,2100,3\n",
        "onset,offset,label\n(ms),(ms),\n100,200,S1.\n450,525,Ｓ２\n",
        "0:00.1\t0:00.2\tS1\n00:00:00.450\t00:00:00.525\tS2\n",
        "2024 study\n0.1 0.2 S1\n0.45 0.525 S2\n",
        "Mitral file, 2 min\n0.1\t0.2\tS1\n0.45\t0.525\tS2\n",
        "Labels of S1 and S2, take 2\n\n0.1,0.2,S1\n0.45,0.525,S2\n",
        "# start end label\n0.1 0.2 S1\n# checked\n0.45 0.525 S2\n",
        "start,end,label\n0.1,0.2,S1\nstart,end,label\n0.45,0.525,S2\n",
        '[{"onset_ms": 100, "offset_ms": 200, "label": "s1"},'
        ' {"onset_ms": 450, "offset_ms": 525, "label": "s2"}]',
    ],
)
def test_every_way_of_saving_gives_the_same_marks(read, text):
    assert spans(read(text, rate_hz=4000)) == BEAT


@pytest.mark.parametrize(
    "text",
    [
        "0.1\t0.1\tS1\n0.45\t0.45\tS2\n",
        "0,1 S1\n0,45 S2\n",
        "0.1,1\n0.45,2\n",
        "time_ms,label\n100,S1\n450,S2\n",
        "start,end,label\n0.1,,S1\n0.45,NA,S2\n",
    ],
)
def test_points_are_read(read, text):
    assert spans(read(text)) == [(0.1, 0.1, "S1"), (0.45, 0.45, "S2")]


@pytest.mark.parametrize(
    "text", ["100,200,S1\n450,525,S2\n", "100,S1\n450,S2\n", "100.5 S1\n450.5 S2"]
)
def test_an_unstated_unit_is_asked_for(read, text):
    with pytest.raises(InputError, match="--time-unit"):
        read(text)
    assert read(text, time_unit="ms").marks[1].start_s == pytest.approx(0.45, abs=0.001)
    found = read(text, time_unit="samples", rate_hz=2000).marks[1]
    assert found.start_s == pytest.approx(0.225, abs=0.001)


def test_points_and_spans_may_mix(read):
    assert spans(read("0.1\tS1\n0.45\t0.525\tS2\n")) == [(0.1, 0.1, "S1"), BEAT[1]]


def test_the_flag_leaves_what_is_plainly_in_seconds(read):
    assert spans(read("0.1,0.2,S1\n0.45,0.525,S2\n", time_unit="ms")) == BEAT


def test_thousands_are_not_taken_for_decimals(read):
    assert read("start_ms;end_ms;label\n1.200,5;1.300,5;S1\n").marks[0].start_s == 1.2005
    with pytest.raises(InputError, match="thousands"):
        read("start_ms;end_ms;label\n900;980;S1\n1.200;1.280;S2\n")


def test_a_state_table_says_what_was_annotated(read):
    labels = read("0 1 0\n1 1.1 1\n1.1 1.3 2\n1.3 5 0\n5 5.1 3\n")
    assert labels.annotated == ((1, 1.3), (5, 5.1))
    assert read("1 1.1 S1\n").annotated is None


def test_nothing_is_dropped_silently(read):
    labels = read("Notes\nstart,end,label,rater\n1,1.5,cough,Kim\n30,30.1,S1,Kim\n", duration_s=20)
    assert (labels.marks[0].label, labels.marks[0].text) == ("note", "cough")
    for note, word in zip(labels.notes, ["title", "'rater'", "'cough'", "past the"], strict=True):
        assert word in note


def test_numbers_beyond_the_state_codes_are_not_states(read):
    assert {mark.label for mark in read("0.1 0.2 1\n0.3 0.4 7\n").marks} == {"note"}


def test_a_lone_quote_in_an_audacity_label_swallows_nothing(read):
    labels = read('0.1\t0.2\t"harsh\n0.45\t0.525\tS2\n')
    assert [mark.text for mark in labels.marks] == ['"harsh', ""]


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("Dear reader,\nthis is a letter.\n", "no labels found"),
        ("0.1 0.2 S1\n0.5 0.4 S2\n", "line 2: a mark cannot run from 0.5 s to 0.4 s"),
        ("0.1,0.2,S1\n0.4x,0.5,S2\n", "line 2: the start must be a number, not '0.4x'"),
        ("0.1x,0.2,S1\n0.4,0.5,S2\n", "line 1: the start must be a number"),
        ("NaN,0.2,S1\n0.4,0.5,S2\n", "line 1: the start must be a number"),
        ("start,end,label\n#DIV/0!,0.2,S1\n", "line 2: the start must be a number"),
        ("0.1,1e999,S1\n", "line 1|--time-unit"),
        ("0,1,0,2,S1\n", "both columns and decimals"),
        ("start,end,label\n0,1,0,2,S1\n", "line 2 has 5 cells"),
        ("start_s,end_ms,label\n1,1100,S1\n", "different units"),
        ("start_min,end_min,label\n1,1.01,S1\n", "unit"),
        ("file,start,label\na,1,S1\nb,1,S1\n", "labels of 2 recordings"),
        ("start_sample,label\n400,S1\n", "no recording to give their rate"),
        ('{"version": 2, "marks": []}', "version 2 needs a newer hsaudio"),
        ('{"marks": [{"start_s": [], "label": "S1"}]}', "mark 1: the start must be a number"),
    ],
)
def test_a_refusal_names_the_file_and_the_cause(read, text, cause):
    with pytest.raises(InputError, match=f"labels: .*({cause})"):
        read(text)
