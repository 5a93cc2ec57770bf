"""Draws the pictures of docs/methods/analyses.md from synthetic hearts.

python -m scripts.analysis_pictures
"""

from dataclasses import replace
from itertools import accumulate
from pathlib import Path

import numpy as np
from PIL import Image as Bitmap

from hsaudio.model import Report
from hsaudio.plugin import Job
from hsaudio.plugin.method import Method
from hsaudio.plugin.options import Value
from hsaudio.plugin.registry import Registry
from hsaudio.plugin.running import run_analysis
from hsaudio.render.paper.files import write_figure
from hsaudio.synthetic import DEMOS, Heart, synthesize

_FOLDER = Path(__file__).parents[1] / "docs" / "pictures"
_REGISTRY = Registry()
_WIDTH = 900
_COLOURS = 256


def job(heart: Heart, duration_s: float = 6, name: str = "synthetic", seed: int = 0) -> Job:
    """Return a job on a synthetic heart, with its true marks."""
    made = synthesize(heart, duration_s, seed=seed, name=name)
    return Job(made.recording, made.marks)


def mechanical_valve() -> Job:
    """Return a heart with a click that opens in each S1 and one that closes in each S2."""
    made = synthesize(Heart(noise_db=-36), 6, 8000)
    times_s = np.arange(len(made.clean)) / 8000
    samples = made.recording.samples.astype(float)
    for mark in made.marks:
        delay_s, hertz, height = (0.06, 500, 0.2) if mark.label == "S1" else (0.005, 900, 0.25)
        age_s = np.maximum(times_s - mark.start_s - delay_s, 0)
        samples += height * np.exp(-age_s / 0.002) * np.sin(2 * np.pi * hertz * age_s)
    return Job(made.recording.with_samples(samples), made.marks)


def breathing_heart() -> Job:
    """Return a heart whose sounds lag its ECG by 2 ms more and less, 15 times a minute."""
    made = synthesize(Heart(has_ecg=True, noise_db=-15), 40)
    times_s = np.arange(len(made.clean)) / made.recording.rate_hz
    lagging_s = times_s - 0.002 * np.sin(2 * np.pi * times_s / 4)
    samples = np.interp(lagging_s, times_s, made.recording.samples)
    return Job(made.recording.with_samples(samples), made.marks)


def analyse(name: str, *jobs: Job, **options: Value) -> Report:
    """Return an analysis's report."""
    return run_analysis(_REGISTRY, Method("analysis", name, options), jobs)


def each_choice(name: str, option: str, on: Job) -> list[Report]:
    """Return a report for each choice of an option."""
    (declared,) = (
        each for each in _REGISTRY.describe("analysis", name).options if each.name == option
    )
    return [analyse(name, on, **{option: choice}) for choice in declared.choices]


def save(name: str, *reports: Report) -> None:
    """Write a small PNG: one report, or several in two columns."""
    path = _FOLDER / f"{name}.png"
    columns = min(len(reports), 2)
    width = _WIDTH if columns == 1 else 700
    pages = []
    for report in reports:
        write_figure(report, path)
        with Bitmap.open(path) as page:
            size = width, page.height * width // page.width
            pages.append(page.convert("RGB").resize(size, Bitmap.Resampling.LANCZOS))
    rows = [pages[first : first + columns] for first in range(0, len(pages), columns)]
    tops = [0, *accumulate(max(each.height for each in row) for row in rows)]
    sheet = Bitmap.new("RGB", (columns * width, tops[-1]), "white")
    for index, each in enumerate(pages):
        sheet.paste(each, (index % columns * width, tops[index // columns]))
    sheet.quantize(_COLOURS, Bitmap.Quantize.MAXCOVERAGE, dither=Bitmap.Dither.NONE).save(
        path, optimize=True
    )


def main() -> None:
    """Draw them all."""
    _FOLDER.mkdir(exist_ok=True)
    murmur = DEMOS["murmur"]
    one_beat = Job(job(replace(murmur, split_s=0.04)).recording, start_s=0.25, end_s=0.8)
    phase = analyse("spectrogram", one_beat, transform="cwt", view="phase")
    save("spectrogram", *each_choice("spectrogram", "transform", one_beat), phase)
    views = each_choice("hilbert", "view", Job(job(Heart()).recording, start_s=0.25, end_s=0.75))
    save("hilbert", *(Report(part) for view in views for part in view.parts))
    average = analyse("average-beat", job(murmur, 20))
    save("average-beat", Report(*average.parts[:2], notes=average.notes))
    save("beats", analyse("beats", job(DEMOS["irregular"], 8)))
    save("rhythm", Report(*analyse("rhythm", job(DEMOS["irregular"], 30)).parts[1:]))
    save("morphology", analyse("morphology", job(replace(DEMOS["s3"], has_ecg=True))))
    pair = (
        job(murmur, 15, "before.wav"),
        job(Heart(bpm=84, s2_db=1, noise_db=-24), 15, "after.wav", 1),
    )
    save("change", analyse("change", *pair))
    save("s3", analyse("s3", job(DEMOS["s3"])))
    save("s2-split", analyse("s2-split", job(DEMOS["split-s2"])))
    save("clicks", analyse("clicks", mechanical_valve()))
    for name in ("severity", "nonlinear", "recurrence", "bispectrum"):
        save(name, analyse(name, job(murmur)))
    save("ecg-timing", Report(*analyse("ecg-timing", breathing_heart()).parts[1:]))
    save("synchrogram", Report(*analyse("synchrogram", job(Heart(has_ecg=True), 30)).parts[1:]))


if __name__ == "__main__":
    main()
