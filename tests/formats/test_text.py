import pytest
from hypothesis import given
from hypothesis import strategies as st

from hsaudio.formats.text import read_text, visible
from hsaudio.model import InputError

TEXT = "0.5\t0.6\tS1: Geräusch\n1.5\t1.6\tS2\n"


@pytest.mark.parametrize("line_end", ["\n", "\r\n", "\r", "\r\r\n"])
@pytest.mark.parametrize(
    "encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"]
)
def test_encodings_and_line_ends_give_one_text(tmp_path, encoding, line_end):
    (path := tmp_path / "a.txt").write_bytes(TEXT.replace("\n", line_end).encode(encoding))
    text = read_text(path)
    assert text.content == TEXT
    assert bool(text.notes) == (encoding == "cp1252")


@pytest.mark.parametrize(
    ("data", "cause"), [(b"RIFF\0\0\0\0WAVE", "not a text file"), (b"\xff\xfea", "damaged UTF-16")]
)
def test_what_is_not_text_is_refused(tmp_path, data, cause):
    (path := tmp_path / "a.txt").write_bytes(data)
    with pytest.raises(InputError, match=f"a.txt: .*{cause}"):
        read_text(path)


def test_a_stray_byte_does_not_spoil_the_other_letters(tmp_path):
    (path := tmp_path / "a.txt").write_bytes("Geräusch, früh, spät ".encode() + b"\xe9")
    assert read_text(path).content == "Geräusch, früh, spät \ufffd"


def test_a_file_over_the_limit_is_refused(tmp_path):
    with (path := tmp_path / "a.txt").open("wb") as file:
        file.truncate(50_000_001)
    with pytest.raises(InputError, match="limit of 50 MB"):
        read_text(path)


@given(st.text(st.characters(max_codepoint=255)))
def test_visible_text_holds_no_control_codes(text):
    assert not set(visible(text)) & {*map(chr, [0, 7, 8, 13, 27, 127, 0x9B])}
    assert visible(visible(text)) == visible(text)
