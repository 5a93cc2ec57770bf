"""Which of a file's channels is the heart sound, and which are signals beside it."""

from dataclasses import asdict, dataclass

import numpy as np

from hsaudio.formats.audio.stream import Stream
from hsaudio.formats.files import FormatError, counted
from hsaudio.model import Floats

# Above most of an ECG's power, and where heart sounds have most of theirs.
_HEART_BAND_HZ = (30, 400)
# Channels about as strong as each other should not be told apart by chance.
_NEARLY_STRONGEST = 0.8


@dataclass(frozen=True)
class Channels:
    """The user's choice of channels, counted from 1. None leaves the choice to the file."""

    sound: int | None = None
    ecg: int | None = None
    pulse: int | None = None


def assign(channels: Channels, stream: Stream, opening: Floats) -> dict[str, int]:
    """Return each role's column, given the stream's first frames.

    The user's choice comes first, then the file's. Failing both, the sound is the channel that is
    strongest in the band of heart sounds. Channels are never mixed, since they could cancel.
    """
    chosen = {role: number - 1 for role, number in asdict(channels).items() if number is not None}
    for column in chosen.values():
        if not 0 <= column < stream.channel_count:
            held = counted(stream.channel_count, "channel")
            raise FormatError(f"there is no channel {column + 1}: the file has {held}")
    named = {role: column for role, column in stream.roles.items() if column not in chosen.values()}
    columns = named | chosen
    if "sound" not in columns:
        free = [column for column in range(stream.channel_count) if column not in columns.values()]
        if not free:
            raise FormatError("no channel is left for the heart sound; name one with --channel")
        columns["sound"] = _strongest(opening, free, stream.rate_hz)
        if len(free) > 1:
            stream.warnings.append(
                f"using channel {columns['sound'] + 1} of {stream.channel_count}; "
                "choose another with --channel"
            )
    return columns


def _strongest(frames: Floats, columns: list[int], rate_hz: int) -> int:
    if len(columns) == 1:
        return columns[0]
    frequencies_hz = np.fft.rfftfreq(len(frames), 1 / rate_hz)
    in_band = (frequencies_hz >= _HEART_BAND_HZ[0]) & (frequencies_hz <= _HEART_BAND_HZ[1])
    spectra = (np.fft.rfft(frames[:, column].astype(float))[in_band] for column in columns)
    strengths = np.array([np.linalg.norm(spectrum) for spectrum in spectra])
    return columns[int(np.argmax(strengths >= _NEARLY_STRONGEST * strengths.max()))]
