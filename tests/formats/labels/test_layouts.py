"""Other tools' exports and published sets, each laid out as its source does."""

import json
from contextlib import suppress

import pytest
from hypothesis import given
from hypothesis import strategies as st

from hsaudio.formats.labels import label_sources
from hsaudio.formats.pairing import pair_by_name, recording_names
from hsaudio.model import InputError

BEATS = [(0.3, 0.4, "S1"), (0.615, 0.685, "S2"), (1.15, 1.25, "S1"), (1.46, 1.53, "S2")]
RAVEN = "Selection\tView\tChannel\tBegin Time (s)\tEnd Time (s)\tLow Freq (Hz)\tHigh Freq (Hz)"
ICBHI = "0.05\t1.2\t0\t0\n1.2\t2.6\t1\t0\n2.6\t4.1\t0\t1\n4.1\t5.9\t1\t1\n"


def rows(pattern, header=""):
    """Return the beats with a row each: a, b and d in seconds, A, B and D in milliseconds."""
    lines = [header] if header else []
    for n, (a, b, label) in enumerate(BEATS, 1):
        seconds = {"a": a, "b": b, "d": round(b - a, 3)}
        ms = {name.upper(): round(1000 * value) for name, value in seconds.items()}
        seconds |= {"c": round(a + 8, 3), "e": round(b + 8, 3)}
        codes = {"code": 2 - n % 2, "is_s1": n % 2, "is_s2": 1 - n % 2}
        lines.append(pattern.format(**seconds, **ms, **codes, n=n, label=label))
    return "\n".join(lines) + "\n"


def regions(beats=BEATS):
    return [{"start": a, "end": b, "channel": 0, "labels": [label]} for a, b, label in beats]


def annotation(beats=BEATS, **flags):
    results = [{"id": f"r{n}", "value": value} for n, value in enumerate(regions(beats))]
    return {"result": [*results, {"type": "choices", "value": {"choices": ["Good"]}}], **flags}


def task(*annotations, name="chest"):
    return {"data": {"audio": f"/data/upload/1/8f3a2b1c-{name}.wav"}, "annotations": annotations}


