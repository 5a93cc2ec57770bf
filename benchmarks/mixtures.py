"""Every denoiser and canceller, on clear hearts mixed with known noise and lungs."""

from collections.abc import Iterable, Sequence
from pathlib import Path

import numpy as np

from benchmarks.console import data_folder, print_table
from benchmarks.processing import (
    CLIP,
    RATE_HZ,
    Clip,
    Runner,
    clearest_hearts,
    judged,
    murmur_band,
    ratio_db,
)
from hsaudio.dsp import band_pass, rms
from hsaudio.plugin import Floats
from hsaudio.plugin.method import Method
from training.corpus import read_audio

_DENOISERS = ("learned", "hum", "wavelet", "packets", "pursuit", "average", "state-space")
_CANCELLERS = (
    Method("canceller", "learned"),
    Method("canceller", "prediction"),
    Method("canceller", "prediction", {"gaps": "marks"}),
)
_NOISE_GAIN, _HEART_GAIN = 10 ** (-3 / 20), 10 ** (5 / 20)
_BANDS_HZ = ((25, 40), (40, 70), (70, 150), (150, 300))
_BEST_DB = 60


def main() -> None:
    """Print one table of denoisers and one of cancellers."""
    folder, rng = (
        data_folder(__doc__, "circor/, cinc/, lung/ and ambient/"),
        np.random.default_rng(0),
    )
    plain, murmurs = clearest_hearts(folder)
    hearts = [clip.samples for clip in plain + murmurs]
    noises = {kind: [_made_noise(kind, rng) for _ in hearts] for kind in ("white", "pink", "hum")}
    noises |= {kind: _real_noise(folder, f"{kind}/*", len(hearts)) for kind in ("lung", "ambient")}
    print_table(
        ["denoiser", *noises, "mean", "clean", "murmur, pink", "murmur, clean", "speed"],
        (_denoiser_row(name, hearts, murmurs, noises) for name in _DENOISERS),
    )
    print()
    hearts = hearts[: len(plain) + 4]
    child, manikin = (_real_noise(folder, f"lung/{k}_*", len(hearts)) for k in ("child", "manikin"))
    print_table(
        ["canceller", "child", "manikin", "mean", "band error", "lungs alone", "speed"],
        (_canceller_row(method, hearts, child, manikin) for method in _CANCELLERS),
    )


def _denoiser_row(
    name: str, hearts: list[Floats], murmurs: list[Clip], noises: dict[str, list[Floats]]
) -> list[str | float]:
    run, gains_db, outputs = Runner(Method("denoiser", name)), [], {}
    for kind, clips in noises.items():
        inputs = [heart + _NOISE_GAIN * noise for heart, noise in zip(hearts, clips, strict=True)]
        outputs[kind] = [run(mixture) for mixture in inputs]
        gains_db.append(_mean_gain_db(hearts, inputs, outputs[kind]))
    clean = [run(heart) for heart in hearts]
    return [
        f"`{name}`",
        *gains_db,
        float(np.mean(gains_db)),
        float(np.median(list(map(_si_sdr_db, hearts, clean)))),
        *(_murmur_change_db(murmurs, found[-len(murmurs) :]) for found in (outputs["pink"], clean)),
        run.speed,
    ]


def _canceller_row(
    method: Method, hearts: list[Floats], child: list[Floats], manikin: list[Floats]
) -> list[str | float]:
    run, gains_db, errors_db = Runner(method), [], []
    for lungs in (child, manikin):
        inputs = [lung + _HEART_GAIN * heart for lung, heart in zip(lungs, hearts, strict=True)]
        outputs = [run(mixture) for mixture in inputs]
        gains_db.append(_mean_gain_db(lungs, inputs, outputs))
        errors_db += [
            abs(ratio_db(band_pass(output, RATE_HZ, *band), band_pass(lung, RATE_HZ, *band)))
            for lung, output in zip(lungs, outputs, strict=True)
            for band in _BANDS_HZ
        ]
    alone_db = np.percentile([_si_sdr_db(lung, run(lung)) for lung in manikin], 20)
    means_db = float(np.mean(gains_db)), float(np.mean(errors_db))
    return [f"`{method}`", *gains_db, *means_db, float(alone_db), run.speed]


def _si_sdr_db(truth: Floats, found: Floats) -> float:
    """Return the scale-invariant signal-to-distortion ratio, up to a ceiling."""
    truth, found = judged(truth), judged(found)
    explained = truth * (truth @ found) / (truth @ truth)
    return min(ratio_db(explained, found - explained), _BEST_DB)


def _mean_gain_db(truths: list[Floats], inputs: list[Floats], outputs: list[Floats]) -> float:
    before, after = (list(map(_si_sdr_db, truths, sounds)) for sounds in (inputs, outputs))
    return float(np.mean(after) - np.mean(before))


def _murmur_change_db(clips: Sequence[Clip], outputs: Iterable[Floats]) -> float:
    changes_db = [
        ratio_db(murmur_band(output)[clip.mid_systole], murmur_band(clip.samples)[clip.mid_systole])
        for clip, output in zip(clips, outputs, strict=True)
    ]
    return float(np.mean(np.abs(changes_db)))


def _made_noise(kind: str, rng: np.random.Generator) -> Floats:
    noise = rng.standard_normal(CLIP)
    if kind == "pink":
        slope = np.fft.rfftfreq(CLIP, 1 / RATE_HZ).clip(10) ** -0.5
        noise = np.fft.irfft(slope * np.fft.rfft(noise))
    elif kind == "hum":
        mains_hz, orders = rng.choice([50, 60]) + rng.uniform(-0.2, 0.2), np.array([1, 2, 3, 5])
        turns = np.outer(np.arange(CLIP) / RATE_HZ, mains_hz * orders) + rng.random(len(orders))
        noise = 0.1 * noise + np.sin(2 * np.pi * turns) @ (1 / orders)
    return noise / rms(judged(noise))


def _real_noise(folder: Path, pattern: str, count: int) -> list[Floats]:
    """Return clips spread evenly over the matching files, leaving out digital silence."""
    sounds = (read_audio(path, RATE_HZ) for path in sorted(folder.glob(f"{pattern}.flac")))
    clips = [judged(np.resize(sound[RATE_HZ // 2 :], CLIP)) for sound in sounds]
    clips = [clip / rms(clip) for clip in clips if rms(clip) > 1e-5]
    return [clips[index] for index in np.arange(count) * len(clips) // count]


if __name__ == "__main__":
    main()
