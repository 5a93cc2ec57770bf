"""The ways to hear one recording: as it is, processed, as another file, or what those lack."""

from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Self

from hsaudio.dsp import resample
from hsaudio.model import Recording
from hsaudio.plugin.method import Method
from hsaudio.workspace.listening.versus import Versus

_NAMES = {"denoiser": "denoised", "canceller": "heart cancelled"}


@dataclass(frozen=True)
class Version:
    """Made by a method, or taken from the other file. With neither, the original."""

    method: Method | None = None
    is_removed: bool = False
    versus: Versus | None = field(default=None, kw_only=True)

    @property
    def name(self) -> str:
        if self.versus:
            return "difference" if self.is_removed else "other file"
        if self.method is None:
            return "original"
        return "removed" if self.is_removed else _NAMES[self.method.kind]

    def __str__(self) -> str:
        if self.versus:
            other = f"other file {'in ' * self.versus.is_folder}{self.versus}"
            return f"difference from {other}" if self.is_removed else other
        if self.method is None:
            return self.name
        if self.is_removed:
            return f"removed by {self.method.kind} {self.method}"
        return f"{self.name} by {self.method}"

    def removed(self) -> Self:
        """Return the version that holds what this one lacks of the original."""
        return replace(self, is_removed=True)

    def exists_for(self, path: Path) -> bool:
        """Return whether a recording has this version: in a folder, some may lack a partner."""
        return self.versus is None or path in self.versus.partners

    def sound(self, original: Recording, processed: Recording) -> Recording:
        """Return this version's sound, given its method's result or the other file, lined up."""
        if not self.is_removed:
            return processed
        rate_hz, length = processed.rate_hz, len(processed.samples)
        whole = resample(original.samples, original.rate_hz, rate_hz, length=length)
        return original.with_samples(whole - processed.samples, rate_hz)


ORIGINAL = Version()
