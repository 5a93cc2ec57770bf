"""Sound devices. This module alone imports sounddevice, and only when a device is needed.

PortAudio and ALSA write to the terminal, and sounddevice points standard error at nothing while
it loads, so the app calls this module only in a child process.
"""

import sys
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from typing import Any, Literal

from hsaudio.audio.devices.output_buffer import OutputBuffer
from hsaudio.audio.devices.sound_server import default_source_channels
from hsaudio.model import HsaudioError

Direction = Literal["input", "output"]
OUTPUT_LATENCY_S = 0.05
INPUT_LATENCY_S = 0.1
FALLBACK_RATES_HZ = (48_000, 44_100, 16_000, 8000)
# Windows lists each device once for each of its APIs. The default one, MME, lags and cuts names.
_WASAPI = "Windows WASAPI"
# These stand for a sound server, which moves the sound to new headphones by itself.
_SERVERS = ("default", "pulse", "pipewire")
_PLUGINS_CHANNELS = 32


class NoDeviceError(HsaudioError):
    """PortAudio is missing, or has no device that will open."""


@dataclass(frozen=True)
class Device:
    """A sound device. Its name lasts; its index changes when another is plugged in."""

    index: int
    name: str
    host_api: str
    channels: int
    rate_hz: int
    is_default: bool

    @property
    def full_name(self) -> str:
        return f"{self.name}, {self.host_api}"


def _sounddevice() -> Any:  # noqa: ANN401  (the library has no type hints)
    try:
        import sounddevice
    except OSError as error:
        fix = "install libportaudio2" if sys.platform == "linux" else "reinstall sounddevice"
        raise NoDeviceError(f"PortAudio is missing: {fix}") from error
    except Exception as error:  # its own error class is out of reach when the import fails
        raise NoDeviceError(f"PortAudio will not start ({error}): run `hsaudio doctor`") from error
    return sounddevice


def list_devices(direction: Direction) -> list[Device]:
    """Return the devices that PortAudio knows of, the default first."""
    library = _sounddevice()
    apis = library.query_hostapis()
    preferred = [api[f"default_{direction}_device"] for api in apis if api["name"] == _WASAPI]
    default = next(
        (one for one in preferred if one >= 0), library.default.device[direction == "output"]
    )
    devices = [
        Device(
            index=index,
            name=found["name"],
            host_api=apis[found["hostapi"]]["name"],
            channels=found[f"max_{direction}_channels"],
            rate_hz=round(found["default_samplerate"]),
            is_default=index == default,
        )
        for index, found in enumerate(library.query_devices())
    ]
    return sorted(
        (one for one in devices if one.channels),
        key=lambda one: (not one.is_default, one.host_api != _WASAPI),
    )


def find_device(wanted: str | None, direction: Direction) -> Device:
    """Return the device with that number, name or part of a name, or else the default."""
    devices = list_devices(direction)
    if not devices:
        raise NoDeviceError(f"No sound {direction} device: plug one in, or run `hsaudio doctor`")
    if wanted is None:
        return devices[0]
    exact = [one for one in devices if wanted in (str(one.index), one.name, one.full_name)]
    partial = [one for one in devices if wanted.casefold() in one.full_name.casefold()]
    if found := exact or partial:
        return found[0]
    names = ", ".join(dict.fromkeys(repr(one.name) for one in devices))
    raise NoDeviceError(f"No {direction} device is called {wanted!r}: choose from {names}")


class _Stream:
    """A float32 stream on a device, at the device's own rate if it accepts that."""

    def __init__(
        self, wanted: str | None, direction: Direction, callback: Callable[..., None]
    ) -> None:
        self._library = library = _sounddevice()
        playing = direction == "output"
        devices = [find_device(wanted, direction)]
        if wanted is None and devices[0].host_api == _WASAPI:  # MME takes what WASAPI refuses
            devices.append(find_device(str(library.default.device[playing]), direction))
        attempts = [
            (one, count, hz)
            for one in devices
            for count in ([min(one.channels, 2)] if playing else _input_counts(one))
            for hz in (one.rate_hz, *FALLBACK_RATES_HZ)
        ]
        for device, count, rate_hz in dict.fromkeys(attempts):
            self.device, self.channels = device, count
            is_wasapi = self.device.host_api == _WASAPI  # which takes only its mixer's format
            try:
                self._stream = (library.RawOutputStream if playing else library.RawInputStream)(
                    samplerate=rate_hz,
                    device=self.device.index,
                    channels=self.channels,
                    dtype="float32",
                    latency=OUTPUT_LATENCY_S if playing else INPUT_LATENCY_S,
                    callback=callback,
                    extra_settings=library.WasapiSettings(auto_convert=True) if is_wasapi else None,
                )
            except library.PortAudioError as error:
                refusal = error
            else:
                self.rate_hz = rate_hz
                return
        raise self._refused(refusal)

    @property
    def alive(self) -> bool:
        with suppress(self._library.PortAudioError):
            return bool(self._stream.active)
        return False

    def close(self) -> None:
        self._stream.close(ignore_errors=True)

    def _start(self) -> None:
        try:
            self._stream.start()
        except self._library.PortAudioError as error:
            self.close()
            raise self._refused(error) from error

    def _refused(self, error: Exception) -> NoDeviceError:
        return NoDeviceError(
            f"{self.device.name!r} will not open ({error.args[0]}): run `hsaudio doctor`"
        )


class DeviceSink(_Stream):
    """Plays an output buffer on a device."""

    def __init__(self, device: str | None) -> None:
        if "sounddevice" in sys.modules:
            _rescan()
        super().__init__(device, "output", self._copy)
        self.route = "default device" if self.device.name == "default" else self.device.name
        self.may_be_superseded = device is None and self.device.name not in _SERVERS
        self.output = OutputBuffer(self.rate_hz)
        self._latency_s = float(self._stream.latency)
        self._start()

    def _copy(self, buffer: memoryview, count: int, times: Any, status: Any) -> None:  # noqa: ANN401
        latency_s = times.outputBufferDacTime - times.currentTime
        if not 0 < latency_s < 1:  # some drivers keep no time
            latency_s = self._latency_s
        mono = memoryview(self.output.read(count, latency_s, late=status.output_underflow)).cast(
            "f"
        )
        frames = memoryview(buffer).cast("f")
        for channel in range(self.channels):
            frames[channel :: self.channels] = mono


class DeviceSource(_Stream):
    """Hands `receive` each block of interleaved float32 frames, and whether some were lost."""

    def __init__(self, device: str | None, receive: Callable[[bytes, bool], None]) -> None:
        super().__init__(
            device,
            "input",
            lambda block, _, __, status: receive(bytes(block), status.input_overflow),
        )
        self._start()


def _input_counts(device: Device) -> list[int]:
    """Return the numbers of channels to ask for, its own first. Asked for fewer, it mixes them."""
    own = device.channels
    # ALSA's plugins claim 32 channels or more, and make up those that the hardware lacks.
    if device.host_api == "ALSA" and "(hw:" not in device.name and own >= _PLUGINS_CHANNELS:
        behind = default_source_channels() if device.name in _SERVERS else None
        own = max(behind or 2, 2)
    return [count for count in (own, 2, 1) if count <= own]


def _rescan() -> None:
    """Restart PortAudio, which lists devices only as it starts. No stream may be open."""
    library = _sounddevice()
    with suppress(library.PortAudioError):
        library._terminate()
        library._initialize()