CELL = '"' + json.dumps(regions()).replace('"', '""') + '"'
CLOCK = "00:00:0{a:.3f}\t{a}\t00:00:0{b:.3f}\t{b}\t00:00:0{d:.3f}\t{d}"
VIEWS = "\n".join(
    f"{{n}}\t{view} 1\t1\t{{a}}\t{{b}}\t20\t200\t{{label}}" for view in ("Waveform", "Spectrogram")
)
ELAN_HEADER = "\t".join(
    f"{time} - {notation}"
    for time in ("Begin Time", "End Time", "Duration")
    for notation in ("hh:mm:ss.ms", "ss.msec")
)
TIMECODES = "\t".join(f"00:00:0{{{t}:.3f}}\t{{{t}}}\t{{{t.upper()}}}\t00:00:00:07" for t in "abd")
LATER = "{n}\tW\t1\t{c}\t{e}\t20\t200"  # in a file that begins 8 s into its sequence
CUE = "00:00:0{a:.3f} --> 00:00:0{b:.3f}"
SAME_BEATS = {
    "Raven's later file": rows(
        LATER + "\tchest.wav\t{a}\t{label}", f"{RAVEN}\tBegin File\tFile Offset (s)\tAnnotation"
    ),
    "Raven's later file, unnamed": rows(LATER + "\t{a}\t{label}", f"{RAVEN}\tFile Offset (s)\tx"),
    "Raven's later file, with a row of units": rows(
        "{n}\t{c}\t{e}\t{a}\t{label}", "Selection\tBegin\tEnd\tFile Offset\tx\n-\t(s)\t(s)\t(s)"
    ),
    "Raven's later file, in samples": rows(
        LATER + "\t{A}\t{B}\t{label}",
        f"{RAVEN}\tBeg File Samp (samples)\tEnd File Samp (samples)\tAnnotation",
    ),
    "ELAN's timecodes": rows(f"sounds\t\t{TIMECODES}\t{{label}}"),
    "ELAN without tiers": rows(f"{TIMECODES}\t{{label}}"),
    "ELAN's numbered participant": rows("sounds\t07\t{a}\t{b}\t{d}\t{label}"),
    "ELAN's header with timecodes": rows(
        "{a}\t00:00:00:07\t{b}\t00:00:00:09\t{label}",
        "Begin Time - ss.msec\tBegin Time - PAL\tEnd Time - ss.msec\tEnd Time - PAL\tsounds",
    ),
    "Sonic Visualiser's regions without labels": rows("{a:.9f},{code},{d:.9f}"),
    "the same from a spreadsheet": rows("{a},{code},{d}"),
    "Sonic Visualiser's notes without labels": rows("{a:.9f},{code},{d:.9f},0.8"),
    "Sonic Visualiser's boxes in frames": rows(
        "{A},{B},20,200,{label}", "STARTFRAME,ENDFRAME,EXTENT START,EXTENT END,LABEL"
    ),
    "SubRip": rows(f"{{n}}\n{CUE}\n{{label}}\n").replace(".", ","),
    "SubRip in italics, without empty lines": rows(f"{{n}}\n{CUE}\n<i>{{label}}</i>"),
    "WebVTT": rows(f"{CUE}\n{{label}}\n", "WEBVTT\n"),
    "WebVTT with names, settings and comments": rows(
        "cue {n}\n00:0{a:.3f} --> 00:0{b:.3f} align:start\n<v Kim>{label}\n\nNOTE checked\ntwice\n",
        "WEBVTT - beats\n\nSTYLE\n::cue { color: red }\n",
    ),
    "Raven in two views": rows(VIEWS, f"{RAVEN}\tAnnotation"),
    "Raven without its views' names": rows(
        "{n}\t{a}\t{b}\t{label}\n" * 2, "Selection\tBegin\tEnd\tx"
    ),
    "Raven with a row of units": rows(VIEWS, f"{RAVEN}\tx\n-\t\t-\ts\ts\tHz\tHz"),
    "Raven's own column": rows(VIEWS + "\tKim", f"{RAVEN}\tSpecies\tRater"),
    "Raven's empty annotation": rows(VIEWS, f"{RAVEN}\tCall\tAnnotation"),
    "ELAN": rows(f"sounds\t\t{CLOCK}\t{{label}}"),
    "ELAN's participant and file": rows(f"sounds\tKim\t{CLOCK}\t{{label}}\tchest.eaf"),
    "ELAN in ms": rows("sounds\t\t{A}\t{B}\t{D}\t{label}"),
    "ELAN in s and ms": rows("sounds\t{a}\t{A}\t{b}\t{B}\t{label}"),
    "ELAN with codes": rows("sounds\t\t{a}\t{b}\t{code}"),
    "ELAN's tier as label": rows("{label}\t\t{a}\t{b}\t{d}\t"),
    "ELAN's media line": rows("sounds\t\t{a}\t{b}\t{label}", '"#file:///chest.wav -- offset: 0"'),
    "ELAN's header": rows(f"{CLOCK}\t{{label}}", f"{ELAN_HEADER}\tsounds"),
    "ELAN's header in capitals": rows(f"{CLOCK}\t{{label}}", f"{ELAN_HEADER}\tx".upper()),
    "ELAN's header in ms": rows("{A}\t{B}\t\t{label}", "Begin Time - msec\tEnd Time - msec\tx\ty"),
    "Sonic Visualiser's regions": rows("{a},{code},{d},{label}"),
    "Sonic Visualiser's large values": rows("{a},{n}0.5,{d},{label}"),
    "Sonic Visualiser's notes": rows("{a},440,{d},0.8,{label}"),
    "Sonic Visualiser's boxes": rows("{a},{b},20,200,{label}"),
    "Sonic Visualiser's header": rows("{a},0,{d},{label}", "TIME,VALUE,DURATION,LABEL"),
    "Sonic Visualiser's frames": rows("{A},0,{D},{label}", "FRAME,VALUE,DURATION,LABEL"),
    "a score before the label": rows("{a} {b} 0.9 {label}"),
    "a file before the times": rows("chest.wav,{a},{b},{label}"),
    "a file and a label before them": rows("chest.wav,{label},{a},{b}"),
    "a flag for each label": rows("{a},{b},{is_s1},{is_s2}", "start,end,S1,S2"),
    "a row per beat": "beat,S1_start,S1_end,S2_start,S2_end\n"
    "1,.3,.4,.615,.685\n2,1.15,1.25,1.46,1.53",
    "Label Studio": json.dumps([task(annotation())]),
    "Label Studio's one task": json.dumps(task(annotation(), annotation([], was_cancelled=True))),
    "Label Studio's truth": json.dumps(
        [task(annotation(ground_truth=True), annotation(BEATS[:1]))]
    ),
    "Label Studio's minimum": json.dumps([{"audio": "chest.wav", "id": 1, "label": regions()}]),
    "Label Studio's CSV": f"annotation_id,audio,label\n1,/data/upload/1/8f3a2b1c-a.wav,{CELL}\n",
}
SPRSOUND = json.dumps(
    {
        "record_annotation": "CAS",
        "event_annotation": [{"start": "500", "end": 1700, "type": "Wheeze"}],
    }
)
POINTS = (("a", "0.3\t0.3\tS1"), ("a", "0.6\t0.6\tS2"), ("b", "0.5\t0.5\tS1"))


