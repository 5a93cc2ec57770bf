"""Hearing the stethoscope while it is placed, and during a take."""

from hsaudio.audio.capture.recorder import Recorder
from hsaudio.tui.kit.services import Services


class Headphones:
    """Off at first. The first press only warns: through a loudspeaker, it would howl at once."""

    def __init__(self, services: Services) -> None:
        self._services = services
        self._has_warned = False
        self._recorder: Recorder | None = None

    @property
    def is_on(self) -> bool:
        return self._recorder is not None

    async def toggle(self, recorder: Recorder, key: str) -> str:
        """Take the next step, and return what to tell the user."""
        if self.is_on:
            self.turn_off()
            return "Headphones off."
        if not self._has_warned:
            self._has_warned = True
            return (
                "Put on headphones first: a loudspeaker feeds back into the stethoscope, howls "
                f"and spoils the take. Press {key} again to listen."
            )
        if not await self._services.connect_sound():
            return self._services.sound_problem or ""
        player = self._services.player
        player.take_problem()  # one from before is not this sound's
        self._recorder, recorder.pass_on = recorder, player.play_live
        return f"Listening on {player.route}. If it howls, {key} turns it off."

    def turn_off(self) -> None:
        """End the sound, if it is on."""
        recorder, self._recorder = self._recorder, None
        if recorder:
            recorder.stop_passing_on()
