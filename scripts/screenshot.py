"""Draw the docs' pictures of the app: `python -m scripts.screenshot`.

Textual's own export leaves braille and blocks to the reader's fonts, so these are drawn as shapes.
"""

import asyncio
import os
import re
import tempfile
from collections import defaultdict
from collections.abc import Iterator
from html import escape
from pathlib import Path
from typing import NamedTuple

from rich.style import Style
from textual.strip import Strip

from hsaudio.audio.player import Player
from hsaudio.render.look import Colour, Look
from hsaudio.tui.app import HsaudioApp, Start
from hsaudio.tui.bench.screen import BenchScreen
from hsaudio.workspace.demo import write_demos
from hsaudio.workspace.workers.pool import WorkerPool
from hsaudio.workspace.workspace import Workspace

_FOLDER = Path(__file__).parents[1] / "docs" / "pictures"
_WIDTH, _HEIGHT, _MARGIN = 8, 16, 8
_BRAILLE_DOTS = ((0, 0), (0, 1), (0, 2), (1, 0), (1, 1), (1, 2), (0, 3), (1, 3))
Box = tuple[int, int, int, int]


class _Scene(NamedTuple):
    """A demo recording, a terminal's size, and the keys to press, each group until a text shows."""

    demo: str
    size: tuple[int, int]
    steps: dict[str, str]


_SCENES = {
    "app": _Scene("murmur", (110, 32), {"down down y full_stop y down y full_stop": "saved"}),
    "listening": _Scene("noisy", (110, 36), {"d v": "gain"}),
    "report": _Scene(
        "murmur", (110, 28), {"down down a": "hilbert", "right s p e c t r o enter": "export"}
    ),
}


class _Speakers(Player):
    """Stands in for a sound card, so that the picture is the same on any machine."""

    route = "speakers"

    def connect(self) -> None:
        """There is nothing to connect."""


async def _photograph(app: HsaudioApp, scene: _Scene) -> list[Strip]:
    async with app.run_test(size=scene.size) as pilot:
        screen = app.screen
        assert isinstance(screen, BenchScreen)
        while not (screen.bench.document and screen.bench.document.quality):
            await pilot.pause(0.1)
        for keys, awaited in scene.steps.items():
            await pilot.press(*keys.split())
            while not any(awaited in line.text for line in app.screen._compositor.render_strips()):
                await pilot.pause(0.1)
        await pilot.pause(3)
        return app.screen._compositor.render_strips()


def _colours(style: Style) -> tuple[str, str]:
    ink = style.color.get_truecolor().hex if style.color else Colour.TEXT
    ground = style.bgcolor.get_truecolor().hex if style.bgcolor else Colour.BACKGROUND
    return (ground, ink) if style.reverse else (ink, ground)


def _shapes(character: str) -> Iterator[Box]:
    code = ord(character)
    if "\u2800" <= character <= "\u28ff":
        for bit, (across, down) in enumerate(_BRAILLE_DOTS):
            if code >> bit & 1:
                yield 4 * across, 4 * down, 3, 3
    elif "▁" <= character <= "█":
        height = 2 * (code - ord("▁") + 1)
        yield 0, _HEIGHT - height, _WIDTH, height
    elif character in "│▏":
        yield 3 * (character == "│"), 0, 1, _HEIGHT
    elif character == "─":
        yield 0, _HEIGHT // 2, _WIDTH, 1


def _svg(strips: list[Strip]) -> str:
    grounds: dict[str, list[Box]] = defaultdict(list)
    inks: dict[str, list[Box]] = defaultdict(list)
    words = []
    for row, strip in enumerate(strips):
        left, top = _MARGIN, _MARGIN + row * _HEIGHT
        for text, style, _ in strip:
            ink, ground = _colours(style or Style())
            grounds[ground].append((left, top, len(text) * _WIDTH, _HEIGHT))
            for at, character in enumerate(text):
                inks[ink] += [
                    (left + at * _WIDTH + x, top + y, w, h) for x, y, w, h in _shapes(character)
                ]
            paint = f'fill="{ink}"' + (' font-weight="bold"' if style and style.bold else "")
            for word in re.finditer("[^ \u2800-\u28ff▁-█│▏─]+", text):
                places = " ".join(str(left + at * _WIDTH) for at in range(*word.span()))
                words.append(f'<text x="{places}" y="{top + 12}" {paint}>{escape(word[0])}</text>')
            left += len(text) * _WIDTH
    paths = [
        f'<path fill="{colour}" d="{"".join(f"M{x} {y}h{w}v{h}h-{w}z" for x, y, w, h in boxes)}"/>'
        for colour, boxes in (*grounds.items(), *inks.items())
        if boxes
    ]
    width = strips[0].cell_length * _WIDTH + 2 * _MARGIN
    height = len(strips) * _HEIGHT + 2 * _MARGIN
    opening = (
        f'<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 {width} {height}" width="{width}" '
        'font-family="DejaVu Sans Mono, Menlo, Consolas, monospace" font-size="13">'
        f'<rect width="{width}" height="{height}" rx="8" fill="{Colour.BACKGROUND}"/>'
    )
    return "\n".join(
        [opening, '<g shape-rendering="crispEdges">', *paths, "</g>", *words, "</svg>\n"]
    )


def _draw(scene: _Scene) -> str:
    with tempfile.TemporaryDirectory() as folder:
        for name in ("HSAUDIO_SESSIONS", "HSAUDIO_CONFIG_DIR", "HSAUDIO_CACHE_DIR"):
            os.environ[name] = folder
        paths = sorted(write_demos(Path(folder)), key=lambda path: path.stem != scene.demo)
        paths[0].with_suffix(".csv").unlink()
        workspace = Workspace()
        with WorkerPool(workspace.setup) as pool:
            app = HsaudioApp(workspace, pool, Look.COLOUR, Start(tuple(paths)), player=_Speakers())
            return _svg(asyncio.run(asyncio.wait_for(_photograph(app, scene), 120)))


if __name__ == "__main__":
    for picture, its_scene in _SCENES.items():
        (_FOLDER / f"{picture}.svg").write_text(_draw(its_scene), encoding="utf-8")
