"""The page that tells another lab what a data set holds and how far to trust it."""

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass

from hsaudio._version import __version__
from hsaudio.formats.files import counted
from hsaudio.formats.labels import LabelFile
from hsaudio.model.tags import COMMENT
from hsaudio.render.text import plain
from hsaudio.workspace.annotating.editing import is_proposed

_MOST_LISTED = 12


@dataclass(frozen=True)
class Entry:
    """One recording of a data set. Its two files are named from the set's folder."""

    recording: str
    label_file: str
    site: str
    duration_s: float
    rate_hz: int
    sha256: str
    work: LabelFile
    subject: str = ""
    split: str = ""

    @property
    def tags(self) -> dict[str, str]:
        return {tag.name: tag.value for tag in self.work.handover.tags}

    @property
    def review(self) -> str:
        return self.work.handover.review or "new"

    @property
    def annotators(self) -> list[str]:
        """All who signed a mark, a tag or the review state."""
        handover = self.work.handover
        signed = (each.annotator for group in (self.work.marks, handover.tags) for each in group)
        return sorted({handover.annotator, *signed} - {""})

    @property
    def unchecked(self) -> int:
        """How many of the marks are proposals that nobody has accepted."""
        spans = set(self.work.handover.unchecked)
        return sum(mark.span in spans for mark in self.work.marks)

    @property
    def has_free_text(self) -> bool:
        has_notes = self.work.handover.notes or COMMENT in self.tags
        return bool(has_notes or any(m.text and not is_proposed(m) for m in self.work.marks))


def data_card(entries: Sequence[Entry], layer: str, label_format: str, unnamed: int) -> str:
    """Return the card as Markdown. `unnamed` recordings have no known subject."""
    sections = (
        "# Heart sound data set",
        f"Written by hsaudio {__version__} from the layer {_code(layer)}.",
        "## Contents",
        "\n".join(_splits(entries)),
        _SPLIT + _UNNAMED.format(counted(unnamed, "recording")) * bool(unnamed),
        "\n".join(f"- {title}: {text}" for title, text in _facts(entries) if text),
        "## How the labels were made",
        _origin(entries),
        "## Files",
        _FILES.format(label_format=label_format),
        "## For the authors to complete",
        _TO_COMPLETE,
    )
    return "\n\n".join(sections) + "\n"


def _splits(entries: Sequence[Entry]) -> Iterator[str]:
    yield "| split | subjects | recordings | minutes |\n|---|---|---|---|"
    for split in ("train", "validation", "test", "all"):
        own = [each for each in entries if split in (each.split, "all")]
        minutes = sum(each.duration_s for each in own) / 60
        subjects = len({each.subject for each in own})
        yield f"| {split} | {subjects:,} | {len(own):,} | {minutes:,.1f} |"


def _facts(entries: Sequence[Entry]) -> Iterator[tuple[str, str]]:
    yield "Sample rates", _tally(f"{each.rate_hz} Hz" for each in entries)
    yield "Auscultation sites", _tally(each.site for each in entries)
    yield "Marks", _tally(mark.label for each in entries for mark in each.work.marks)
    yield "Review states", _tally(each.review for each in entries)
    yield "Annotators", _tally(name for each in entries for name in each.annotators)
    for name in sorted({name for each in entries for name in each.tags} - {COMMENT}):
        yield f"Tag {_code(name)}", _tally(each.tags.get(name, "") for each in entries)


def _origin(entries: Sequence[Entry]) -> str:
    marks = [mark for each in entries for mark in each.work.marks]
    proposed = [mark.source for mark in marks if is_proposed(mark)]
    unseen = sum(len(e.work.marks) if e.review == "unseen" else e.unchecked for e in entries)
    blind = sum(each.work.handover.blind for each in entries)
    methods = f" The methods are {_tally(proposed)}." if proposed else ""
    return (
        f"Of {counted(len(marks), 'mark')}, {len(marks) - len(proposed):,} were placed, moved or "
        f"imported by a person, and {len(proposed):,} lie where a method proposed them.{methods} "
        f"Unchecked marks number {unseen:,}. A method that is scored against its own "
        f"proposals will seem better than it is. Blind annotation, without sight of proposals or "
        f"of colleagues' work, was used for {blind:,} of {counted(len(entries), 'recording')}."
    )


def _tally(values: Iterable[str]) -> str:
    counts = Counter(filter(None, values))
    listed = [f"{_code(value)} ({count:,})" for value, count in counts.most_common(_MOST_LISTED)]
    return ", ".join(listed) + ", and others" * (len(counts) > _MOST_LISTED)


def _code(text: str) -> str:
    """Return a user's text as a code span, in which Markdown and HTML mean nothing."""
    return "`" + plain(text).replace("`", "'") + "`"


_SPLIT = (
    "All of a subject's recordings lie in one split. Subjects were dealt out by the digests of "
    "their names, without regard to labels, and a later export with more subjects may move some."
)
_UNNAMED = (
    " **No subject was named for {}.** Each of those stands for a subject of its own, so one "
    "person may lie in several splits."
)
_FILES = """\
| file | holds |
|---|---|
| `recordings/` | Each recording, with its labels beside it as {label_format}, timed in seconds |
| `manifest.csv` | A row for each recording: its files, subject, site, split, annotators, review \
state, SHA-256, and a column for each tag |
| `provenance.json` | The version, methods and models that the labels rest on |

From this folder:

```sh
hsaudio .                                               # see and hear it, with its labels
hsaudio import recordings recordings                    # take the labels as your own marks
hsaudio score . . --candidate-layer auto                # score the segmenter against them
hsaudio train manifest.csv --target TAG -o model.json   # learn one of the tags
```

`train` cross-validates by subject over every row of the sheet. To keep the test split unseen, give
it a copy of the manifest without those rows."""
_TO_COMPLETE = """\
hsaudio cannot know these: the population and how it was recruited, the stethoscope and the setting,
the annotators' training, consent and ethical approval, the licence, and how to cite the set."""
