"""Asking where to write what is heard, or a web page."""

from collections.abc import Sequence
from pathlib import Path

from hsaudio.audio.playback.clip import Clip
from hsaudio.formats.audio.encoding import ENCODED_SUFFIXES
from hsaudio.store.names import free_paths, safe_name
from hsaudio.tui.bench.state.bench import Bench
from hsaudio.tui.kit.form import Field, Form
from hsaudio.tui.kit.prompt import typed_path
from hsaudio.tui.kit.save_prompt import SavePrompt
from hsaudio.tui.kit.services import Services
from hsaudio.tui.kit.waiting import OnProgress, Waiting
from hsaudio.workspace.document import Document
from hsaudio.workspace.exporting.clips import export_clip
from hsaudio.workspace.exporting.pages import PAGE_SUFFIXES, export_page
from hsaudio.workspace.exporting.saving import check_target
from hsaudio.workspace.finding import other_sites

_NAMES_SHOWN, _ANONYMOUS = "shown", "left out, with dates and notes"


def ask_for_clip(bench: Bench, document: Document) -> None:
    """Open the dialog for what is looped, else the selection, else all, as it is heard now."""
    services, hearing = bench.services, bench.hearing
    spans = tuple(hearing.loop) or ((bench.selection,) if bench.selection else ())
    heard = document.outlines[hearing.heard].recording
    made = document.renderings.get(hearing.heard)
    within = made.value.covered if made else None
    clip = Clip(
        heard, document.recording, hearing.listening, spans, within=within, mix=hearing.mixing.mix
    )
    what = "the loop" if hearing.loop else "the selection" if spans else "all"

    async def write(target: Path) -> None:
        for warning in (await services.pool.task(export_clip, clip, target).wait()).warnings:
            services.tell(warning, "warning")

    question = f"Save {what}, {hearing.heard.name}, as WAV, FLAC or MP3 (tab)"
    stem = f"{document.path.stem}_{safe_name(hearing.heard.name)}_clip"
    services.window.open(SavePrompt(services, question, stem, ENCODED_SUFFIXES, write))


def ask_for_page(bench: Bench, document: Document) -> None:
    """Open the dialog for a page of this recording, its subject or the list."""
    services, extents = bench.services, _extents(document.path, bench.paths)
    fields = [
        Field("file", next(free_paths(Path(), "report", PAGE_SUFFIXES[0])).name),
        Field("of", next(iter(extents)), list(extents)),
        Field("names", _NAMES_SHOWN, (_NAMES_SHOWN, _ANONYMOUS)),
    ]
    answers: dict[str, str] = {}

    def accept(changes: dict[str, str]) -> None:
        given = {field.name: field.value for field in fields} | changes
        check_target(typed_path(given["file"]), PAGE_SUFFIXES)
        answers.update(given)

    def write(_: None) -> None:
        if answers:
            if document.annotation.save_error:
                services.tell("The changes that are not saved will be missing from it.", "warning")
            target, anonymous = typed_path(answers["file"]), answers["names"] == _ANONYMOUS
            _write_page(services, extents[answers["of"]], target.absolute(), anonymous=anonymous)

    services.window.open(Form(services, "Write a web page to send", fields, accept), write)


def _extents(path: Path, listed: Sequence[Path]) -> dict[str, list[Path]]:
    """Return the sets of recordings that differ, by their names; the subject's first."""
    sites = sorted([path, *other_sites(path)])
    extents = {f"all {len(sites)} sites": sites} if sites[1:] else {}
    extents["this recording"] = [path]
    if set(listed) not in ({path}, set(sites)):
        extents[f"the list of {len(listed)}"] = list(listed)
    return extents


def _write_page(services: Services, paths: list[Path], target: Path, *, anonymous: bool) -> None:
    async def work(on_progress: OnProgress) -> None:
        task = services.pool.task(export_page, paths, target, anonymous=anonymous)
        task.on_progress = on_progress
        for warning in (await task.wait()).warnings:
            services.tell(warning, "warning")
        services.tell(f"Wrote {target}")

    services.window.open(Waiting(services, f"Writing {target.name}", work))
