"""Where plugins live: entry points and single files."""

import ast
import hashlib
import inspect
import os
import pkgutil
import sys
from abc import ABC, abstractmethod
from collections.abc import Iterable, Iterator
from contextlib import redirect_stdout
from dataclasses import dataclass
from functools import cached_property
from importlib import import_module
from importlib.util import find_spec, module_from_spec, spec_from_file_location
from pathlib import Path
from types import ModuleType

from hsaudio.model import PluginError
from hsaudio.plugin.digests import Stamp, is_model, stamp_of
from hsaudio.plugin.failures import plugin_failure
from hsaudio.plugin.kinds import KINDS, Kind, Plugin
from hsaudio.plugin.options import options_of

ENTRY_POINT_GROUP = "hsaudio.plugins"


@dataclass
class Source(ABC):
    """A plugin that may not be imported yet. A file's kind is unknown until it is."""

    name: str
    kind: Kind | None
    origin: str

    @cached_property
    def plugin(self) -> type[Plugin]:
        """The plugin's class. Raises PluginError for whatever goes wrong on the way."""
        try:
            with redirect_stdout(sys.stderr):
                plugin = _plugin_in(self._import())
            options_of(plugin)
            if self.kind not in (plugin.kind, None):
                raise TypeError(f"it is registered as {self.kind} but written as {plugin.kind}")
        except (Exception, SystemExit) as error:
            what = f"plugin {self.name} ({self.origin}) failed to load"
            raise plugin_failure(what, error, self._module_name) from error
        return plugin

    @cached_property
    def stamp(self) -> Stamp:
        """The state of each file that the plugin is made of.

        It is taken once, as the plugin is imported once: a later edit does not change what runs.
        """
        return stamp_of(self._files())

    @property
    def home(self) -> str:
        """What the plugins that are made of the same files share."""
        return self._module_name.partition(".")[0]

    def parts(self) -> list[Path]:
        """Return its code and its model files, as they are now."""
        return [path for path in self._files() if path.suffix == ".py" or is_model(path)]

    def may_be(self, kind: Kind) -> bool:
        """Return whether it is of a kind or, if it is broken, looks as if it were meant to be."""
        if self.kind is not None or not self._may_name(kind.title()):
            return self.kind == kind
        try:
            return self.plugin.kind == kind
        except PluginError:
            return True

    def _may_name(self, base_class: str) -> bool:
        return False

    @property
    @abstractmethod
    def _module_name(self) -> str: ...

    @abstractmethod
    def _import(self) -> object: ...

    @abstractmethod
    def _files(self) -> Iterable[Path]: ...


class _Installed(Source):
    @property
    def _module_name(self) -> str:
        return self.origin.partition(":")[0]

    def _import(self) -> object:
        try:
            return pkgutil.resolve_name(self.origin)
        except AttributeError:
            import_module(self._module_name)  # raises the ImportError that resolve_name may hide
            raise

    def _files(self) -> Iterator[Path]:
        spec = find_spec(self._module_name.partition(".")[0])
        if spec and spec.origin and not spec.submodule_search_locations:
            yield Path(spec.origin)
        for package in (spec and spec.submodule_search_locations) or ():
            for folder, _, names in os.walk(package):
                if Path(folder).name != "__pycache__":
                    yield from (Path(folder, name) for name in names)


class _File(Source):
    def _may_name(self, base_class: str) -> bool:
        try:
            return base_class.encode() in Path(self.origin).read_bytes()
        except OSError:
            return False

    @property
    def _module_name(self) -> str:
        # A name of its own, so that a plugin called json.py does not replace a real module.
        return "hsaudio_plugin_" + hashlib.sha256(os.fsencode(self.origin)).hexdigest()[:16]

    def _import(self) -> object:
        spec = spec_from_file_location(self._module_name, self.origin)
        if spec is None or spec.loader is None:
            raise ImportError("not a Python file")
        module = sys.modules[self._module_name] = module_from_spec(spec)
        # Python trusts its cached bytecode after an edit of the same size in the same second.
        exec(compile(Path(self.origin).read_bytes(), self.origin, "exec"), vars(module))
        return module

    def _files(self) -> Iterable[Path]:
        # A model of its own would lie beside it.
        return Path(self.origin).parent.glob("*")

    def parts(self) -> list[Path]:
        # Other plugins lie there too, and so may results in JSON.
        own = Path(self.origin)
        return [
            path
            for path in super().parts()
            if path.suffix not in (".py", ".json") or path.name.startswith(("_", own.stem))
        ]


@dataclass
class GivenSource(Source):
    """A plugin object that a program handed over."""

    instance: Plugin

    @property
    def _module_name(self) -> str:
        return self.origin

    def _import(self) -> object:
        return type(self.instance)

    @property
    def home(self) -> str:
        return f"module {self.origin}"

    def _files(self) -> Iterable[Path]:
        file = getattr(sys.modules.get(self.origin), "__file__", None)  # a notebook has none
        return [Path(file)] if file else []


def file_sources(folders: Iterable[Path]) -> Iterator[Source]:
    """Yield a source for each `.py` file whose name starts with neither `_` nor a dot."""
    for folder in dict.fromkeys(folder.resolve() for folder in folders):
        for path in sorted(folder.glob("[!_.]*.py")):
            yield _File(_plugin_name(path.stem), None, str(path))


def installed_sources() -> Iterator[Source]:
    """Yield a source for each entry point `KIND.NAME`, and each module under a bare `KIND`."""
    from importlib.metadata import entry_points  # not needed to paint the screen

    for entry in entry_points(group=ENTRY_POINT_GROUP):
        prefix, _, name = entry.name.partition(".")
        kind = next((kind for kind in KINDS if kind == prefix), None)
        if name or kind is None:
            yield _Installed(name or prefix, kind, entry.value)
        else:
            yield from _modules_of(entry.value, kind)


def _modules_of(package: str, kind: Kind) -> Iterator[Source]:
    try:
        spec = find_spec(package)
    except Exception:  # noqa: BLE001  (loading the source below reports the cause)
        spec = None
    if spec is None or not spec.submodule_search_locations:
        yield _Installed(package, kind, package)
        return
    for module in pkgutil.iter_modules(spec.submodule_search_locations):
        if module.name.startswith("_"):
            continue
        origin = f"{package}.{module.name}"
        if module.ispkg and _only_groups_modules(origin):
            yield from _modules_of(origin, kind)
        else:
            yield _Installed(_plugin_name(module.name), kind, origin)


def _only_groups_modules(package: str) -> bool:
    """Whether `__init__.py` holds a docstring at most. With more, the package is one plugin."""
    try:
        spec = find_spec(package)
        tree = ast.parse(Path(spec.origin).read_bytes()) if spec and spec.origin else None
    except (OSError, SyntaxError, ValueError):  # loading it as a plugin reports the cause
        return False
    return tree is not None and len(tree.body) == (ast.get_docstring(tree) is not None)


def _plugin_name(module_name: str) -> str:
    return module_name.replace("_", "-")


def _plugin_in(target: object) -> type[Plugin]:
    members = [target]
    if isinstance(target, ModuleType):
        members = [
            member
            for name, member in inspect.getmembers(target, inspect.isclass)
            if member.__module__ == target.__name__ and not name.startswith("_")
        ]
    plugins = [each for each in members if isinstance(each, type) and issubclass(each, Plugin)]
    if len(plugins) != 1:
        raise TypeError(f"it must define one plugin class, not {len(plugins)}")
    if inspect.isabstract(plugins[0]):
        raise TypeError(f"{plugins[0].__name__} has no run method")
    return plugins[0]
