from hsaudio.formats.labels import format_labels
from hsaudio.model import Mark, Marks


def test_states_cover_the_recording_and_long_gaps_are_unknown():
    sounds = [(0.1, "S1"), (0.4, "S2"), (0.9, "S1"), (1.7, "S1"), (2.0, "S2"), (8.0, "S1")]
    text, _ = format_labels(Marks(Mark(t, t + 0.1, label) for t, label in sounds), "tsv", 9)
    starts, ends, states = zip(*(line.split("\t") for line in text.splitlines()), strict=True)
    assert "".join(states) == "0123410123010"
    assert (*starts, "9.000") == ("0.000", *ends)


def test_no_marks_give_one_unknown_row():
    assert format_labels(Marks(), "tsv", 2.5) == ("0.000\t2.500\t0\n", ())


def test_a_stretch_of_noise_has_the_state_0():
    sounds = [Mark(at / 2, at / 2 + 0.1, ("S1", "S2")[at % 2]) for at in range(8)]
    marks = Marks([*sounds, Mark(0.95, 1.55, "noise"), Mark(2.7, 2.8, "noise")])
    text, notes = format_labels(marks, "tsv", 4)
    rows = [line.split("\t") for line in text.splitlines()]
    assert "".join(state for *_, state in rows) == "123012301230"
    assert [row[:2] for row in rows if row[2] == "0"][:2] == [
        ["0.600", "2.000"],
        ["2.600", "3.000"],
    ]
    assert "left out 2 marks within it" in notes[1]
