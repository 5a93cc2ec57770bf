"""The runs of frames in an MP3, which need not state its length nor begin at its start."""

import re
from dataclasses import dataclass
from functools import lru_cache
from mmap import mmap

from hsaudio.formats.audio.encoded.parts import Part, check_part_count
from hsaudio.formats.audio.stream import check_size

_SYNC = re.compile(rb"\xff[\xe2\xe3\xf2-\xf5\xfa-\xfd][\x10-\xeb]")
_ID3 = re.compile(rb"ID3[\2-\4]\0.([\0-\x7f]{4})", re.DOTALL)
_TAG = re.compile(rb"ID3[\2-\4]|TAG|LYRICS")
_MOST_UNTAGGED_BYTES = 4096
_PADDING = re.compile(rb"\0*")
_LENGTH_TAG = re.compile(rb"(?:Xing|Info)\0\0\0(.)(.{4})", re.DOTALL)
_LENGTH_TAG_END = 50
_LAYER_3, _MPEG_1 = 1, 3
_RATES_HZ = (44_100, 48_000, 32_000)
_RATE_DIVISORS = {_MPEG_1: 1, 2: 2, 0: 4}
_KILOBITS = {
    "1-II": (32, 48, 56, 64, 80, 96, 112, 128, 160, 192, 224, 256, 320, 384),
    "1-III": (32, 40, 48, 56, 64, 80, 96, 112, 128, 160, 192, 224, 256, 320),
    "later": (8, 16, 24, 32, 40, 48, 56, 64, 80, 96, 112, 128, 144, 160),
}
# The largest frame over the smallest, and some: the most by which a guessed length falls short.
_OVERSTATEMENT = 32
_FRAMES_AS_PROOF = 4
_SEARCH_BYTES = 2**20
_MOST_FALSE_STARTS = 20_000


@dataclass(frozen=True)
class _Frame:
    size: int
    duration_s: float
    form: tuple[int, bool]  # the rate, and whether it is mono


def parts_of(data: mmap, warnings: list[str]) -> list[Part]:
    """Return each run of frames that is an MP3 by itself: none, if the file is of another kind."""
    parts: list[Part] = []
    offset, total_s, gaps_s = 0, 0.0, []
    while (start := _next_run(data, offset)) is not None:
        if parts and start > offset and not _TAG.search(data, offset, start):
            gaps_s.append(total_s)
        tag = _LENGTH_TAG.search(data, start, start + _LENGTH_TAG_END)
        declared = int.from_bytes(tag[2]) if tag and tag[1][0] & 1 else 0
        offset, total_s = _run_end(data, start, declared, total_s)
        claimed = None if declared else (offset - start) * _OVERSTATEMENT
        parts.append(Part(start, offset, claimed_size=claimed))
        check_part_count(len(parts))
    if gaps_s:
        warnings.append(
            f"damaged at {gaps_s[0]:.1f} s: sound may be missing, and later times early"
        )
    elif parts and len(data) - offset > _MOST_UNTAGGED_BYTES and not _TAG.search(data, offset):
        warnings.append(f"truncated or damaged: decoding stopped at {total_s:.1f} s")
    return parts


def after_tags(data: mmap | bytes, offset: int = 0) -> int:
    """Return the first offset past any ID3 tags, whose pictures can look like frames."""
    while tag := _ID3.match(data, offset):
        offset = tag.end() + sum(byte << 7 * place for place, byte in enumerate(tag[1][::-1]))
    return offset


def _next_run(data: mmap, offset: int) -> int | None:
    padding = _PADDING.match(data, min(after_tags(data, offset), len(data)))
    offset = after_tags(data, padding.end() if padding else offset)
    candidates = _SYNC.finditer(data, offset, offset + _SEARCH_BYTES)
    for _, found in zip(range(_MOST_FALSE_STARTS), candidates, strict=False):
        if _begins_run(data, found.start()):
            return found.start()
    return None


def _begins_run(data: mmap, offset: int) -> bool:
    forms = set()
    for _ in range(_FRAMES_AS_PROOF):
        if not (frame := _frame(data[offset : offset + 4])):
            return False
        forms.add(frame.form)
        offset += frame.size
    return len(forms) == 1


def _run_end(data: mmap, start: int, declared: int, total_s: float) -> tuple[int, float]:
    """Follow the frames to the end of the run, and add its duration to the total."""
    offset, count, form = start, 0, None
    while (frame := _frame(data[offset : offset + 4])) and form in (None, frame.form):
        is_another = count and _LENGTH_TAG.search(data, offset, offset + _LENGTH_TAG_END)
        if is_another or count > declared > 0:  # the frame with the tag is not counted in it
            break
        offset, count, form = offset + frame.size, count + 1, frame.form
        check_size(total_s := total_s + frame.duration_s, 0)
    return min(offset, len(data)), total_s


@lru_cache(maxsize=1024)
def _frame(header: bytes) -> _Frame | None:
    if len(header) < 4 or not _SYNC.match(header) or header[2] >> 2 & 3 == 3:
        return None
    version, layer = header[1] >> 3 & 3, header[1] >> 1 & 3
    table = "later" if version != _MPEG_1 else "1-III" if layer == _LAYER_3 else "1-II"
    rate_hz = _RATES_HZ[header[2] >> 2 & 3] // _RATE_DIVISORS[version]
    samples = 576 if version != _MPEG_1 and layer == _LAYER_3 else 1152
    size = samples * _KILOBITS[table][(header[2] >> 4) - 1] * 125 // rate_hz + (header[2] >> 1 & 1)
    return _Frame(size, samples / rate_hz, (rate_hz, header[3] >> 6 == 3))
