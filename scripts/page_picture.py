"""Draws the docs' picture of a web page: `python -m scripts.page_picture FILES`."""

import io
import sys
from contextlib import ExitStack
from pathlib import Path
from tempfile import TemporaryDirectory

from PIL import Image

from hsaudio.cli.main import run
from tests.rigs.browser import Browser

_TARGET = Path(__file__).parents[1] / "docs" / "pictures" / "page.png"
_WIDTH = 1220


def draw(files: list[str]) -> None:
    """Save the page from its top to the end of the first spectrogram, in few colours."""
    with TemporaryDirectory() as folder, ExitStack() as stack:
        page = Path(folder, "page.html")
        if code := run(["report", *files, "--anonymous", "-o", str(page)]):
            sys.exit(code)
        browser = Browser(stack, Path(folder, "profile"))
        browser.open(page, _WIDTH, 2000)
        bottom = browser.value("document.querySelector('.picture').getBoundingClientRect().bottom")
        with Image.open(io.BytesIO(browser.screenshot())) as shot:
            top = shot.crop((0, 0, _WIDTH, bottom + 10)).convert("RGB")
    top.quantize(256, Image.Quantize.MAXCOVERAGE).save(_TARGET, optimize=True)


if __name__ == "__main__":
    draw(sys.argv[1:])