def by_file(pattern):
    return "".join(pattern.format(file=file, row=row) for file, row in POINTS)


SHEETS = {
    "ELAN's names and paths": by_file("sounds\t\t{row}\t{file}.eaf\tC:\\x\\{file}.eaf\n"),
    "ELAN without tiers": by_file("{row}\t{file}.eaf\n"),
    "ELAN's CSV": by_file('"t",{row},"{file}.eaf"\n').replace("\t", ","),
    "ELAN's header": "Begin Time - ss.msec\tEnd Time - ss.msec\tsounds\tFile\tFile Path\n"
    + by_file("{row}\t{file}.eaf\t/x/{file}.eaf\n"),
    "ELAN's names in rows": by_file(
        '"#{file}.eaf"\n"#file:///video.mp4 -- offset: 0"\nsounds\t\t{row}\n\n'
    ),
    "ELAN's media in rows": by_file('"#file:///x/{file}.wav -- offset: 0"\nsounds\t\t{row}\n'),
    "the recording last": by_file("{row}\t{file}.wav\n"),
    "long": "fname,cycle,sound,location\n"
    "set/a.wav,1,S1,300\nset/b.wav,1,S1,500\nset/a.wav,1,S2,600",
    "wide": ",S1,S2,S1,S2\na.aif,300,600,,\nb.aif,500\n",
    "wide from pandas": "Study\nUnnamed: 0;S1;S2;S1.1\na;300,0;600,0;NaN\nb;500,0;NaN;NaN\n",
    "wide with a unit": "file\tS1 (ms)\tS2 (ms)\na\t300\t600\nb\t500\t\n",
    "no header": "a,.3,.3,S1\na,.6,.6,S2\nb,.5,.5,S1\n",
    "Raven": "Selection\tView\tBegin Time (s)\tEnd Time (s)\t"
    "Begin File\tFile Offset (s)\tAnnotation\n"
    "1\tW\t.3\t.3\ta.wav\t.3\tS1\n2\tW\t.6\t.6\ta.wav\t.6\tS2\n3\tW\t9.5\t9.5\tb.wav\t.5\tS1\n",
    "Label Studio": json.dumps(
        [
            task(annotation([(0.3, 0.3, "S1"), (0.6, 0.6, "S2")]), name="a"),
            task(annotation([(0.5, 0.5, "S1")]), name="b"),
        ]
    ),
}


def spans(labels):
    return [(mark.start_s, mark.end_s, mark.label) for mark in labels.marks]


@pytest.fixture
def sheet(tmp_path):
    def read_each(text):
        (path := tmp_path / "sheet").write_text(text, encoding="utf-8")
        sources, _ = label_sources(path)
        return {each.name.parts[-1]: spans(each.read(None, "ms")) for each in sources}

    return read_each


