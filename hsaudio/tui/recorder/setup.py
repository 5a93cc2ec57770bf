"""What holds for the next takes: the channels, the conditions, and whether to stop unasked."""

from dataclasses import dataclass, field

from hsaudio.audio.capture.recorder import Recorder
from hsaudio.formats.audio import Channels
from hsaudio.tui.kit.form import Field, Form
from hsaudio.tui.kit.services import Services
from hsaudio.workspace.annotating.tagging import condition_kinds
from hsaudio.workspace.sessions.capture import choose_channels
from hsaudio.workspace.sessions.live_beats import ENOUGH_BEATS

_KEEP_ALL, _NO_ECG = "keep all", "none"
_STOPS = ("by hand", f"at {ENOUGH_BEATS} beats")


@dataclass
class TakeSetup:
    """`tags` go to every take. The channels are the recorder's own, since they go with a device."""

    tags: dict[str, str] = field(default_factory=dict)
    stops_itself: bool = False

    def summary(self, recorder: Recorder | None, key: str) -> str:
        """Return a line on what is set. `key` opens the form."""
        parts = [*self.tags.values(), *[f"stops {_STOPS[1]}"] * self.stops_itself]
        if recorder and recorder.chosen.ecg:
            parts.insert(0, f"ECG on {recorder.chosen.ecg}")
        if recorder and recorder.has_open_choice:
            parts.insert(0, f"showing channel {recorder.heard + 1}, keeping all ({key} chooses)")
        elif recorder and recorder.chosen != Channels():
            parts.insert(0, f"sound on channel {recorder.heard + 1}")
        return " · ".join(parts)

    def form(self, services: Services, recorder: Recorder | None) -> Form:
        """Return the form that changes it."""
        kinds = condition_kinds(services.workspace)
        fields = [
            Field(
                kind.name,
                self.tags.get(kind.name, ""),
                kind.choices and ("", *kind.choices),
                label=kind.title,
            )
            for kind in kinds
        ]
        fields.append(Field("stop", _STOPS[self.stops_itself], _STOPS, label="Stop"))
        if recorder and recorder.opened.channels > 1:
            fields += _channel_fields(recorder)

        def save(changes: dict[str, str]) -> None:
            values = {each.name: each.value for each in fields} | changes
            if recorder and changes.keys() & {"sound", "ecg"}:
                sound, ecg = (
                    int(v) if v.isdecimal() else None for v in (values["sound"], values["ecg"])
                )
                choose_channels(services.workspace, recorder, Channels(sound, ecg))
            self.tags = {kind.name: values[kind.name] for kind in kinds if values[kind.name]}
            self.stops_itself = values["stop"] == _STOPS[1]

        return Form(services, "The next takes", fields, save)


def _channel_fields(recorder: Recorder) -> list[Field]:
    numbers, chosen = [str(each + 1) for each in range(recorder.opened.channels)], recorder.chosen
    return [
        Field(
            "sound", str(chosen.sound or _KEEP_ALL), (_KEEP_ALL, *numbers), label="Sound channel"
        ),
        Field("ecg", str(chosen.ecg or _NO_ECG), (_NO_ECG, *numbers), label="ECG channel"),
    ]
