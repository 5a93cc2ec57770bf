"""The devices that are plugged in now. PortAudio looks only as it starts, so a child is asked."""

import sys
from dataclasses import asdict

from hsaudio.audio.devices.children import answer, read_answer, start_child
from hsaudio.audio.devices.portaudio import Device, Direction, list_devices
from hsaudio.model import HsaudioError


def current_devices(direction: Direction) -> list[Device]:
    """Return the devices, the default first. Raises HsaudioError if PortAudio does not work."""
    with start_child(__name__, direction) as child:
        assert child.stdout
        return [Device(**fields) for fields in read_answer(child.stdout)["devices"]]


if __name__ == "__main__":
    try:
        found = list_devices("input" if sys.argv[1] == "input" else "output")
    except HsaudioError as error:
        answer(problem=str(error))
    else:
        answer(devices=[asdict(device) for device in found])
