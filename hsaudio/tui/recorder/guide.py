"""The chest sites in order: which are done, and where the chosen one lies."""

from collections.abc import Mapping

from rich.text import Text

from hsaudio.model import SITES, Site
from hsaudio.render.look import Colour, Look

_PLACES: dict[Site, str] = {
    "aortic": "Second intercostal space, beside the sternum, on the subject's right.",
    "pulmonary": "Second intercostal space, beside the sternum, on the subject's left.",
    "tricuspid": "Fourth intercostal space, beside the sternum, on the subject's left.",
    "mitral": "Fifth intercostal space, below the middle of the left collarbone.",
    "erb": "Erb's point: third intercostal space, beside the sternum, on the subject's left.",
    "carotid": "On the neck, between the windpipe and the muscle beside it. Press lightly.",
    "axilla": "Below the left armpit, level with the mitral site.",
    "other": "Anywhere else.",
}
# Seen from the front. A site stands in the intercostal space that is numbered on its row.
_CHEST = (
    "",
    "     {carotid}│   │",
    "  ──────┴╮ ╭┴─────────",
    "2     {aortic}│ │{pulmonary}",
    "3        │ │{erb}",
    "4        │ │{tricuspid}",
    "5        ╰─╯    {mitral}{axilla}",
    "  right          left",
)


def next_site(done: Mapping[Site, int], after: Site | None = None) -> Site | None:
    """Return the next of the four valve sites that has no recording, going round."""
    valves = SITES[:4]
    start = valves.index(after) + 1 if after in valves else 0
    return next((site for site in (*valves[start:], *valves[:start]) if not done.get(site)), None)


def site_list(chosen: Site, done: Mapping[Site, int], look: Look) -> Text:
    """Return a line for each site, with its number of recordings."""
    lines = []
    for site in SITES:
        line = Text(f"{look.pick('▶', '>') if site == chosen else ' '} {site:11}")
        line.stylize(look.style(Colour.AMBER, bold=True) if site == chosen else look.style())
        if count := done.get(site):
            line.append(f"{look.pick('✓ ', '')}{count} recorded", look.style(Colour.GREEN))
        lines.append(line)
    return Text("\n").join(lines)


def chest(chosen: Site, look: Look) -> Text:
    """Return a sketch of the chest with the chosen site in brackets."""
    letters = {site: "X" if site == "axilla" else site[0].upper() for site in SITES}
    labels = {
        site: f"[{sign}]" if site == chosen else f" {sign} " for site, sign in letters.items()
    }
    sketch = Text("\n".join(_CHEST).format(**labels), look.style(Colour.MUTED))
    sketch.highlight_regex(r"\[.\]", look.style(Colour.AMBER, bold=True))
    return sketch


def place(site: Site) -> Text:
    """Return where to put the chest piece."""
    return Text(_PLACES[site])
