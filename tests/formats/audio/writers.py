"""Files as other programs write them."""

import io
import re
import zipfile

import av
import numpy as np
import openpyxl
import soundfile
from scipy.io import savemat


def sound_file(samples, rate_hz=8000, **options):
    soundfile.write(file := io.BytesIO(), samples, rate_hz, **options)
    return file.getvalue()


def encoded(samples, container_format, codec, rate_hz=8000):
    with av.open(file := io.BytesIO(), "w", format=container_format) as container:
        track = container.add_stream(codec, rate_hz, layout="mono")
        frame = av.AudioFrame.from_ndarray(np.array([samples], np.float32), "fltp", "mono")
        frame.sample_rate, frame.pts = rate_hz, 0
        container.mux([*track.encode(frame), *track.encode(None)])
    return file.getvalue()


def amr(frames):
    """Frames at 12.2 kbit/s where `frames` is true, and the one byte of a pause elsewhere."""
    return b"#!AMR\n" + b"".join(b"\x3c" + bytes(range(31)) if on else b"\x7c" for on in frames)


def mat(variables, **options):
    savemat(file := io.BytesIO(), variables, **options)
    return file.getvalue()


def npy(array):
    np.save(file := io.BytesIO(), array)
    return file.getvalue()


def npz(**arrays):
    np.savez_compressed(file := io.BytesIO(), **arrays)
    return file.getvalue()


def xlsx(hidden=(), **sheets):
    """Each sheet is a list of rows."""
    book = openpyxl.Workbook()
    book.remove(book.active)
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        sheet.sheet_state = "hidden" if title in hidden else "visible"
        for row in rows:
            sheet.append(list(row))
    book.save(file := io.BytesIO())
    return file.getvalue()


def rezipped(data, change, method=zipfile.ZIP_STORED):
    """Return an archive after `change` has had each member's name and content."""
    source = zipfile.ZipFile(io.BytesIO(data))
    with zipfile.ZipFile(file := io.BytesIO(), "w", method) as archive:
        for name in source.namelist():
            content = re.sub(
                rb"\d{4}-\d\d-\d\dT[\d:]{8}Z", b"2020-01-01T00:00:00Z", source.read(name)
            )
            archive.writestr(zipfile.ZipInfo(name), change(name, content), method)
    return file.getvalue()


def edf(signals, records, *, declared=None, physical=(-1, 1), onsets_s=None, bits=16):
    """`signals` maps labels to samples within ±1, which fill `records` of a second each."""
    top, size = 2 ** (bits - 1) - 1, bits // 8
    stored = {
        label: np.round(samples * top).astype("<i4").view("u1").reshape(-1, 4)[:, :size].tobytes()
        for label, samples in signals.items()
    }
    if onsets_s:
        notes = (f"+{onset_s}\x14\x14".ljust(12, "\0") for onset_s in onsets_s)
        stored["EDF Annotations"] = "".join(notes).encode()
    steps = [len(data) // records for data in stored.values()]
    count = len(stored)
    fields = [
        *[("X", 160), ("01.01.0000.00.00", 16), (256 * (count + 1), 8)],
        *[("EDF+D" if onsets_s else "", 44), (declared or records, 8), (1, 8), (count, 4)],
        *[(label, 16) for label in stored],
        ("", 88 * count),
        *[(value, 8) for value in (*physical, -top, top) for _ in stored],
        ("", 80 * count),
        *[(step // size, 8) for step in steps],
        ("", 32 * count),
    ]
    header = "".join(str(value).ljust(width) for value, width in fields).encode()
    body = (
        data[record * step :][:step]
        for record in range(records)
        for data, step in zip(stored.values(), steps, strict=True)
    )
    return (b"0       " if bits == 16 else b"\xffBIOSEMI") + header + b"".join(body)
