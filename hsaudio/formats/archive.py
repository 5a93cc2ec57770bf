"""ZIP archives, which workbooks and NumPy's .npz files are, unpacked within a limit."""

import io
import shutil
import zipfile
import zlib

from hsaudio.formats.files import FormatError

SIGNATURE = b"PK\x03\x04"
MOST_MEMBERS = 20_000

_LISTED_MEMBER = b"PK\x01\x02"
# For the other methods, zipfile unpacks however much a block holds.
_BOUNDED_METHODS = (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED)
_ENCRYPTED = 1
_DAMAGE = (zipfile.BadZipFile, zlib.error, EOFError, ValueError, NotImplementedError, OverflowError)


def members(data: bytes, limit_bytes: int, limit_name: str) -> dict[str, bytes]:
    """Return the content of each file in an archive, or raise FormatError.

    The sizes that the archive declares are checked first, and no more than those is unpacked.
    """
    if data.count(_LISTED_MEMBER) > MOST_MEMBERS:
        raise FormatError(f"it holds more than the limit of {MOST_MEMBERS:,} parts")
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            listed = archive.infolist()
            if sum(member.file_size for member in listed) > limit_bytes:
                raise FormatError(f"unpacked, it is larger than the limit of {limit_name}")
            return {member.filename: _content(archive, member) for member in listed}
    except _DAMAGE as error:
        raise FormatError("a damaged or unfinished file: it cannot be unpacked") from error


def _content(archive: zipfile.ZipFile, member: zipfile.ZipInfo) -> bytes:
    if member.flag_bits & _ENCRYPTED or member.compress_type not in _BOUNDED_METHODS:
        raise FormatError("it is encrypted, or packed in an unusual way; save it again")
    with archive.open(member) as file:
        shutil.copyfileobj(file, content := io.BytesIO())  # in pieces, each of which is bounded
    return content.getvalue()
