"""What a signal's name says that it is."""

import re
from collections.abc import Sequence

from hsaudio.formats.audio.stream import Role
from hsaudio.formats.files import FormatError

_WORDS: dict[Role, str] = {
    "ecg": r"e[ck]g",
    "pulse": r"pulse|ppg|pleth|carotid|abp",
    "sound": r"pcg|phono|sound|audio|steth",
}
# Chest sites and leads. In a table, the same letters are a unit, an index or a nameless column.
_CLINICAL: dict[Role, str] = {"sound": r"av|pv|tv|mv|phc", "ecg": r"(ml)?(i{1,3}|av[rlf]|v[1-6])"}
# What a monitor derives from a wave bears the wave's name, as "Pulse Rate" and "ABPmean" do.
_DERIVED = re.compile(
    r"(rate|bpm|quality|(?<![a-z])(hr|pr|rr)|(?<=abp)[ _]?(mean|sys|dias?|[msd]))(?![a-z])"
)
_MOST_LISTED = 8


def role_of(name: str, *, is_clinical: bool = False) -> Role | None:
    """Return the role that a name tells, by its last part first: `pcg_data.ecg` is an ECG."""
    for part in reversed(name.casefold().split(".")):
        for role, words in _WORDS.items():
            if re.search(words, part) or (
                is_clinical and re.fullmatch(_CLINICAL.get(role, words), part)
            ):
                return role
    return None


def roles_of(
    names: Sequence[str], chosen: str | None, *, is_clinical: bool = False
) -> dict[int, Role]:
    """Return the signals' roles. With a name `chosen`, no other signal can be the sound."""
    roles = {index: _signal_role(name, is_clinical) for index, name in enumerate(names)}
    if chosen is not None:
        exact = [index for index, name in enumerate(names) if name == chosen]
        named = exact or [index for index, name in enumerate(names) if _means(chosen, name)]
        if not named:
            raise FormatError(f"it has no signal named {chosen}, only {listed(names)}")
        for index, role in roles.items():
            is_side = role in ("ecg", "pulse") and named != [index]
            roles[index] = role if is_side else None if index in named else "other"
    return {index: role for index, role in roles.items() if role}


def listed(names: Sequence[str]) -> str:
    """Return the first few names, each once, for a message."""
    distinct = [name[:40] or "(no name)" for name in dict.fromkeys(names)]
    return ", ".join(distinct[:_MOST_LISTED]) + (" and more" if distinct[_MOST_LISTED:] else "")


def _signal_role(name: str, is_clinical: bool) -> Role | None:
    role = role_of(name, is_clinical=is_clinical)
    is_derived = role in ("ecg", "pulse") and _DERIVED.search(name.casefold().rpartition(".")[2])
    return "other" if is_derived else role


def _means(chosen: str, name: str) -> bool:
    """Tell whether the user means a signal, leaving out its unit, its field or its struct."""
    pattern = rf"(^|\.){re.escape(chosen.strip())}($|\.| *[(\[])"
    return bool(re.search(pattern, name, re.IGNORECASE))
