"""The two S3 detectors of Ahlström (2008), each as curves on which an S3 is a peak."""

import numpy as np
from scipy import ndimage, signal

from hsaudio.dsp import band_pass, resample
from hsaudio.plugin import Floats, Recording
from hsaudio_plugins._maths.envelopes import finest_peaks, hilbert_envelope
from hsaudio_plugins._maths.nonlinear.recurrence_times import recurrence_times

RATE_HZ = 500
_LOW_BANDS_HZ = (17, 35, 60)
_TOP_HZ = 70
_RADII = 24
_T2_WINDOW = round(0.05 * RATE_HZ)


def slow_sound(recording: Recording) -> Floats:
    """Return the sound at `RATE_HZ`, from 12 Hz up."""
    samples = resample(recording.samples - recording.samples.mean(), recording.rate_hz, RATE_HZ)
    return band_pass(samples, RATE_HZ, 12)


def wavelet_curves(samples: Floats) -> Floats:
    """Return the envelopes of the bands that can hold an S3, a row each."""
    return np.array([_bessel_envelope(samples, centre_hz) for centre_hz in _LOW_BANDS_HZ])


def recurrence_curves(samples: Floats) -> Floats:
    """Return one row: the edge in the image of T2 over time and radius.

    T2 is long where the radius takes in the whole orbit, since no state ever leaves to come back.
    So the radius at which it climbs most steeply follows the size of the orbit.
    """
    low = band_pass(samples, RATE_HZ, high_hz=_TOP_HZ)
    quiet, loud = np.percentile(np.abs(low), [30, 99.5]) + 1e-12
    radii = np.geomspace(max(quiet, loud / 300), 4 * loud, _RADII)
    image = recurrence_times(
        low, radii[:, None], dimension=3, delay=3, window=_T2_WINDOW, kind="T2"
    )
    climbs = ndimage.gaussian_filter(image, (1.5, 0.006 * RATE_HZ), order=(1, 0), mode="nearest")
    return np.exp(np.interp(finest_peaks(climbs.T), np.arange(_RADII), np.log(radii)))[None]


def _bessel_envelope(samples: Floats, centre_hz: float) -> Floats:
    edges_hz = centre_hz * np.array([2 / 3, 3 / 2])
    sections = signal.bessel(2, edges_hz, "bandpass", norm="mag", output="sos", fs=RATE_HZ)
    band = signal.sosfiltfilt(sections, samples, padlen=min(RATE_HZ // 4, len(samples) - 1))
    return np.asarray(ndimage.gaussian_filter1d(hilbert_envelope(band), 0.004 * RATE_HZ))
