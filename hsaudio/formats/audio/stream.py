"""What every decoder hands over, and the limits that it is held to."""

from collections.abc import Iterator
from dataclasses import dataclass, field

from hsaudio.formats.files import FormatError
from hsaudio.model import Floats

AUDIO_LIMIT = (2 * 2**30, "2 GiB")
LONGEST_HOURS = 2
LOWEST_RATE_HZ = 1_000
HIGHEST_RATE_HZ = 192_000
_BYTES_PER_SAMPLE = 4


@dataclass(frozen=True)
class Stream:
    """An open audio file, whose `blocks` have a row per frame and a column per channel.

    `declared_frames` is the header's word, if it gives one, and may be wrong. `roles` names the
    channels that the file says are "sound", "ecg" or "pulse", counted from 0. The decoder may add
    to `warnings` until the last block is read.
    """

    rate_hz: int
    channel_count: int
    declared_frames: int | None
    blocks: Iterator[Floats]
    warnings: list[str] = field(default_factory=list)
    roles: dict[str, int] = field(default_factory=dict)


def check_limits(rate_hz: int, frames: int, channels_kept: int = 1) -> None:
    """Raise FormatError unless sound of this rate and length may be held in memory."""
    if not LOWEST_RATE_HZ <= rate_hz <= HIGHEST_RATE_HZ:
        raise FormatError(
            f"its sample rate of {rate_hz:,} Hz lies outside {LOWEST_RATE_HZ:,} to "
            f"{HIGHEST_RATE_HZ:,} Hz; resample it"
        )
    # A second's grace covers the padding that lossy encoders add.
    if frames > (LONGEST_HOURS * 3600 + 1) * rate_hz:
        raise FormatError(f"it lasts longer than the limit of {LONGEST_HOURS} hours; split it")
    limit_bytes, limit_name = AUDIO_LIMIT
    if frames * channels_kept * _BYTES_PER_SAMPLE > limit_bytes:
        raise FormatError(
            f"decoded, it is larger than the limit of {limit_name}; split or resample it"
        )
