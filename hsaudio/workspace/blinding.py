"""What is withheld from a person who annotates blind: all that a method or a colleague thinks."""

from collections.abc import Sequence

from hsaudio.model import Assessment, Finding, FindingKind, UsageError
from hsaudio.plugin.method import Description, Method
from hsaudio.store.sidecar import Proposal

NO_PROPOSAL = Proposal("blind")
# These show the sound, or measure the person's own marks. Any other analysis may give a verdict.
_NEUTRAL_ANALYSES = ("average-beat", "beats", "spectrogram", "waveform")


def is_neutral(method: Method | Description) -> bool:
    """Say whether a plugin's result gives away no opinion on the sound."""
    if method.kind == "analysis":
        return method.name in _NEUTRAL_ANALYSES
    return method.kind in ("denoiser", "canceller")


def check_neutral(method: Method) -> None:
    """Raise UsageError for a plugin that a blind annotator must not run."""
    if not is_neutral(method):
        raise UsageError(f"{method.name} is hidden while you annotate blind")


def withheld(kinds: Sequence[FindingKind]) -> Assessment:
    """Return an assessment that names each finding and says nothing of it."""
    hidden = Finding("unknown", reason="hidden while you annotate blind")
    return Assessment(hidden, tuple(kinds), {kind.name: hidden for kind in kinds})
