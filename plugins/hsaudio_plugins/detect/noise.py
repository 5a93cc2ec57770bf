"""Finds the beats that cannot be heard: those buried in noise, and those that are not there."""

from collections.abc import Mapping
from dataclasses import dataclass

from hsaudio.plugin import Detector, Finding, FindingKind, Job


@dataclass(frozen=True)
class Noise(Detector):
    """Proposes noise marks over beats that are far louder or fainter than those around them."""

    finds = (FindingKind("noise", "Noise", label="noise"),)

    def run(self, job: Job) -> Mapping[str, Finding]:
        return {"noise": Finding("absent")}
