"""Commands whose flags include the options of the plugin that the call names."""

from collections.abc import Callable
from copy import copy
from pathlib import Path
from typing import Any

import click
from click.core import ParameterSource
from click.shell_completion import CompletionItem

from hsaudio.cli.flags import Callback, traceback_flag
from hsaudio.model import HsaudioError, PluginError
from hsaudio.plugin.kinds import Kind
from hsaudio.plugin.method import Description, Method
from hsaudio.plugin.options import Option
from hsaudio.workspace.workspace import Setup, Workspace

_PREFIX = "plugin_option_"
_PLUGIN_KEY = "hsaudio.plugin"
# Plugins have never been free to use these. A newer flag gives way to a plugin's option of the same
# name, and is then spelt --hsaudio-NAME, so that adding a flag breaks no plugin.
_RESERVED_FLAGS = frozenset(
    {"--method", "--format", "--output", "--force", "--jobs", "--start", "--end", "--beat"}
    | {"--sessions", "--plugin-dir", "--look", "--ascii", "--help"}
    | {"--channel", "--ecg-channel", "--pulse-channel"}
)


class PluginCommand(click.Command):
    """Its `method` parameter names a plugin; the callback gets a Method in its place."""

    def __init__(self, *args: Any, kind: Kind, **kwargs: Any) -> None:  # noqa: ANN401
        super().__init__(*args, **kwargs)
        self.kind = kind
        traceback_flag(self)

    def kind_for(self, given: dict[str, Any]) -> Kind | None:
        """Return the kind of plugin that a call runs; with None, the callback's method is None."""
        return self.kind

    def flags_of(self, plugin: Description) -> list[click.Option]:
        """Return a flag for each of a plugin's options."""
        return [_flag(option) for option in plugin.options]

    def parse_args(self, ctx: click.Context, args: list[str]) -> list[str]:
        try:
            ctx.meta[_PLUGIN_KEY] = self._plugin_named_in(args)
        except HsaudioError:
            if not ctx.resilient_parsing:
                raise
        return super().parse_args(ctx, args)

    def get_params(self, ctx: click.Context) -> list[click.Parameter]:
        own = super().get_params(ctx)
        plugin: Description | None = ctx.meta.get(_PLUGIN_KEY)
        if plugin is None:
            return own
        flags = self.flags_of(plugin)
        wanted = {name for flag in flags for name in (*flag.opts, *flag.secondary_opts)}
        taken = {name for parameter in own for name in parameter.opts}
        if clashes := sorted(wanted & taken & _RESERVED_FLAGS):
            raise PluginError(f"plugin {plugin.name}: {clashes[0]} is the command's own flag")
        return [*flags, *(_giving_way(parameter, wanted) for parameter in own)]

    def format_help_text(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        super().format_help_text(ctx, formatter)
        if plugin := ctx.meta.get(_PLUGIN_KEY):
            with formatter.section(f"The {plugin.kind} {plugin.name}"):
                formatter.write_text(plugin.summary)

    def invoke(self, ctx: click.Context) -> object:
        plugin: Description | None = ctx.meta[_PLUGIN_KEY]
        if plugin is None:
            return super().invoke(ctx)
        options = {}
        for option in plugin.options:
            value = ctx.params.pop(_PREFIX + option.name, None)
            if ctx.get_parameter_source(_PREFIX + option.name) is ParameterSource.COMMANDLINE:
                options[option.name] = option.parse(str(value))
        ctx.params["method"] = Method(plugin.kind, plugin.name, options)
        return super().invoke(ctx)

    def _plugin_named_in(self, args: list[str]) -> Description | None:
        """Parse once, forgivingly, to learn which plugin's flags the real parse must know."""
        given = (
            click.Command(self.name, params=self.params, add_help_option=False)
            .make_context(self.name, [*args], resilient_parsing=True, ignore_unknown_options=True)
            .params
        )
        workspace = _workspace_for(given)
        name = given["method"] if isinstance(given["method"], str) else None
        kind = self.kind_for(given)
        if kind is None or (kind == "analysis" and (name is None or name.startswith("-"))):
            return None
        return workspace.registry.describe(kind, name or workspace.default_method(kind).name)


def method_flag(kind: Kind) -> Callable[[Callback], Callback]:
    """Return the `--method` flag of a PluginCommand."""
    return click.option(
        "--method",
        metavar="NAME",
        shell_complete=plugin_names(kind),
        help=f"The {kind}; `hsaudio plugins` lists them. Add --help to see its options.",
    )


def plugin_names(
    kind: Kind,
) -> Callable[[click.Context, click.Parameter, str], list[CompletionItem]]:
    """Return a shell completer for the plugins of one kind."""

    def complete(ctx: click.Context, _: click.Parameter, begun: str) -> list[CompletionItem]:
        plugins, _problems = _workspace_for(ctx.params).registry.catalogue()
        return [
            CompletionItem(plugin.name, help=plugin.summary)
            for plugin in plugins
            if plugin.kind == kind and plugin.name.startswith(begun)
        ]

    return complete


def _workspace_for(given: dict[str, Any]) -> Workspace:
    folders = given.get("plugin_dir")
    named = folders if isinstance(folders, tuple) else ()
    return Workspace(Setup(plugin_folders=tuple(map(Path, named))))


def _giving_way(parameter: click.Parameter, wanted: set[str]) -> click.Parameter:
    if wanted.isdisjoint(parameter.opts):
        return parameter
    renamed = copy(parameter)
    renamed.opts = [f"--hsaudio-{name[2:]}" if name in wanted else name for name in parameter.opts]
    return renamed


def _flag(option: Option) -> click.Option:
    flag = option.name.replace("_", "-")
    described = option.help
    if option.value_type is bool:
        declaration = f"--{flag}/--no-{flag}" if option.default else f"--{flag}"
        return click.Option(
            [declaration, _PREFIX + option.name],
            is_flag=True,
            default=option.default,
            help=described,
        )
    if option.choices:
        described += f" Choose from {', '.join(option.choices)}."
    if option.default not in (None, ""):
        described += f"  [default: {option.default}]"
    return click.Option(
        [f"--{flag}", _PREFIX + option.name],
        metavar="NAME" if option.choices else "TEXT" if option.value_type is str else "N",
        help=described,
        shell_complete=lambda _ctx, _param, begun: [
            choice for choice in option.choices if choice.startswith(begun)
        ],
    )
