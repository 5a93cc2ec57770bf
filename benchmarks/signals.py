"""How long the signals of laboratories and phones take to read, and to refuse.

python -m benchmarks.signals
"""

import io
import tempfile
import time
import zipfile
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path

import av
import numpy as np
import openpyxl
import soundfile
from scipy.io import savemat

from hsaudio.formats.audio import Channels, read_audio
from hsaudio.model import InputError

_RATE_HZ = 8000
_SECOND = np.random.default_rng(0).integers(-999, 999, _RATE_HZ, np.int16)
_MINUTES = (1, 4)
_TOO_MANY_MINUTES = 130


def _text(path: Path, seconds: int) -> None:
    path.write_bytes(b"# fs = 8000\n" + b"".join(b"%d\n" % each for each in _SECOND) * seconds)


def _matlab(path: Path, seconds: int) -> None:
    savemat(path, {"pcg": np.tile(_SECOND, seconds), "fs": _RATE_HZ}, appendmat=False)


def _npy(path: Path, seconds: int) -> None:
    np.save(path, np.tile(_SECOND, seconds))


def _npz(path: Path, seconds: int) -> None:
    """Beyond the limit it is silence, so that megabytes unpack to gigabytes."""
    if seconds < 60 * _TOO_MANY_MINUTES:
        np.savez_compressed(path, pcg=np.tile(_SECOND, seconds))
    else:
        np.savez_compressed(path, pcg=np.broadcast_to(0.0, (4, seconds * _RATE_HZ)))


def _raw(path: Path, seconds: int) -> None:
    path.write_bytes(_SECOND.tobytes() * seconds)


def _xlsx(path: Path, seconds: int) -> None:
    """A sheet has too few rows for four minutes, so it gets a tenth of the samples."""
    openpyxl.Workbook().save(empty := io.BytesIO())
    rows = b"".join(b"<row><c><v>%d</v></c></row>" % each for each in _SECOND)
    count = seconds if seconds == 60 * _TOO_MANY_MINUTES else seconds // 10
    with (
        zipfile.ZipFile(empty) as parts,
        zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as book,
    ):
        for name in parts.namelist():
            before, grid, after = parts.read(name).partition(b"<sheetData>")
            with book.open(name, "w") as part:
                part.writelines([before, grid, *[rows] * (count if grid else 0), after])


def _wfdb(path: Path, seconds: int) -> None:
    path.with_suffix(".dat").write_bytes(_SECOND.tobytes() * seconds)
    path.write_bytes(b"a 1 8000\na.dat 16\n")


def _edf(path: Path, seconds: int) -> None:
    head = f"{0:<168}01.01.00{'':60}{seconds:<8}{1:<8}{1:<4}"
    signal = f"{'PCG':104}{-1:<8}{1:<8}{-999:<8}{999:<88}{_RATE_HZ:<40}"
    path.write_bytes((head + signal).encode() + _SECOND.tobytes() * seconds)


def _mp3(path: Path, seconds: int) -> None:
    soundfile.write(file := io.BytesIO(), np.tile(_SECOND, 60), _RATE_HZ, format="MP3")
    path.write_bytes(file.getvalue() * (seconds // 60))


def _aac(path: Path, seconds: int) -> None:
    with av.open(file := io.BytesIO(), "w", format="adts") as container:
        track = container.add_stream("aac", _RATE_HZ, layout="mono")
        frame = av.AudioFrame.from_ndarray(np.tile(_SECOND, (1, 10)), "s16", "mono")
        frame.sample_rate = _RATE_HZ
        container.mux([*track.encode(frame), *track.encode(None)])
    path.write_bytes(file.getvalue() * (seconds // 10))


_WRITERS: dict[str, Callable[[Path, int], None]] = {
    "txt": _text, "mat": _matlab, "hea": _wfdb, "edf": _edf, "mp3": _mp3, "aac": _aac,
    "npy": _npy, "npz": _npz, "raw": _raw, "xlsx": _xlsx,
}  # fmt: skip


def _spent_s(path: Path, minutes: int) -> float:
    _WRITERS[path.suffix[1:]](path, 60 * minutes)
    chosen = Channels(rate_hz=_RATE_HZ, sample_type="int16")
    started_s, is_refused = time.process_time(), True
    with suppress(InputError):
        is_refused = not read_audio(path, chosen).duration_s
    if is_refused != (minutes == _TOO_MANY_MINUTES):
        raise SystemExit(f"{minutes} minutes of {path.suffix} were wrongly read or refused")
    return time.process_time() - started_s


def main() -> None:
    """Print the processor's seconds for sound at 8 kHz, as the docs give them."""
    print("| format | 1 minute | 4 minutes | refusing 130 minutes |\n|---|---|---|---|")
    with tempfile.TemporaryDirectory() as folder:
        for suffix in _WRITERS:
            path = Path(folder, f"a.{suffix}")
            cells = [f"{_spent_s(path, each):.3f}" for each in (*_MINUTES, _TOO_MANY_MINUTES)]
            print(f"| `.{suffix}` | {' | '.join(cells)} |", flush=True)
            path.unlink()


if __name__ == "__main__":
    main()
