"""Fills the templates. Escaping is on, so users' text stays text."""

import hashlib
import io
from base64 import b64encode
from functools import cache
from importlib.resources import files

from jinja2 import Environment, PackageLoader, StrictUndefined
from markupsafe import Markup
from rich.console import Console

from hsaudio.model import Image, Plot, Report, Table
from hsaudio.render import inks
from hsaudio.render.look import Look
from hsaudio.render.paper.files import can_draw, figure_bytes
from hsaudio.render.report import report_renderable
from hsaudio.render.tables import Field, fields_of
from hsaudio.render.text import plain
from hsaudio.render.ticks import linear_ticks
from hsaudio.render.web.content import Exhibit, Page
from hsaudio.render.web.overview import glimpse, index, overview

_TEXT_FIGURE_COLUMNS = 100


def page_html(page: Page) -> str:
    """Return a whole page. Its policy lets it run its own script alone, and fetch nothing."""
    script = "".join(map(_asset, ("sound.js", "player.js", "sorting.js")))
    digest = b64encode(hashlib.sha256(script.encode()).digest()).decode()
    return _filled("page.html", page=page, script=script, script_digest=digest)


def report_html(report: Report) -> str:
    """Return a report as a piece of a page, with its own styles and no script."""
    return _filled("piece.html", report=report, exhibit=None)


def exhibit_html(exhibit: Exhibit, caption: str) -> str:
    """Return a recording as a piece of a page, with the browser's own player."""
    return _filled("piece.html", report=None, exhibit=exhibit, caption=caption)


def _filled(template: str, **values: object) -> str:
    return _environment().get_template(template).render(values)


@cache
def _environment() -> Environment:
    environment = Environment(
        loader=PackageLoader(__package__),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.tests["table"] = lambda part: isinstance(part, Table)
    environment.filters.update(plain=plain, data_url=_data_url, percent=_percent, fields=_fields)
    environment.globals.update(
        asset=_asset,
        inks=inks,
        linear_ticks=linear_ticks,
        figure=_figure,
        glimpse=glimpse,
        index=index,
        overview=overview,
    )
    return environment


def _asset(name: str) -> Markup:
    return Markup((files(__package__) / "templates" / name).read_text(encoding="utf-8"))


def _data_url(content: bytes, media_type: str) -> str:
    return f"data:{media_type};base64,{b64encode(content).decode()}"


def _percent(part: float, whole: float = 1) -> str:
    return f"{100 * part / whole:.3f}%"


def _fields(table: Table) -> list[Field]:
    return fields_of(table, Look.COLOUR)


def _figure(part: Image | Plot) -> bytes | str:
    """Return a PNG or, without the extra that draws one, the terminal's picture as text."""
    if can_draw():
        return figure_bytes(Report(part), "png")
    text = io.StringIO()
    look = Look.ASCII if isinstance(part, Image) else Look.COLOUR  # an image needs its shades
    console = Console(file=text, width=_TEXT_FIGURE_COLUMNS, color_system=None, force_jupyter=False)
    console.print(report_renderable(Report(part), look))
    return text.getvalue()
