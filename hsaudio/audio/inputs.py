"""The input devices that are plugged in now. PortAudio looks only as it starts, so a child asks."""

import json
import sys
from contextlib import suppress

from hsaudio.audio.children import start_child
from hsaudio.audio.portaudio import list_devices


def input_names() -> list[str]:
    """Return their full names, the default first, or none if PortAudio does not work."""
    with start_child(__name__) as child, suppress(ValueError):
        return [str(name) for name in json.loads(child.communicate()[0])]
    return []


if __name__ == "__main__":
    sys.stdout.write(json.dumps([device.full_name for device in list_devices("input")]))
