"""SubRip (SRT) and WebVTT subtitles, in which Audacity and ELAN can export labels.

Subtitle libraries pass over a cue whose times they cannot read. Here that would lose a mark, so it
is an error.
"""

import html
import re

from hsaudio.formats.files import FormatError
from hsaudio.formats.labels.entries import Entry, Parsed, check_count
from hsaudio.formats.sheets import SAMPLE_CHARACTERS

ENDINGS = (".srt", ".vtt")

_ARROW = "-->"
_TIME = r"(?:(\d{1,4}):)?(\d\d?):(\d\d?)(?:[.,](\d{1,9}))?"
_TIMES = re.compile(rf"{_TIME}\s*{_ARROW}\s*{_TIME}(?:\s.*)?")
_FIRST_CUE = re.compile(rf"^[ \t]*{_TIME}[ \t]*{_ARROW}", re.MULTILINE)
# A time and any arrow, or else only times, as where the arrow was lost or the file cut short.
_MISTYPED_TIMES = re.compile(
    r"\S{0,5}\d:\d[\d:.,\w]{0,16}\s*[-–—]*[>→]|[\d:]{1,8}:\d\d[.,]\d[\d\W]*$"
)
_STYLE = re.compile(
    r"</?(?:[biucv]|font|lang|ruby|rt)(?:[ .][^<>]{0,200})?>|<[\d:.]{9,14}>|\{\\an\d\}",
    re.IGNORECASE,
)
_NO_CUE = re.compile(r"(WEBVTT|NOTE|STYLE|REGION)(\s|$)")
# A cue has a number, its times, a line or two of text and an empty line.
_LINES_PER_CUE = 6


def recognises(text: str) -> bool:
    """Tell whether text is subtitles."""
    return text.startswith("WEBVTT") or bool(_FIRST_CUE.search(text[:SAMPLE_CHARACTERS]))


def parse(text: str) -> Parsed:
    """Return an entry for each cue. Its first line is the label, and any others are its text."""
    check_count(max(text.count(_ARROW), text.count("\n") // _LINES_PER_CUE), "cues")
    lines = [line.strip() for line in text.split("\n")]
    is_webvtt = text.startswith("WEBVTT")
    cues = [index for index, line in enumerate(lines) if _is_timing(line)]
    entries = []
    for index, following in zip(cues, [*cues[1:], len(lines)], strict=False):
        if not (times := _TIMES.fullmatch(lines[index])):
            raise FormatError(
                f"line {index + 1}: expected times such as 00:00:01,250 --> 00:00:01,350"
            )
        said = _cue_text(lines[index + 1 : following], is_last=following == len(lines))
        plain = [_STYLE.sub("", line).strip() for line in said]
        name, *more = list(map(html.unescape, plain) if is_webvtt else plain) or [""]
        start_s, end_s = _seconds(*times.groups()[:4]), _seconds(*times.groups()[4:])
        entries.append(Entry(f"line {index + 1}", start_s, end_s, name, " ".join(more)))
    return Parsed(entries)


def _is_timing(line: str) -> bool:
    """Tell a line of times, even a mistyped one, from a label such as "S1 --> S2"."""
    return bool(_MISTYPED_TIMES.match(line) or (_ARROW in line and re.search(r"\d:\d", line)))


def _cue_text(lines: list[str], *, is_last: bool) -> list[str]:
    """Return the text among the lines between two cues' times."""
    # The line above the next cue's times is that cue's number or name.
    if not is_last and lines and (lines[-1].isdecimal() or lines[-2:-1] == [""]):
        lines = lines[:-1]
    said = []
    for above, line in zip(["times", *lines], lines, strict=False):
        if not above and _NO_CUE.match(line):
            break
        said.append(line)
    return list(filter(None, said))


def _seconds(hours: str | None, minutes: str, seconds: str, fraction: str | None) -> float:
    return 3600 * int(hours or 0) + 60 * int(minutes) + float(f"{seconds}.{fraction or 0}")