@pytest.mark.parametrize("layout", SAME_BEATS)
def test_every_tools_export_gives_the_same_marks(read, layout):
    labels = read(SAME_BEATS[layout], rate_hz=1000)
    assert spans(labels) == BEATS
    assert not any(mark.text for mark in labels.marks)


@pytest.mark.parametrize("layout", SHEETS)
def test_a_sheet_gives_each_recording_its_own_marks(sheet, layout):
    found = sheet(SHEETS[layout])
    assert found == {"a": [(0.3, 0.3, "S1"), (0.6, 0.6, "S2")], "b": [(0.5, 0.5, "S1")]}


@pytest.mark.parametrize(
    "text", [",S1,S2\na,.3,.6\nb,,\n", json.dumps([task(annotation(), name="a"), task(name="b")])]
)
def test_a_recording_without_marks_does_not_get_anothers(sheet, text):
    assert sheet(text)["b"] == []


@pytest.mark.parametrize("text", [ICBHI, ICBHI.replace("\t", " "), ICBHI.replace(".", ",")])
def test_icbhis_breaths_are_notes(read, text):
    assert [(mark.label, mark.text.removeprefix("breath")) for mark in read(text).marks] == [
        ("note", sounds)
        for sounds in ("", " with crackles", " with wheezes", " with crackles and wheezes")
    ]


def test_under_a_header_each_flag_gives_its_heading(read):
    marks = read("start\tend\tcrackles\twheezes\n" + ICBHI).marks
    assert [mark.text for mark in marks] == ["", "crackles", "wheezes", "crackles, wheezes"]


def test_sprsounds_events_are_notes_in_milliseconds(read):
    labels = read(SPRSOUND, duration_s=2000)
    assert (spans(labels), labels.marks[0].text) == ([(0.5, 1.7, "note")], "Wheeze")
    assert labels.handover.notes == "CAS"


def test_each_of_elans_tiers_gives_its_marks(read):
    text = "Begin Time - ss.msec\tEnd Time - ss.msec\tsounds\textra\tsaid\n"
    marks = read(text + "1\t1.1\tS1\tclick\n2\t3\t\t\tcough\n").marks
    assert [(m.label, m.text) for m in marks] == [("S1", ""), ("click", ""), ("note", "cough")]


def test_label_studios_text_joins_its_region(read):
    results = annotation(BEATS[:1])["result"]
    results.append({"id": "r0", "value": {"start": 0.3, "end": 0.4, "text": ["loud"]}})
    assert [mark.text for mark in read(json.dumps([task({"result": results})])).marks] == ["loud"]


@pytest.mark.parametrize(
    ("text", "reason"),
    [
        ("0 1.2 0\n1.2 2.6 1\n2.6 4.1 0\n", "does not last 1.4 s"),
        ("start,end,class\n0,1.4,1\n1.4,3,2\n3,4.4,1\n", "does not last 1.4 s"),
        ("start_ms,end_ms,state\n0,1400,1\n1400,3000,3\n", "does not last 1.5 s"),
        ("1 1.1 1\n2 2.1 0\n3 3.1 1\n", "nor form a beat"),
        ("1,1\n2.4,2\n4,1\n5.4,2\n", "systole does not last 1.4 s"),
        ("".join(f"{n / 5} {(n + 1) / 5} {c}\n" for n, c in enumerate("1432211343")), "cycle"),
        ("0 1.4 S1\n1.5 1.9 S2\n2 3.4 S1\n", "no heart sound lasts 1.4 s"),
        ("start,end,cough\n1,1.1,1\n1.1,1.4,0\n1.4,1.5,1\n", "'cough'"),
    ],
)
def test_what_is_not_plainly_s1_and_s2_becomes_notes(read, text, reason):
    labels = read(text, duration_s=10)
    assert ({mark.label for mark in labels.marks}, labels.annotated) == ({"note"}, None)
    assert reason in " ".join(labels.notes)


