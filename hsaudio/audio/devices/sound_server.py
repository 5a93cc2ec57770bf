"""What PulseAudio or PipeWire knows of the device behind it, and ALSA does not pass on."""

import re
import subprocess
from contextlib import suppress

_TIMEOUT_S = 2


def default_source_channels() -> int | None:
    """Return how many channels the server's default input has, if `pactl` can tell."""
    with suppress(OSError, subprocess.SubprocessError):
        name = re.escape(_pactl("get-default-source").strip())
        if found := re.search(rf"\t{name}\t.* (\d+)ch ", _pactl("list", "short", "sources")):
            return int(found[1])
    return None


def _pactl(*words: str) -> str:
    return subprocess.check_output(
        ["pactl", *words], stdin=subprocess.DEVNULL, timeout=_TIMEOUT_S, errors="replace"
    )
