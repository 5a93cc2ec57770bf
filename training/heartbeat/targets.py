"""What the network should say of a scene, laid out as its outputs are. NaN is not known."""

import numpy as np

from hsaudio_plugins._networks.heartbeat import outputs
from hsaudio_plugins._networks.heartbeat.levels import HOP
from hsaudio_plugins._networks.layers import Tensor
from training.distortions import Samples
from training.scenes.scene import GAPS, Scene

_SOUNDING_POWER_SHARE = {"murmur": 0.06} | dict.fromkeys(outputs.SOUNDS, 0.15) | {"other": 0.05}


def heartless_targets(frames: int) -> Tensor:
    """No heart, and so no finding."""
    targets = np.full((frames, outputs.OUTPUTS), np.nan, np.float32)
    targets[:, [outputs.HEART, outputs.AUDIBLE, outputs.MURMUR]] = 0
    targets[:, [*outputs.HAS.values(), *outputs.NOW.values()]] = 0
    return targets


def scene_targets(scene: Scene, frames: int) -> Tensor:
    """Return the targets for a scene that is played in this many frames."""
    targets = np.full((frames, outputs.OUTPUTS), np.nan, np.float32)
    step = len(scene.samples) / frames
    centres = (np.arange(frames) + 0.5) * step
    phases = (np.searchsorted(scene.edges[:, :4].ravel(), centres, "right") - 1) % 4
    targets[:, outputs.PHASE] = np.eye(4)[phases]
    targets[:, [outputs.HEART, outputs.AUDIBLE]] = 1
    targets[:, outputs.DOUBT] = scene.truth.get("doubt", np.nan)
    for name, column in (outputs.HAS | outputs.GRADES).items():
        targets[:, column] = scene.truth.get(name, np.nan)
    for name in outputs.SOUNDS:
        targets[:, outputs.NOW[name]] = _now(scene, name, name, frames)
    for gap, inside in zip(GAPS, (phases == 1, phases == 3), strict=True):
        targets[inside, outputs.MURMUR] = scene.truth.get(gap, np.nan)
        targets[inside, outputs.NOW["murmur"]] = _now(scene, gap, "murmur", frames)[inside]
        for name, word in scene.words.get(gap, {}).items():
            targets[inside, outputs.WORDS[name]] = np.equal(outputs.DESCRIPTORS[name], word)
    return targets


def _now(scene: Scene, finding: str, kind: str, frames: int) -> Tensor:
    if finding not in scene.added:
        return np.full(frames, 0 if scene.truth.get(finding) is False else np.nan, np.float32)
    power = _frame_power(scene.added[finding], frames)
    if kind == "murmur":
        power = np.convolve(power, [0.25, 0.5, 0.25], "same")
    loud = np.sort(power)[-max(frames // HOP, 1)]
    return np.asarray(power > _SOUNDING_POWER_SHARE[kind] * loud, dtype=np.float32)


def _frame_power(samples: Samples, frames: int) -> Tensor:
    return np.add.reduceat(np.square(samples), np.arange(frames) * len(samples) // frames)
