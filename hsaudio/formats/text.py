"""Users' text files, however their editor saved them."""

import codecs
import locale
import re
from dataclasses import dataclass
from pathlib import Path

from hsaudio.formats.files import FormatError, reading

TEXT_LIMIT = (50_000_000, "50 MB")

# UTF-32's little-endian mark begins with UTF-16's, so it comes first.
_BYTE_ORDER_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8",
}
_CONTROL_CHARACTER = re.compile(r"[\x00-\x08\x0b-\x1f\x7f-\x9f]")


@dataclass(frozen=True)
class Text:
    """A file's text, its lines ended by line feeds. `notes` say what had to be guessed."""

    content: str
    notes: tuple[str, ...] = ()


def read_text(path: Path) -> Text:
    """Return a file's text, or raise InputError."""
    with reading(path, *TEXT_LIMIT):
        return decode(path.read_bytes())


def decode(data: bytes) -> Text:
    """Return the text in UTF-8, UTF-16, UTF-32 or, failing those, a Windows code page."""
    marked = _marked_encoding(data)
    notes: tuple[str, ...] = ()
    try:
        content = data.decode(marked or "utf-8")
    except UnicodeDecodeError as error:
        if marked:
            raise FormatError(f"not text, or damaged {marked.upper()} text") from error
        encoding = _likeliest_encoding(data)
        content = data.decode(encoding, errors="replace")
        notes = (f"not valid UTF-8; read as {encoding}: if letters look wrong, save it as UTF-8",)
    content = content.rstrip("\0\x1a")  # padding, and the end-of-file mark of DOS
    if "\0" in content:
        raise FormatError("not a text file")
    # Files that were joined together carry byte-order marks in the middle too.
    return Text(re.sub(r"\r\r?\n|\r", "\n", content.replace("\ufeff", "")), notes)


def visible(text: str) -> str:
    """Return text with its control characters spelt out, but for tabs and line feeds."""
    return _CONTROL_CHARACTER.sub(lambda found: f"\\x{ord(found[0]):02x}", text)


def _likeliest_encoding(data: bytes) -> str:
    """Return UTF-8 if only stray bytes break it, else the code page of this or a Western PC."""
    letters = re.sub(r"[\x00-\x7f]+", "", data.decode(errors="replace"))
    if letters.count("\ufffd") < len(letters) / 3:
        return "utf-8"
    local = locale.getencoding().lower()
    return local if local.startswith("cp") and local != "cp65001" else "cp1252"


def _marked_encoding(data: bytes) -> str | None:
    for mark, encoding in _BYTE_ORDER_MARKS.items():
        if data.startswith(mark):
            return encoding
    # Without a mark, UTF-16 shows in the zero half of every digit and Latin letter.
    head = data[:4096]
    even, odd = head[::2].count(0), head[1::2].count(0)
    if max(even, odd) > len(head) / 4 > 4 * min(even, odd):
        return "utf-16-be" if even > odd else "utf-16-le"
    return None
