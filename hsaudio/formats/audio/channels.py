"""Which of a file's channels is the heart sound, and which are signals beside it."""

from dataclasses import astuple, dataclass, replace
from typing import Self

import numpy as np

from hsaudio.formats.audio.spectrum import (
    has_bursts,
    heart_band_strength,
    is_idle,
    is_wave,
    looks_like_ecg,
)
from hsaudio.formats.audio.stream import Block, Role, Stream, is_usable_rate
from hsaudio.formats.files import FormatError, counted

# Channels about as strong as each other should not be told apart by chance.
_NEARLY_STRONGEST = 0.8
_SIDE_SIGNALS: dict[Role, str] = {"ecg": "an ECG", "pulse": "a pulse wave"}

# NumPy's codes, by the names of --sample-type. The byte order is little-endian, but for "be".
_WIDE_TYPES = {
    "int16": "i2", "uint16": "u2", "int24": "i3", "int32": "i4", "float32": "f4", "float64": "f8",
}  # fmt: skip
SAMPLE_TYPES = {
    "int8": "i1",
    "uint8": "u1",
    **{name: f"<{code}" for name, code in _WIDE_TYPES.items()},
    **{f"{name}be": f">{code}" for name, code in _WIDE_TYPES.items()},
}

# In the order of the fields of Channels.
FLAGS = (
    *("--channel", "--ecg-channel", "--pulse-channel", "--variable"),
    *("--rate-hz", "--true-rate-hz", "--sample-type"),
)


@dataclass(frozen=True)
class Channels:
    """The user's choice of channels, counted from 1. None leaves the choice to the file.

    `variable` names the sound in a file whose signals have names, and `rate_hz` is for the files
    that need not state one. `true_rate_hz` overrules any file's rate, and `sample_type` is for
    files without a header.
    """

    sound: int | None = None
    ecg: int | None = None
    pulse: int | None = None
    variable: str | None = None
    rate_hz: float | None = None
    true_rate_hz: float | None = None
    sample_type: str | None = None

    def over(self, earlier: Self) -> tuple[Self, str]:
        """Return these choices with the earlier ones that they leave open, and those as flags.

        The channels and the variable are one choice, since each bears on the others.
        """
        if self.columns or self.variable:
            earlier = replace(earlier, sound=None, ecg=None, pulse=None, variable=None)
        pairs = list(zip(astuple(self), astuple(earlier), strict=True))
        flags = (
            f"{flag} {old:g}" if isinstance(old, float) else f"{flag} {old}"
            for flag, (new, old) in zip(FLAGS, pairs, strict=True)
            if new is None and old is not None
        )
        return type(self)(*(old if new is None else new for new, old in pairs)), " ".join(flags)

    @property
    def columns(self) -> dict[Role, int]:
        """The chosen channels, counted from 0."""
        numbers: dict[Role, int | None] = {
            "sound": self.sound,
            "ecg": self.ecg,
            "pulse": self.pulse,
        }
        return {role: number - 1 for role, number in numbers.items() if number is not None}


def assign(channels: Channels, stream: Stream, opening: Block) -> dict[Role, int]:
    """Return each role's column, given the stream's first samples.

    The user's choice comes first, then the file's. Failing both, the sound is the channel that is
    strongest in the band of heart sounds, and no ECG. Channels are never mixed: they could cancel.
    """
    count, columns = len(stream.rates_hz), channels.columns
    # The flags that recorded a take also open it, though it lacks the inputs that were left out.
    if max(columns.values(), default=0) >= count and stream.inputs.keys() >= {*columns.values()}:
        columns = {role: stream.inputs[column] for role, column in columns.items()}
    for column in columns.values():
        if not 0 <= column < count:
            held = counted(count, "channel")
            raise FormatError(f"there is no channel {column + 1}: the file has {held}")
    left = [column for column in range(count) if column not in columns.values()]
    for role in _SIDE_SIGNALS:
        if role not in columns and (side := _side(role, left, stream, opening)) is not None:
            columns[role] = side
    if "sound" in columns:
        stream.warnings.extend(_on_side_signal(columns["sound"], stream))
        return columns
    named = [column for column in left if stream.roles.get(column) == "sound"]
    free = named or [column for column in left if column not in stream.roles]
    if not free:
        raise FormatError("no channel is left for the heart sound; name one with --channel")
    columns["sound"], ecgs = (_first_live if named else _likeliest)(free, stream, opening)
    if len(free) > 1:
        stream.warnings.append(
            f"using channel {columns['sound'] + 1} of {count}; choose another with --channel"
        )
    if ecgs and "ecg" not in columns:
        number = ecgs[0] + 1
        stream.warnings.append(f"channel {number} looks like an ECG: add --ecg-channel {number}")
    return columns


def likeliest_sound(columns: list[int], signals: Block, rate_hz: float) -> int:
    """Return the one of some columns that would be taken for the sound in a file."""
    return _likeliest(columns, Stream([rate_hz] * len(signals), None, iter(())), signals)[0]


def _side(role: Role, columns: list[int], stream: Stream, opening: Block) -> int | None:
    """Return the first column that is named for a role and holds a waveform."""
    named = [column for column in columns if stream.roles.get(column) == role]
    waves = [column for column in named if is_wave(opening[column], stream.rates_hz[column])]
    if named and not waves:
        stream.warnings.append(
            f"left out channel {named[0] + 1}, which changes too seldom for {_SIDE_SIGNALS[role]}; "
            f"--{role}-channel {named[0] + 1} takes it anyway"
        )
    return next(iter(waves), None)


def _on_side_signal(sound: int, stream: Stream) -> list[str]:
    """Return a warning if the file has another role for the column that the user calls sound."""
    named = _SIDE_SIGNALS.get(stream.roles.get(sound, "sound"))
    return [f"channel {sound + 1} is the sound, but the file names it as {named}"] if named else []


def _first_live(columns: list[int], stream: Stream, opening: Block) -> tuple[int, list[int]]:
    """Return the first column that can be sound, since "Sound level" is named like one too."""
    live = (c for c in columns if is_usable_rate(stream.rates_hz[c]) and not is_idle(opening[c]))
    return next(live, columns[0]) if columns[1:] else columns[0], []


def _likeliest(columns: list[int], stream: Stream, opening: Block) -> tuple[int, list[int]]:
    """Return the column of the sound, and those that look like an ECG."""
    usable = [c for c in columns if is_usable_rate(stream.rates_hz[c]) and np.any(opening[c])]
    if len(usable) < 2:
        return (usable or columns)[0], []
    ecgs = [c for c in usable if looks_like_ecg(opening[c], stream.rates_hz[c])]
    sounds = [column for column in usable if column not in ecgs]
    # A very dull heart sound can pass for an ECG, so it never gives way to mere hiss.
    if ecgs and not any(has_bursts(opening[c], stream.rates_hz[c]) for c in sounds):
        sounds = usable
    strengths = np.array([heart_band_strength(opening[c], stream.rates_hz[c]) for c in sounds])
    sound = sounds[int(np.argmax(strengths >= _NEARLY_STRONGEST * strengths.max()))]
    return sound, [column for column in ecgs if column != sound]
