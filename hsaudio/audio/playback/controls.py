"""What passes between the player and whatever makes its sound, near or far."""

from dataclasses import dataclass, field
from typing import NamedTuple, Protocol

from hsaudio.audio.playback.listening import Listening
from hsaudio.audio.playback.tracks import Track
from hsaudio.model import Floats

Spans = tuple[tuple[float, float], ...]


class Playhead(NamedTuple):
    """Where playback is, or is to be. `move` counts each play, pause and seek."""

    move: int = 0
    playing: bool = False
    position_s: float = 0.0


@dataclass(frozen=True)
class Controls:
    """All that the listener has asked for. The playhead is obeyed once, when its `move` is new."""

    track: Track | None = None
    gain: float = 1.0
    listening: Listening = field(default_factory=Listening)
    spans_s: Spans = ()
    playhead: Playhead = field(default_factory=Playhead)


class Transport(Protocol):
    """Turns controls into sound. Only `close` may block."""

    @property
    def route(self) -> str:
        """A few words on where the sound goes."""

    @property
    def playhead(self) -> Playhead:
        """What is audible now, and the last move that was obeyed."""

    @property
    def dropouts(self) -> int:
        """How often sound was not ready when the device needed it."""

    def follow(self, controls: Controls) -> None:
        """Change to new controls as soon as their sound is ready."""

    def play_live(self, block: Floats, rate_hz: int) -> None:
        """Play a block as soon as it can be, while paused. An empty one ends such sound."""

    def take_problem(self) -> str | None:
        """Return, once, why playback stopped."""

    def close(self) -> None:
        """Stop the sound and let go of the device."""
