"""Which of a device's channels a take keeps. They are never mixed."""

from hsaudio.formats.audio import Channels
from hsaudio.formats.audio.encoded.tracks import Track
from hsaudio.formats.files import counted
from hsaudio.model import UsageError

# The names of the tracks in the file.
SOUND, ECG = "PCG", "ECG"


def check_choice(chosen: Channels, device: str, count: int) -> None:
    """Raise UsageError unless a device has these channels, and one is left for the sound."""
    for number in (chosen.sound, chosen.ecg):
        if number and number > count:
            raise UsageError(
                f"there is no channel {number}: {device} has {counted(count, 'channel')}"
            )
    if not sound_candidates(chosen, count):
        raise UsageError("the sound and the ECG need a channel each")


def sound_candidates(chosen: Channels, count: int) -> list[int]:
    """Return the channels that may hold the sound, from 0."""
    numbers = [chosen.sound] if chosen.sound else range(1, count + 1)
    return [number - 1 for number in numbers if number != chosen.ecg]


def kept_tracks(chosen: Channels, count: int, *, are_copies: bool) -> list[Track]:
    """Return the chosen channels in the device's order.

    If the sound's was not chosen, all are kept, unless they are copies of one microphone.
    """
    sounds = sound_candidates(chosen, count)[: 1 if are_copies else None]
    names = dict.fromkeys(sounds, SOUND if len(sounds) == 1 else "")
    if chosen.ecg:
        names[chosen.ecg - 1] = ECG
    return [Track(place, each, names[each]) for place, each in enumerate(sorted(names))]
