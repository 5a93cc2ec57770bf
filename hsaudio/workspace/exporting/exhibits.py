"""A recording's versions, reduced to the sound and pictures that a page holds."""

from collections.abc import Mapping

import numpy as np

from hsaudio.audio.playback.level_matching import CEILING, Loudness, matching_gain
from hsaudio.audio.playback.listening import Listening
from hsaudio.dsp import resample
from hsaudio.formats.audio.encoding import encoded
from hsaudio.model import Floats, Marks, Recording
from hsaudio.render.ticks import Scale
from hsaudio.render.web.content import Exhibit, Layer, Trace
from hsaudio.render.web.pictures import heat_png, trace
from hsaudio.workspace.listening.versions import ORIGINAL, Version
from hsaudio.workspace.viewing.outline import LOWEST_HZ, Outline

LONGEST_EXHIBIT_S = 120
# It holds all of a heart. Chromium decodes nothing under 3 kHz.
_RATE_HZ = 4000
_WAVE_COLUMNS_PER_S, _SPECTRA_PER_S, _FREQUENCIES = 160, 50, 64
_LEAST_WAVE_COLUMNS, _LEAST_SPECTRA = 1200, 400
_USUAL_PEAKS_IN_VIEW = 1.3


def exhibit_of(versions: Mapping[Version, Recording], marks: Marks) -> Exhibit:
    """Return the versions, which begin with the original, up to LONGEST_EXHIBIT_S."""
    shortened = {version: _shortened(sound) for version, sound in versions.items()}
    outlines = {version: Outline(sound) for version, sound in shortened.items()}
    original, duration_s = outlines[ORIGINAL], shortened[ORIGINAL].duration_s
    columns = max(round(duration_s * _WAVE_COLUMNS_PER_S), _LEAST_WAVE_COLUMNS)
    edges_s = np.linspace(0, duration_s, columns + 1)
    peak = float(np.abs(original.peaks(edges_s)).max())
    reach = min(peak, _USUAL_PEAKS_IN_VIEW * original.usual_peak) or 1
    spectra = max(round(duration_s * _SPECTRA_PER_S), _LEAST_SPECTRA)
    levels_db = Scale(*original.level_range_db)
    layers = [
        Layer(
            version.name,
            str(version),
            trace(*(side / reach for side in outline.peaks(edges_s))),
            heat_png(levels_db.share(outline.levels_db(0, duration_s, spectra, _FREQUENCIES))),
            encoded([sound], _RATE_HZ, ".wav"),
        )
        for (version, outline), sound in zip(
            outlines.items(), _matched(list(shortened.values())), strict=True
        )
    ]
    ecg = versions[ORIGINAL].side_channels.get("ecg")
    return Exhibit(
        duration_s,
        layers,
        Scale(LOWEST_HZ, original.highest_hz, log=True),
        _ecg_trace(ecg, edges_s) if ecg else None,
        marks.between(0, duration_s),
    )


def _shortened(sound: Recording) -> Recording:
    return sound.with_samples(sound.between(0, LONGEST_EXHIBIT_S))


def _matched(versions: list[Recording]) -> list[Floats]:
    """Return the versions at the first's level, all raised together as far as they can be."""
    heard = [
        each.with_samples(
            resample(each.samples - each.samples.mean(), each.rate_hz, _RATE_HZ), _RATE_HZ
        )
        for each in versions
    ]
    levels = [Loudness.of(each) for each in heard]
    sounds = [
        matching_gain(level, levels[0], Listening()) * each.samples
        for each, level in zip(heard, levels, strict=True)
    ]
    peak = max(float(np.abs(sound).max()) for sound in sounds) or 1
    return [sound * (CEILING / peak) for sound in sounds]


def _ecg_trace(ecg: Recording, edges_s: Floats) -> Trace:
    lows, highs = Outline(ecg).peaks(edges_s)
    middle, reach = (highs.max() + lows.min()) / 2, (highs.max() - lows.min()) / 2 or 1
    return trace((lows - middle) / reach, (highs - middle) / reach)
