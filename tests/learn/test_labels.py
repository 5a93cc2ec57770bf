import pytest

from hsaudio.learn.labels import Labelled, examples_of, read_label_table
from hsaudio.model import InputError


@pytest.fixture
def read(tmp_path):
    def read_text(text, encoding="utf-8", target="ill"):
        (tmp_path / "labels.csv").write_bytes(text.encode(encoding))
        return read_label_table(tmp_path / "labels.csv", target)

    return read_text


@pytest.mark.parametrize(
    ("text", "encoding"),
    [
        ("recording,subject,ill\nin/a.wav,zoë,1\nb.wav,7,0\n", "utf-8"),
        ("Study\r\n\r\nILL;Subject;Recording\r\n1,0;ZOË;in\\a.wav\r\n0,0;007;b.wav\r\n", "utf-16"),
        ("recording,subject,ill\nin/a.wav,Zoë ,1.0\nb.wav,7.0,0\nb.wav,7,0\n", "utf-8-sig"),
    ],
)
def test_however_a_spreadsheet_saved_it_the_rows_are_the_same(read, tmp_path, text, encoding):
    assert read(text, encoding).rows == (
        Labelled(tmp_path / "in" / "a.wav", "zoë", "1"),
        Labelled(tmp_path / "b.wav", "7", "0"),
    )


def test_a_class_keeps_its_first_spelling_and_unlabelled_rows_are_counted(read):
    labels = read("recording,subject,ill\na,1,Mild  AS\nb,2,mild as\nc,3,\nd,4,N/A\n")
    assert [row.label for row in labels.rows] == ["Mild AS"] * 2
    assert labels.warnings == ("left out 2 rows with no ill",)


@pytest.mark.parametrize(
    ("text", "reason"),
    [
        ("recording,well\na,1\n", "no columns are named 'ill'; it has recording, well"),
        ("recording,subject,ill,ill\na,1,1,0\n", "2 columns are named 'ill'"),
        ("recording,subject,ill\na,,1\n", "line 2 names no subject"),
        ("recording,subject,ill\n,1,1\n", "line 2 names no recording"),
        ("recording,subject,ill\na,1,1\n./a,2,1\n", "lines 2 and 3 disagree"),
        ("recording,subject,ill\n.,1,1\n", "is a folder"),
        ("recording,subject,ill\na,1,\n", "no row has a value"),
    ],
)
def test_a_faulty_table_is_refused_with_its_line(read, text, reason):
    with pytest.raises(InputError, match=rf"labels\.csv: .*{reason}"):
        read(text)


@pytest.mark.parametrize(
    ("labels", "classes"),
    [
        ("1 1 0", ("0", "1")),
        ("Abnormal Abnormal Normal", ("Normal", "Abnormal")),
        ("AS MR MR", ("MR", "AS")),
        ("c a b b", ("a", "b", "c")),
    ],
)
def test_the_positive_class_comes_second(tmp_path, labels, classes):
    examples = examples_of([Labelled(tmp_path, "s", label) for label in labels.split()], ())
    assert examples.classes == classes
    assert [classes[label] for label in examples.labels] == labels.split()


@pytest.mark.parametrize("footer", ["Total,,1", "TOTAL:,2,1\nMean,,50%", ",Sum,1"])
def test_a_row_of_totals_is_no_recording(read, footer):
    labels = read(f"recording,subject,ill\na,1,1\nrecording,subject,ill\nb,2,0\n{footer}\n")
    assert [row.path.name for row in labels.rows] == ["a", "b"]
    assert labels.warnings[0].startswith("skipped line 5")


def test_a_recording_may_be_called_like_a_total(tmp_path):
    (tmp_path / "labels.csv").write_text("recording,ill\nann,1\nmax,0\n")
    found = [tmp_path / "ann.wav", tmp_path / "max.wav"]
    labels = read_label_table(tmp_path / "labels.csv", "ill", lambda _: found)
    assert [row.path for row in labels.rows] == found
