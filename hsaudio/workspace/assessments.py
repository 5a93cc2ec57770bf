"""Detectors' results in the cache."""

import json
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any

from hsaudio.formats.audio import Channels
from hsaudio.model import Evidence, Finding, Mark
from hsaudio.plugin.assessing import Detected
from hsaudio.store.cache import Cache
from hsaudio.store.sounds import content_key


@dataclass(frozen=True)
class CachedFindings:
    """What detectors found in one file's sound, kept by its content."""

    cache: Cache
    path: Path
    channels: Channels

    def get(self, key: str) -> Detected | None:
        """Return what was put under a key."""
        if not (cached := self.cache.get(*self._sound, key)):
            return None
        findings, warnings = json.loads(cached)
        return {name: _parse(fields) for name, fields in findings.items()}, warnings

    def put(self, key: str, detected: Detected) -> None:
        """Keep a detector's findings and warnings."""
        self.cache.put(json.dumps(detected, default=vars).encode(), *self._sound, key)

    @cached_property
    def _sound(self) -> tuple[object, ...]:
        return "findings", content_key(self.path), self.channels


def _parse(fields: dict[str, Any]) -> Finding:
    evidence = [
        Evidence(beat, score, mark and Mark(**mark)) for beat, score, mark in fields.pop("evidence")
    ]
    return Finding(**fields, evidence=evidence)
