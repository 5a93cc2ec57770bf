"""The sound of a version. A worker runs this, for the bench and for a blind trial alike."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import NamedTuple

from hsaudio.dsp import resample
from hsaudio.model import InputError, Recording
from hsaudio.model.spans import Span
from hsaudio.plugin.method import Method
from hsaudio.plugin.running import blended
from hsaudio.workspace.listening.versions import Version
from hsaudio.workspace.listening.versus import telling_name
from hsaudio.workspace.workspace import Outcome, Scope, Workspace

_LONGEST_NAME = 26
_LEAST_TOLD_MISSING_S = 0.25  # a delay alone leaves a little uncovered


@dataclass(frozen=True)
class Rendering:
    """A version's sound, and what to say on a switch to it.

    It is silent outside `covered`, if that is given. Unless it `is_comparable`, it is not the
    original's own sound, and a change of level between the two means nothing.
    """

    sound: Recording
    remark: str = ""
    covered: Span | None = None
    is_comparable: bool = False


class TrialSounds(NamedTuple):
    """`span` is to be looped. With `covered`, the levels are to be matched there alone."""

    original: Recording
    sounds: list[Recording]
    span: Span
    covered: Span | None


def render(workspace: Workspace, scope: Scope, version: Version) -> Outcome[Rendering]:
    """Return any version of a recording. Raises InputError if it has no partner in `versus`."""
    if version.versus:
        if scope.path not in version.versus.partners:
            raise InputError(version.versus.lack(scope.path))
        return _other_file(workspace, scope, version, version.versus.partners[scope.path])
    original = workspace.load(scope.path)
    if version.method is None:
        return Outcome(Rendering(original))
    result = _processed(workspace, scope, version.method)
    rendering = Rendering(
        version.sound(original, result.value), is_comparable=not version.is_removed
    )
    return Outcome(rendering, result.warnings, result.used_marks)


def render_for_trial(
    workspace: Workspace, scope: Scope, versions: Sequence[Version]
) -> TrialSounds:
    """Return versions that neither their rate nor a silent end gives away, within a scope."""
    original = workspace.load(scope.path)
    made = [render(workspace, Scope(scope.path), version).value for version in versions]
    rate_hz = max(each.sound.rate_hz for each in made)
    sounds = [
        sound.with_samples(resample(sound.samples, sound.rate_hz, rate_hz), rate_hz)
        for sound in (each.sound for each in made)
    ]
    spans = [(scope.start_s, scope.end_s or original.duration_s)]
    spans += [each.covered for each in made if each.covered]
    span = max(start_s for start_s, _ in spans), min(end_s for _, end_s in spans)
    if span[0] >= span[1]:
        raise InputError(f"{scope.path}: the other file does not cover this stretch")
    return TrialSounds(original, sounds, span, span if spans[1:] else None)


def _processed(workspace: Workspace, scope: Scope, method: Method) -> Outcome[Recording]:
    """Blend a lesser strength from the full one, which is cached, so that no method runs again."""
    strength = method.options.get("strength")
    full = method.at_strength(None)
    if not strength or getattr(workspace.registry.create(full), "strength", None) != 1:
        return workspace.process_cached(scope, method)
    result = workspace.process_cached(scope, full)
    original = workspace.load(scope.path)
    samples = blended(original.samples, result.value.samples, float(strength))
    return replace(result, value=original.with_samples(samples))


def _other_file(
    workspace: Workspace, scope: Scope, version: Version, path: Path
) -> Outcome[Rendering]:
    from hsaudio.workspace.listening.lining_up import line_up  # SciPy: only a worker loads it

    result = line_up(workspace, scope, path)
    lined, name, warnings = result.value, _short_name(path, scope.path), result.warnings
    start_s, end_s = lined.covered or (0, lined.sound.duration_s)
    if is_partial := lined.sound.duration_s - (end_s - start_s) >= _LEAST_TOLD_MISSING_S:
        warnings += (f"{name} covers only {start_s:.1f} to {end_s:.1f} s",)
    is_copy = lined.relation == "copy"
    remark = f"{name} {lined.remark}"
    if version.is_removed:
        remark = f"The original less {name}" + ("." if is_copy else ": two takes do not cancel.")
    is_comparable = is_copy and not (version.is_removed or is_partial)
    sound = version.sound(workspace.load(scope.path), lined.sound)
    rendering = Rendering(sound, remark, lined.covered, is_comparable)
    return Outcome(rendering, warnings, result.used_marks)


def _short_name(path: Path, beside: Path) -> str:
    """Leave room for the remark in a line of 80."""
    name = telling_name(path, [beside])
    return name if len(name) <= _LONGEST_NAME else f"…{name[1 - _LONGEST_NAME :]}"
