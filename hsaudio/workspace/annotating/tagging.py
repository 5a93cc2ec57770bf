"""The tags that a person can set, and the edits that set them."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

from hsaudio.model import FindingKind, InputError, UsageError
from hsaudio.model.layers import Edit, Manual
from hsaudio.model.tags import COMMENT, CONDITIONS, Tag, by_name
from hsaudio.store.json_file import NotSavedError
from hsaudio.workspace.annotating.annotation import Annotation
from hsaudio.workspace.workspace import Outcome, Workspace


@dataclass(frozen=True)
class TagKind:
    """A tag's name, its title and its choices; without choices, it takes any text.

    A detail, such as a murmur's grade, `implies` that its finding is present.
    """

    name: str
    title: str
    choices: tuple[str, ...] = ()
    implies: Tag | None = None

    def spelt(self, value: str) -> str:
        """Return a value as it is stored, or raise UsageError. An empty one removes the tag."""
        value = value.strip()
        if not (value and self.choices) or value in self.choices:
            return value
        for choice in self.choices:
            if choice.casefold() == value.casefold():
                return choice
        raise UsageError(f"{self.name} must be one of {', '.join(self.choices)}, not {value!r}")


def tag_kinds(workspace: Workspace, findings: Sequence[FindingKind] | None = None) -> list[TagKind]:
    """Return each finding followed by its details, the study's tags, conditions and the comment.

    Giving the kinds of `findings` spares loading the detectors.
    """
    kinds = []
    for finding in workspace.finding_kinds() if findings is None else findings:
        present = Tag(finding.name, finding.word("present"))
        kinds.append(TagKind(finding.name, finding.title, finding.words))
        kinds += [
            TagKind(name, name.rpartition("_")[2], choices, present)
            for name, choices in finding.details.items()
            if choices
        ]
    taken = {COMMENT, *(kind.name for kind in kinds)}
    for name, choices in workspace.settings.tags.items():
        if name in taken:
            raise InputError(f"{workspace.config_path}: hsaudio has a tag {name} of its own")
        if name not in CONDITIONS:
            kinds.append(TagKind(name, name, tuple(choices)))
    return [*kinds, *condition_kinds(workspace), TagKind(COMMENT, "Comment")]


def condition_kinds(workspace: Workspace) -> list[TagKind]:
    """Return the tags that say how a recording was made. A study may give them its own choices."""
    own = workspace.settings.tags
    return [
        TagKind(name, name.replace("_", " ").capitalize(), tuple(own.get(name, choices)))
        for name, choices in CONDITIONS.items()
    ]


def checked_values(kinds: Sequence[TagKind], given: Mapping[str, str]) -> dict[str, str]:
    """Return the values to store, with all that they imply. Raises UsageError."""
    known = {kind.name: kind for kind in kinds}
    if unknown := next((name for name in given if name not in known), None):
        raise UsageError(
            f"there is no tag {unknown!r}, only {', '.join(known)}; "
            "declare your own under [tags] in the config"
        )
    values = {name: known[name].spelt(value) for name, value in given.items()}
    for kind in kinds:
        if not (finding := kind.implies):
            continue
        if values.get(kind.name):
            if values.setdefault(finding.name, finding.value) != finding.value:
                raise UsageError(f"{kind.name} needs {finding.name} to be {finding.value}")
        elif values.get(finding.name, finding.value) != finding.value:
            values[kind.name] = ""  # a murmur that is not there has no grade
    return values


def tag_edit(manual: Manual, values: Mapping[str, str], confirmed: Collection[str] = ()) -> Edit:
    """Return the edit that gives tags these values. Those `confirmed` are a detector's own."""
    old = by_name(manual.tags)
    new = {
        name: value for name, value in values.items() if name not in old or old[name].value != value
    }
    return Edit(
        tagged=frozenset(
            Tag(name, value, confirmed=name in confirmed) for name, value in new.items() if value
        ),
        untagged=frozenset(old[name] for name in new if name in old),
    )


def set_tags(workspace: Workspace, path: Path, values: Mapping[str, str]) -> Outcome[bool]:
    """Store `checked_values` with a recording, and say whether that changed anything."""
    warnings = workspace.load(path).warnings
    annotation = Annotation.of(workspace.library, path)
    is_change = annotation.apply(tag_edit(annotation.manual, values))
    if annotation.save_error:
        raise NotSavedError(annotation.save_error)
    return Outcome(is_change, (*warnings, *annotation.problems))
