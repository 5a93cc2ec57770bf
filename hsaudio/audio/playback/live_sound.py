"""Sound that is played as it arrives, as from a stethoscope."""

import numpy as np
import soxr

from hsaudio.audio.devices.output_buffer import OutputBuffer
from hsaudio.model import Floats

FIRST_CUSHION_S = 0.06
LONGEST_CUSHION_S = 0.5
MOST_EXCESS_S = 0.15


class RateChanger:
    """Resamples a stream block by block, and holds little of it back."""

    def __init__(self) -> None:
        self._rates_hz = (0, 0)
        self._stream: soxr.ResampleStream | None = None

    def convert(self, block: Floats, from_hz: int, to_hz: int) -> Floats:
        """Return the next samples at another rate. An empty block ends the stream."""
        if not len(block) or from_hz == to_hz:
            self._stream = None
            return block
        if self._stream is None or self._rates_hz != (from_hz, to_hz):
            # Going up, a filter would gather a tenth of a second first; a cubic does not.
            quality = "LQ" if from_hz > 2 * to_hz else "QQ"
            self._rates_hz = from_hz, to_hz
            self._stream = soxr.ResampleStream(from_hz, to_hz, 1, quality=quality)
        return np.asarray(self._stream.resample_chunk(np.asarray(block, np.float32)))


class LiveSound:
    """Keeps a cushion of sound ahead of the device, and a larger one each time that it runs dry.

    No two devices keep one pace, so what piles up beyond the cushion is dropped.
    """

    def __init__(self) -> None:
        self._rate = RateChanger()
        self._cushion_s = 0.0

    def write(self, output: OutputBuffer, block: Floats, rate_hz: int) -> None:
        """Play a block after the last. An empty one ends the sound."""
        sound = np.clip(self._rate.convert(block, rate_hz, output.rate_hz), -1, 1)
        waiting_s = (output.end - output.head) / output.rate_hz
        if not len(block):
            output.fade_out()
        elif not waiting_s:
            self._cushion_s = min(1.5 * self._cushion_s or FIRST_CUSHION_S, LONGEST_CUSHION_S)
            cushion = np.zeros(round(self._cushion_s * output.rate_hz))
            output.write(output.end, np.concatenate([cushion, sound]), last=True)
        elif waiting_s < self._cushion_s + MOST_EXCESS_S:
            output.write(output.end, sound, last=True)
