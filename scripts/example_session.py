"""Write the synthetic example session: `python -m scripts.example_session DIR`."""

import sys
from dataclasses import replace
from functools import partial
from pathlib import Path

import soundfile

from hsaudio import Mark, Marks, segment
from hsaudio.model import Site
from hsaudio.store.session import Session, SessionInfo
from hsaudio.store.sidecar import Details, Proposal
from hsaudio.synthetic import Heart, synthesize
from hsaudio.workspace.annotating import editing
from hsaudio.workspace.annotating.annotation import Annotation

_TIME = "2026-01-01T09:00:00+00:00"
_HEARTS: dict[Site, Heart] = {"aortic": Heart(murmur_db=-9, s2_db=0), "mitral": Heart()}


def write_example(folder: Path) -> None:
    """Write two short recordings: one untouched, and one with each kind of correction."""
    notes = "Made by hsaudio's own generator. No person was recorded."
    info = SessionInfo(name="Example", subject="synthetic", notes=notes, created_at=_TIME)
    session = Session.create(folder, info)
    for site, heart in _HEARTS.items():
        path, made = folder / f"{site}.wav", synthesize(heart, 5, 2000)
        soundfile.write(path, made.recording.samples, made.recording.rate_hz, "PCM_16")
        details = Details(site=site, device="synthetic", recorded_at=_TIME)
        session.sidecar(path).details.update(partial(_instead, details))
        if heart.murmur_db:
            _correct(Annotation(session.sidecar(path)), segment(made.recording), made.marks)


def _instead(details: Details, _stored: Details) -> Details:
    return details


def _correct(annotation: Annotation, proposed: Marks, true: Marks) -> None:
    annotation.propose(Proposal("learned", {}, proposed))
    annotation.apply(editing.accept(annotation, proposed[:2]))
    annotation.apply(editing.delete(annotation, proposed[-1:]))
    note = Mark(2.0, 2.0, "note", text="Listen here")
    placed = [replace(mark, source=editing.PLACED) for mark in (true.of("murmur")[0], note)]
    annotation.apply(editing.place(annotation, placed))


if __name__ == "__main__":
    write_example(Path(sys.argv[1]))