def test_one_long_sound_leaves_the_others_and_a_persons_own_is_kept(read):
    assert [mark.label for mark in read(rows("{a} {b} {label}") + "2 4 S1").marks][-2:] == [
        "S2",
        "note",
    ]
    assert read("start_s,end_s,label,source\n2,4,S1,placed\n").marks[0].label == "S1"


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ('<?xml version="1.0"?>\n<ANNOTATION_DOCUMENT/>', "export the labels as text"),
        (",S1,S2\na,1,x\nb,1,2\n", "line 2: a time must be a number, not 'x'"),
        (ICBHI.replace("0.05", "n/a"), "line 1: the start must be a number"),
        (",S1,S2\na,1,2,3\n", "line 2 has 4 cells"),
        ("file,time,label\na,1,S1\n,1.3,S2\nb,1,S1\n", "line 3 names no recording"),
        ('[{"annotations": [{"result": 1}]}]', "task 1 is not as Label Studio"),
        (SHEETS["Raven"].replace("File Offset", "Other"), "File Offset"),
        (SHEETS["Raven"].replace("Begin File", "Other"), "several files; add .* Begin File"),
        ("t\t\t00:00:00:07\t00:00:00:10\tS1\n", "count video frames"),
        ("kim\t\t1\t1.1\tS1\ta.eaf\nlee\t\t1\t1.1\tS1\ta.eaf\n", "'kim' and 'lee' both hold"),
        (SAME_BEATS["SubRip"].replace("--> 00:00:00,685", "--> 00:0o"), "line 6: expected times"),
        (SAME_BEATS["SubRip"].replace("615 -->", "615 ->"), "line 6: expected times"),
        ("0.3\n0.1\n0.4\n", "no labels found"),
        (SAME_BEATS["ELAN's timecodes"].replace("\t0.3\t", "\t\t"), "line 1: column 4 must be"),
        (SHEETS["ELAN's names and paths"] + "Total\t\t1.4\t1.4\n", "line 4 names no recording"),
    ],
)
def test_a_refusal_names_the_cause(sheet, text, cause):
    with pytest.raises(InputError, match=f"sheet: .*{cause}"):
        sheet(text)


@pytest.mark.parametrize(
    "text", [SHEETS["wide"], SAME_BEATS["Label Studio's CSV"], SAME_BEATS["SubRip"], SPRSOUND]
)
def test_too_many_labels_are_refused_by_a_count(sheet, text, monkeypatch):
    monkeypatch.setattr("hsaudio.formats.labels.entries.MOST_ENTRIES", 3 if "S1" in text else 1)
    with pytest.raises(InputError, match=r"it has over \d (times|objects|cues)"):
        sheet(text)


damage = st.tuples(st.floats(0, 1), st.integers(0, 12), st.text('019e-.,:"\n\t{[]}S', max_size=4))


@given(st.lists(damage, min_size=1, max_size=3))
def test_a_damaged_export_gives_marks_or_one_line(sheet, damages):
    for text in (*SAME_BEATS.values(), *SHEETS.values(), ICBHI, SPRSOUND):
        for place, cut, junk in damages:
            at = int(place * len(text))
            text = text[:at] + junk + text[at + cut :]  # noqa: PLW2901
        with suppress(InputError):
            assert sum(map(len, sheet(text).values())) <= 12


@pytest.mark.parametrize(
    "text",
    [
        "beat,S1,S2\n1,0.3,0.6\n2,1.1,1.4\nMean,0.7,1.0\n",
        "beat,time,label\n1,0.3,S1\n1,0.6,S2\n2,1.1,S1\n2,1.4,S2\nTotal,3.4\n",
    ],
    ids=["wide", "long"],
)
def test_a_row_that_sums_a_sheet_up_gives_no_marks(read, text):
    labels = read(text)
    assert [mark.start_s for mark in labels.marks] == [0.3, 0.6, 1.1, 1.4]
    assert "as a summary" in labels.notes[0]


