"""Finds plugins by kind and name, and imports one only when it is needed."""

import hashlib
import inspect
from collections.abc import Iterable, Iterator
from dataclasses import replace
from difflib import get_close_matches
from functools import cached_property
from itertools import count
from pathlib import Path

from hsaudio.model import PluginError, UsageError
from hsaudio.plugin.digests import Stamp, code_digest, model_digest, stamp_of
from hsaudio.plugin.kinds import JointAnalysis, Kind, Plugin, Reporter
from hsaudio.plugin.method import Description, Method
from hsaudio.plugin.options import options_of
from hsaudio.plugin.sources import GivenSource, Source, file_sources, installed_sources


class Registry:
    """The single files in `folders`, then the installed plugins. The first of a name is used."""

    def __init__(self, folders: Iterable[Path] = ()) -> None:
        self.folders = tuple(folders)
        self._digests: dict[str, tuple[str | None, str | None]] = {}

    def load(self, kind: Kind, name: str) -> type[Plugin]:
        """Return a plugin's class. Raises UsageError if unknown, PluginError if broken."""
        for source in self._candidates(kind, name):
            if source.plugin.kind == kind:
                return source.plugin
        known = sorted({source.name for source in self._sources if source.kind in (kind, None)})
        if close := get_close_matches(name, known, n=1):
            raise UsageError(f"no {kind} is named {name!r}; did you mean {close[0]}?")
        raise UsageError(f"no {kind} is named {name!r}; choose from {', '.join(known)}")

    def create(self, method: Method) -> Plugin:
        """Return the plugin with its options set. Raises UsageError for a wrong one."""
        plugin = self.load(method.kind, method.name)
        declared = {option.name: option for option in options_of(plugin)}
        if unknown := method.options.keys() - declared.keys():
            raise UsageError(
                f"{method.kind} {method.name} has no option {', '.join(sorted(unknown))}; "
                f"it has {', '.join(declared) or 'none'}"
            )
        options = {name: declared[name].check(value) for name, value in method.options.items()}
        source = self._candidates(method.kind, method.name)[0]
        if not isinstance(source, GivenSource):
            return plugin(**options)
        changed = {name: to for name, to in options.items() if getattr(source.instance, name) != to}
        return replace(source.instance, **changed) if changed else source.instance

    def adopt(self, plugin: Plugin) -> Method:
        """Make a plugin object known under its class's name, and return it as a method."""
        taken, base = {source.name for source in self._sources}, type(plugin).__name__
        names = (base if number == 1 else f"{base}-{number}" for number in count(1))
        name = next(name for name in names if name not in taken)
        self._sources.append(GivenSource(name, plugin.kind, type(plugin).__module__, plugin))
        options = {each.name: getattr(plugin, each.name) for each in options_of(type(plugin))}
        return Method(plugin.kind, name, options)

    def describe(self, kind: Kind, name: str) -> Description:
        """Return what there is to show of one plugin."""
        return _describe(name, self.load(kind, name))

    def catalogue(self) -> tuple[list[Description], list[str]]:
        """Import every plugin; return those in use, and a line for each broken or hidden one."""
        in_use: dict[tuple[Kind, str], Source] = {}
        problems = []
        for source in self._sources:
            try:
                first = in_use.setdefault((source.plugin.kind, source.name), source)
            except PluginError as error:
                problems.append(str(error))
                continue
            if first is not source:
                problems.append(f"plugin {source.name}: {first.origin} hides {source.origin}")
        return [_describe(name, source.plugin) for (_, name), source in in_use.items()], problems

    def names(self, kind: Kind) -> list[str]:
        """Return the names of a kind's plugins, broken ones too. Imports only likely files."""
        return sorted({source.name for source in self._sources if source.may_be(kind)})

    def failures(self) -> Iterator[PluginError]:
        """Yield why each broken plugin does not load."""
        for source in self._sources:
            try:
                _ = source.plugin
            except PluginError as error:
                yield error

    def fingerprint(self, method: Method) -> str:
        """Return a digest that changes with the method's options, code or model files."""
        stamps = [source.stamp for source in self._candidates(method.kind, method.name)]
        return hashlib.sha256(ascii((method.kind, str(method), stamps)).encode()).hexdigest()

    def digests(self, method: Method) -> tuple[str | None, str | None]:
        """Return the SHA-256 of the code and of the model files that come with a method, if any."""
        if not (sources := self._candidates(method.kind, method.name)):
            return None, None
        if (home := sources[0].home) not in self._digests:
            parts = sources[0].parts()
            self._digests[home] = code_digest(parts) if parts else None, model_digest(parts)
        return self._digests[home]

    def state(self) -> Stamp:
        """Return what changes when a plugin's file is edited, added or removed."""
        installed = {source.home: source for source in self._sources if source.kind is not None}
        sources = [*file_sources(self.folders), *installed.values()]
        return stamp_of({path for source in sources for path in source.parts()})

    def _candidates(self, kind: Kind, name: str) -> list[Source]:
        named = [each for each in self._sources if each.name == name and each.kind in (kind, None)]
        # Detectors run unasked, so a file that only shares a name with one must not stop it.
        return [each for each in named if kind != "detector" or each.may_be(kind)]

    @cached_property
    def _sources(self) -> list[Source]:
        return [*file_sources(self.folders), *installed_sources()]


def _describe(name: str, plugin: type[Plugin]) -> Description:
    # Given no docstring, `dataclass` writes the class's signature there.
    text = inspect.cleandoc(plugin.__doc__ or "")
    summary = "" if text.startswith(f"{plugin.__name__}(") else text.split("\n\n")[0]
    return Description(
        plugin.kind,
        name,
        " ".join(summary.split()),
        options_of(plugin),
        question=plugin.question if issubclass(plugin, Reporter) else "",
        joint=issubclass(plugin, JointAnalysis),
        takes_two=issubclass(plugin, JointAnalysis) and plugin.takes_two,
    )
