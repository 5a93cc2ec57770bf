"""The demo's recordings, as files."""

from pathlib import Path

from hsaudio.formats.atomic import write_text
from hsaudio.formats.audio import write_wav
from hsaudio.formats.labels import format_labels
from hsaudio.synthetic import DEMOS, synthesize

DEMO_S = 15.0


def write_demos(folder: Path) -> list[Path]:
    """Write each demo that is missing, with its true marks beside it, and return all the paths."""
    folder.mkdir(parents=True, exist_ok=True)
    paths = [folder / f"{name}.wav" for name in DEMOS]
    for seed, (path, heart) in enumerate(zip(paths, DEMOS.values(), strict=True)):
        if not path.exists():
            made = synthesize(heart, DEMO_S, seed=seed)
            write_text(path.with_suffix(".csv"), format_labels(made.marks, "csv", DEMO_S)[0])
            write_wav(path, made.recording)
    return paths
