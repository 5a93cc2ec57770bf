"""The ways to hear one recording: as it is, processed, or what a process took out."""

from dataclasses import dataclass
from typing import Self

from hsaudio.model import Recording
from hsaudio.plugin.method import Method

_NAMES = {"denoiser": "denoised", "canceller": "heart cancelled"}


@dataclass(frozen=True)
class Version:
    """Without a method, the original."""

    method: Method | None = None
    is_removed: bool = False

    @property
    def name(self) -> str:
        if self.method is None:
            return "original"
        return "removed" if self.is_removed else _NAMES[self.method.kind]

    def __str__(self) -> str:
        if self.method is None:
            return self.name
        if self.is_removed:
            return f"removed by {self.method.kind} {self.method}"
        return f"{self.name} by {self.method}"

    def removed(self) -> Self:
        """Return the version that holds what this one's method takes out."""
        return type(self)(self.method, is_removed=True)

    def sound(self, original: Recording, processed: Recording) -> Recording:
        """Return this version's sound, given its method's result."""
        if self.is_removed:
            return original.with_samples(original.samples - processed.samples)
        return processed


ORIGINAL = Version()
