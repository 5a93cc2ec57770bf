"""Where finished sound goes on this machine."""

from typing import Protocol

from hsaudio.audio.devices.output_buffer import OutputBuffer
from hsaudio.audio.devices.pipes import open_pipe
from hsaudio.audio.devices.portaudio import DeviceSink, NoDeviceError


class Sink(Protocol):
    """Reads its own buffer at the pace of a loudspeaker, from creation until it is closed."""

    route: str
    output: OutputBuffer
    may_be_superseded: bool  # by headphones that are plugged in later

    @property
    def alive(self) -> bool:
        """Whether the device is still there."""

    def close(self) -> None:
        """Stop reading. It is harmless to close twice."""


def open_sink(device: str | None) -> Sink:
    """Open a device through PortAudio or, with none named and none to be had, a player program."""
    try:
        return DeviceSink(device)
    except NoDeviceError:
        if device is None and (pipe := open_pipe()):
            return pipe
        raise
