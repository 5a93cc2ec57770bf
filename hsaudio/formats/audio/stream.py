"""What every decoder hands over, and the limits that it is held to."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from math import isclose
from typing import Literal

from hsaudio.formats.files import FormatError
from hsaudio.model import Floats

AUDIO_LIMIT = (2 * 2**30, "2 GiB")
LONGEST_HOURS = 2
LOWEST_RATE_HZ = 250
HIGHEST_RATE_HZ = 192_000
MOST_SIGNALS = 1024
SAME_RATE = 0.01  # rates that differ by less than this share are taken to agree
NOT_AUDIO = "not an audio file, or of a kind that hsaudio cannot read"
_BYTES_PER_SAMPLE = 4

Role = Literal["sound", "ecg", "pulse", "other"]
Block = Sequence[Floats]


@dataclass(frozen=True)
class Stream:
    """An open file. Each of its `blocks` holds the next samples of every channel.

    `rates_hz` has a rate for each channel. `declared_s` is the header's word on the length, if it
    gives one, and may be wrong. `roles` says what the file calls a channel, counted from 0, and
    `inputs` which channel holds each input of its recorder. The decoder may add to `warnings`
    until the last block is read.
    """

    rates_hz: Sequence[float]
    declared_s: float | None
    blocks: Iterator[Block]
    warnings: list[str] = field(default_factory=list)
    roles: dict[int, Role] = field(default_factory=dict)
    inputs: dict[int, int] = field(default_factory=dict)


def is_usable_rate(rate_hz: float) -> bool:
    """Tell whether sound may have this rate."""
    return LOWEST_RATE_HZ - 0.5 <= rate_hz <= HIGHEST_RATE_HZ


def check_rate(rate_hz: float) -> None:
    """Raise FormatError unless sound may have this rate."""
    if not is_usable_rate(rate_hz):
        raise FormatError(
            f"its sample rate of {rate_hz:,g} Hz lies outside {LOWEST_RATE_HZ:,} to "
            f"{HIGHEST_RATE_HZ:,} Hz; if that rate is wrong, give --true-rate-hz"
        )


def on_overruling(stated_hz: float | None, given_hz: float) -> list[str]:
    """Return a warning if the user's rate is not the file's."""
    if not stated_hz or isclose(stated_hz, given_hz, rel_tol=SAME_RATE):
        return []
    return [f"read at {given_hz:,g} Hz, though it says {stated_hz:,g} Hz"]


def check_size(duration_s: float, samples: float) -> None:
    """Raise FormatError unless so much sound may be held in memory."""
    # A second's grace covers the padding that lossy encoders add.
    if duration_s > LONGEST_HOURS * 3600 + 1:
        raise FormatError(f"it lasts longer than the limit of {LONGEST_HOURS} hours; split it")
    limit_bytes, limit_name = AUDIO_LIMIT
    if samples * _BYTES_PER_SAMPLE > limit_bytes:
        raise FormatError(
            f"decoded, it is larger than the limit of {limit_name}; split or resample it"
        )


def most_frames(rate_hz: int, channels: int) -> int:
    """Return the length of the longest sound that passes `check_size`."""
    return min(LONGEST_HOURS * 3600 * rate_hz, AUDIO_LIMIT[0] // (_BYTES_PER_SAMPLE * channels))


def check_signal_count(count: int) -> None:
    """Raise FormatError if a file holds more signals than any recorder has channels."""
    if count > MOST_SIGNALS:
        raise FormatError(f"it holds more than the limit of {MOST_SIGNALS:,} signals")