@pytest.mark.parametrize(
    ("text", "ends_s"),
    [
        ("1,0.3,0.4,S1\n2,0.6,0.7,S2\n3,1.1,1.2,S1\n4,1.4,1.5,S2\n", [0.4, 0.7, 1.2, 1.5]),
        ("0.3,0,S1\n0.6,1,S2\n1.1,0,S1\n1.4,1,S2\n", [0.3, 0.6, 1.1, 1.4]),
        (
            "a\t\t300\t400\t100\tS1\na\t\t600\t700\t99\tS2\n"
            "a\t\t1100\t1200\t101\tS1\na\t\t1400\t1500\t100\tS2\n",
            [0.4, 0.7, 1.2, 1.5],
        ),
    ],
    ids=["numbered rows", "Sonic Visualiser's values", "ELAN's rounded milliseconds"],
)
def test_a_further_number_is_no_time_and_no_label(read, text, ends_s):
    marks = read(text).marks
    assert [mark.label for mark in marks] == ["S1", "S2"] * 2
    assert [mark.span for mark in marks] == list(zip([0.3, 0.6, 1.1, 1.4], ends_s, strict=True))


@pytest.mark.parametrize(
    ("pattern", "texts"),
    [
        ("{:.9f}", ["", "", "", ""]),
        ("{:.9f},", ["", "", "", ""]),
        ("{:.9f},{}", ["1.1", "1.2", "2.1", "2.2"]),
        ("{},{}", ["1.1", "1.2", "2.1", "2.2"]),
        ("{};{}", ["1,1", "1,2", "2,1", "2,2"]),
        ("{},{}", ["5", "6", "7", "8"]),
        ("{:.9f},{}", ["440.5", "0.7", "62", "9"]),
    ],
)
def test_sonic_visualisers_instants_are_points_whatever_their_labels(read, pattern, texts):
    times_s = [0.3, 0.6, 1.1, 1.4]
    marks = read("\n".join(map(pattern.format, times_s, texts))).marks
    assert [(*mark.span, mark.text) for mark in marks] == list(
        zip(times_s, times_s, texts, strict=True)
    )


def test_spans_without_labels_stay_spans(read):
    text = "".join(f"{k}.0,{k}.1\n" for k in range(1, 6))
    assert read(text).marks[0].span == (1, 1.1)
    boxes = read(rows("{a:.9f},{b:.9f},20,200"))
    assert [mark.span for mark in boxes.marks] == [beat[:2] for beat in BEATS]
    assert boxes.notes == ("kept 4 marks without a label as notes",)


def test_a_label_may_be_a_files_name(read):
    assert [mark.text for mark in read("0\t8\ta.wav\n8\t9\tb.wav\n").marks] == ["a.wav", "b.wav"]


def test_a_cues_further_lines_are_its_text(read):
    (mark,) = read("WEBVTT\n\n01:00:01.5 --> 01:00:02.0\nmurmur\nS1 --> S2, &lt; 2\n").marks
    assert (mark.span, mark.label, mark.text) == ((3601.5, 3602), "murmur", "S1 --> S2, < 2")


@pytest.mark.parametrize("times", ["00:00:00,600 00:00:00,700", "0:00.6 -- 0:00.7", "00:00:00,6"])
def test_a_cue_without_its_arrow_is_not_lost_in_the_one_above(read, times):
    with pytest.raises(InputError, match="line 6: expected times"):
        read(f"1\n00:00:00,300 --> 00:00:00,400\nS1\n\n2\n{times}\nS2\n")


def test_a_spoilt_first_start_in_elans_rows_makes_no_title(read):
    with pytest.raises(InputError, match="line 1: the start must be a number"):
        read("sounds\t\tx0.3\t0.4\tS1\nsounds\t\t0.7\t0.8\tS2\n")


def test_label_studios_uploads_find_their_recordings(tmp_path):
    tasks = [task(annotation(), name=name) for name in ("my_chest_1", "other", "AV", "AV")]
    tasks[3]["data"]["audio"] = "/data/upload/1/0000aaaa-AV.wav"
    (export := tmp_path / "export.json").write_text(json.dumps(tasks))
    paths = [tmp_path / name for name in ("my chest (1).wav", "other.wav", "AV.wav")]
    sources = {source.recording: source.name for source in label_sources(export)[0]}
    assert pair_by_name(recording_names(paths, tmp_path), sources) == {
        paths[0]: "my_chest_1.wav",
        paths[1]: "other.wav",
    }
