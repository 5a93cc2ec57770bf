"""Where files that were joined end to end begin: WAV, FLAC and chained Ogg."""

import re
from itertools import islice, pairwise
from mmap import mmap

from hsaudio.formats.audio.encoded.parts import MOST_PARTS, Part, check_part_count

# Each is too long to arise by chance in the sound. Ogg's is a page that begins a stream, at time 0.
_BEGINNINGS = {
    b"fLaC": re.compile(rb"fLaC[\0\x80]\0\0\x22"),
    b"OggS": re.compile(rb"OggS\0\x02\0{8}"),
}


def parts_of(data: mmap) -> list[Part]:
    """Return the files that a file is joined from. Most are one."""
    starts = [0]
    if data[:4] == b"RIFF":
        while len(starts) <= MOST_PARTS and (start := _next_wav(data, starts[-1])):
            starts.append(start)
    elif beginning := _BEGINNINGS.get(data[:4]):
        starts += (found.start() for found in islice(beginning.finditer(data, 1), MOST_PARTS))
    check_part_count(len(starts))
    return [Part(start, end) for start, end in pairwise([*starts, len(data)])]


def _next_wav(data: mmap, start: int) -> int | None:
    end = start + 8 + int.from_bytes(data[start + 4 : start + 8], "little")
    offsets = (end, end + 1)  # after an odd length, with or without its padding
    return next(
        (at for at in offsets if data[at : at + 4] + data[at + 8 : at + 12] == b"RIFFWAVE"), None
    )
