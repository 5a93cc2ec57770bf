"""Pure array functions that the workstation needs and plugins may use."""

from hsaudio.dsp.filters import band_pass, resample
from hsaudio.dsp.levels import rms, to_db
from hsaudio.dsp.repetition import restore_repeating
from hsaudio.dsp.spectra import spectrogram

__all__ = ["band_pass", "resample", "restore_repeating", "rms", "spectrogram", "to_db"]
