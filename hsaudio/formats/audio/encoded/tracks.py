"""The names of a WAV file's channels, which recorders list in an iXML chunk."""

import re
from collections.abc import Sequence
from dataclasses import dataclass


@dataclass(frozen=True)
class Track:
    """A channel's `place` in the file and its `input` on the recorder, from 0, and its name."""

    place: int
    input: int
    name: str


def ixml_of(tracks: Sequence[Track]) -> bytes:
    """Return the content of the chunk, of an even length."""
    listed = "".join(
        f"<TRACK><CHANNEL_INDEX>{track.input + 1}</CHANNEL_INDEX>"
        f"<INTERLEAVE_INDEX>{track.place + 1}</INTERLEAVE_INDEX><NAME>{track.name}</NAME></TRACK>"
        for track in tracks
    )
    content = (
        '<?xml version="1.0" encoding="UTF-8"?><BWFXML>'
        f"<TRACK_LIST><TRACK_COUNT>{len(tracks)}</TRACK_COUNT>{listed}</TRACK_LIST></BWFXML>"
    ).encode()
    return content + b" " * (len(content) % 2)


def tracks_in(ixml: bytes) -> list[Track]:
    """Return the tracks that a chunk lists. Every field is optional, and damage is passed over."""
    tracks = []
    for place, item in enumerate(ixml.decode(errors="replace").split("<TRACK>")[1:]):
        numbers = dict(re.findall(r"<(\w{7,10})_INDEX>\s*([1-9][0-9]{0,3})\s*<", item))
        own_place = int(numbers.get("INTERLEAVE", place + 1))
        name = re.search(r"<NAME>([^<]*)<", item)
        source = int(numbers.get("CHANNEL", own_place))
        tracks.append(Track(own_place - 1, source - 1, name[1].strip() if name else ""))
    return tracks
