"""What a result was made from, in enough detail to make it again and to tell if it differs."""

import hashlib
import json
import platform
from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import cache, cached_property
from pathlib import Path
from typing import Self

from hsaudio._version import __version__
from hsaudio.formats.audio import header_beside
from hsaudio.model import HsaudioError, Marks, Recording
from hsaudio.model.findings import NOISE
from hsaudio.plugin.digests import code_digest
from hsaudio.plugin.method import Method
from hsaudio.store.annotators import work_by_name
from hsaudio.store.sidecar import OWN_LAYERS, Proposal, dump_marks
from hsaudio.store.sounds import file_sha256
from hsaudio.workspace.annotating.exporting import named_layer
from hsaudio.workspace.workspace import Workspace

Facts = dict[str, object]
_LIBRARIES = ("numpy", "scipy", "PyWavelets", "soundfile", "soxr", "scikit-learn")
_RECORD_SUFFIXES = (".hea", ".dat", ".wav", ".mat")


@dataclass(frozen=True)
class Provenance:
    """The methods that were asked for, their inputs, and the settings that shaped the result.

    `layers` gives, for a recording among the inputs, the stored layers that the result rests on.
    """

    workspace: Workspace
    methods: Sequence[Method]
    inputs: Sequence[Path | Recording]
    layers: Mapping[Path, Sequence[str]] = field(default_factory=dict)
    settings: Mapping[str, object] = field(default_factory=dict)

    def with_layer(self, layer: str, recordings: Iterable[Path]) -> Self:
        """Return the provenance of a result that also rests on a layer of these recordings."""
        more = {path: [*self.layers.get(path, ()), layer] for path in recordings}
        return replace(self, layers={**self.layers, **more})

    @cached_property
    def facts(self) -> Facts:
        """All of it, ready for JSON."""
        inputs = [self.input_facts(each) for each in dict.fromkeys(self.inputs)]
        return {**self.shared_facts, "inputs": inputs}

    def facts_on(self, path: Path) -> Facts:
        """Return what concerns one input, without its folder, for a file that may be handed on."""
        return {**self.shared_facts, "inputs": [self.input_facts(path) | {"path": path.name}]}

    @cached_property
    def shared_facts(self) -> Facts:
        """All but the inputs."""
        methods = [self._method(each) for each in dict.fromkeys(self._all_methods())]
        return {**_software(), "settings": dict(self.settings), "methods": methods}

    def _all_methods(self) -> Iterable[Method]:
        """Yield those asked for, then those that they can call on."""
        yield from self.methods
        kinds, workspace = {method.kind for method in self.methods}, self.workspace
        is_proposed = any({"working", "auto"} & {*layers} for layers in self.layers.values())
        if is_proposed:
            yield workspace.default_method("segmenter")
        if is_proposed or "analysis" in kinds:
            names = workspace.registry.names("detector") if "analysis" in kinds else [NOISE]
            yield from (Method("detector", name) for name in names)

    def _method(self, method: Method) -> Facts:
        registry, options = self.workspace.registry, dict(method.options)
        with suppress(HsaudioError):  # a broken plugin fails where it is used
            declared = registry.describe(method.kind, method.name).options
            options = {option.name: option.default for option in declared} | options
        code, model = registry.digests(method)
        return {
            "kind": method.kind,
            "name": method.name,
            "options": options,
            "code_sha256": code,
            "model_sha256": model,
        }

    def input_facts(self, given: Path | Recording) -> Facts:
        """Return the digests of one input, and of the stored work on it that counts."""
        if isinstance(given, Recording):
            digest = hashlib.sha256(given.samples.astype("<f4").tobytes()).hexdigest()
            return {"name": given.name, "rate_hz": given.rate_hz, "samples_sha256": digest}
        facts: Facts = {"path": str(given), "sha256": None}
        with suppress(HsaudioError):  # an unreadable input fails where it is used
            facts["sha256"] = file_sha256(given)
            if parts := rest_of_record(given):
                facts["parts"] = {part.name: file_sha256(part) for part in parts}
            if layers := self.layers.get(given):
                facts["layers"] = {layer: self._layer(given, layer) for layer in layers}
        return facts

    def _layer(self, path: Path, layer: str) -> Facts:
        """Return a digest of people's work in a layer, and the stored proposal beneath it."""
        sidecar = self.workspace.library.sidecar(path)
        facts: Facts = {}
        if layer in ("working", "manual"):
            manual = sidecar.manual.read(_unsaid)
            if manual.marks or manual.cleared or manual.tags:
                said = dump_marks(manual.marks), sorted(manual.cleared), sorted(manual.tags)
                facts["work_sha256"] = _digest(said)
        elif layer != "auto" and (named := named_layer(sidecar, layer)):
            facts["work_sha256"] = _digest((dump_marks(named.marks), named.handover.tags))
        work = sidecar if layer in OWN_LAYERS else work_by_name(sidecar).get(layer)
        if work and layer != "manual" and (proposal := work.auto.read(_unsaid)):
            facts["stored_proposal"] = _proposal_facts(proposal)
        return facts


def marks_digest(marks: Marks) -> str:
    """Return the SHA-256 of all that some marks say."""
    return _digest(dump_marks(marks))


def workstation_digest() -> str:
    """Return the SHA-256 of hsaudio's own code, which tells two builds of one version apart."""
    return code_digest(Path(__file__).parents[1].rglob("*.py"))


@cache
def _software() -> Facts:
    from importlib.metadata import PackageNotFoundError, version

    libraries = {"python": platform.python_version()}
    for name in _LIBRARIES:
        with suppress(PackageNotFoundError):
            libraries[name] = version(name)
    return {
        "hsaudio": __version__,
        "code_sha256": workstation_digest(),
        "libraries": libraries,
    }


def rest_of_record(path: Path) -> list[Path]:
    """Return the other files of a WFDB record, whose header alone says nothing of the sound."""
    if path.suffix.lower() != ".hea" and not header_beside(path):
        return []
    siblings = (path.with_suffix(suffix) for suffix in _RECORD_SUFFIXES)
    return [each for each in siblings if each != path and each.is_file()]


def _proposal_facts(proposal: Proposal) -> Facts:
    return {
        "name": proposal.method,
        "options": dict(proposal.options),
        "model_sha256": proposal.model or None,
        "marks_sha256": marks_digest(proposal.marks),
    }


def _digest(value: object) -> str:
    return hashlib.sha256(json.dumps(value, sort_keys=True, default=vars).encode()).hexdigest()


def _unsaid(_problem: str) -> None:
    """Damage is told of by whatever uses the layer."""
