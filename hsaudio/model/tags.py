"""What a person says of a whole recording: a verdict, a grade, a comment, a study's own label."""

from collections.abc import Iterable
from dataclasses import KW_ONLY, dataclass

COMMENT = "comment"
# How a recording was made. These tags are facts about it, and nobody's judgement.
CONDITIONS = {
    "posture": ("sitting", "supine", "left lateral", "leaning forward", "standing", "squatting"),
    "manoeuvre": (
        "rest",
        "inspiration",
        "expiration",
        "Valsalva",
        "handgrip",
        "leg raise",
        "exercise",
    ),
    "chest_piece": ("diaphragm", "bell"),
}


@dataclass(frozen=True, order=True)
class Tag:
    """One named value. A finding's tag has that finding's name, and one of its words as the value.

    `annotator` set it, if they gave a name. `confirmed` says that they took a detector's proposal
    as it stood.
    """

    name: str
    value: str
    _: KW_ONLY
    annotator: str = ""
    confirmed: bool = False

    def __post_init__(self) -> None:
        if not all(isinstance(text, str) and text for text in (self.name, self.value)):
            raise ValueError(f"a tag needs a name and a value, not {self.name!r}={self.value!r}")


def by_name(tags: Iterable[Tag]) -> dict[str, Tag]:
    """Return tags by their names, in alphabetical order."""
    return {tag.name: tag for tag in sorted(tags)}
