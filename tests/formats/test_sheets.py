import pytest
from hypothesis import given
from hypothesis import strategies as st

from hsaudio.formats.sheets import csv_text, read_sheet
from hsaudio.model import InputError


@pytest.fixture
def read(tmp_path):
    def read(text, **options):
        (path := tmp_path / "sheet.csv").write_bytes(text.encode())
        return read_sheet(path, **options)

    return read


@pytest.mark.parametrize(
    "text",
    [
        'file,class\na.wav,"mild, early"\nb.wav,\n',
        "file;class\r\na.wav;mild, early\r\nb.wav;\r\n;\r\n",
        "sep=;\nfile;class\na.wav;mild, early\nb.wav\n",
        "Valve study\n\nfile\tclass\t\n a.wav \tmild, early\t\n\nb.wav\t\t\n",
        'Valve study,,\n,,\n,"file", "class"\n,"a.wav", "mild, early"\n,"b.wav",""',
    ],
)
def test_every_way_of_saving_gives_one_table(read, text):
    sheet = read(text)
    assert sheet.header == ("file", "class")
    assert [row.cells for row in sheet.rows] == [("a.wav", "mild, early"), ("b.wav", "")]


def test_a_key_column_tells_the_header_from_a_title_as_wide(read):
    sheet = read("Study,2024\nFile,class\na.wav,AS\n", key_columns=["file"])
    assert (sheet.header, sheet.rows[0].line) == (("File", "class"), 3)


def test_a_row_wider_than_the_header_is_refused(read):
    with pytest.raises(InputError, match="line 4 has 3 cells"):
        read("file,class\na,x\nb,y\nc,mild,early\n")


def test_text_stays_text_and_numbers_stay_numbers():
    row = ["=1+1", "@cmd", " -x", "\x1b[31m", -1.5, "-2", None, True, "a,b"]
    assert csv_text(["+h"], [row]) == "'+h\n'=1+1,'@cmd,' -x,\\x1b[31m,-1.5,-2,,true,\"a,b\"\n"


@given(st.lists(st.text("=+-@'\",;a1 \n").map(str.strip), min_size=1, max_size=5))
def test_text_survives_the_round_trip(read, texts):
    sheet = read(csv_text(["file", "text"], [("a", text) for text in texts]), key_columns=["file"])
    assert [row.cells[1] for row in sheet.rows] == texts
