"""All that a user's program or config file can name, found by asking hsaudio itself.

At a release, `python -m tests.release.surface > tests/release/frozen/VERSION.txt` freezes it.
Two releases called themselves 1.0.0, so the second one's file carries its commit too.
Each line is a place, a colon, and the names that it offers.
"""

import contextlib
import csv
import dataclasses
import inspect
import io
import json
import os
import tempfile
from importlib import import_module
from pathlib import Path

import click
import numpy as np
import soundfile

from hsaudio.cli.main import cli, run
from hsaudio.plugin import Job
from hsaudio.plugin.method import Method
from hsaudio.plugin.registry import Registry
from hsaudio.synthetic import Heart, synthesize
from hsaudio.workspace.provenance import workstation_digest
from scripts.reference import named_bindings

ANY_TEXT = "<any>"
PUBLIC_MODULES = ("hsaudio", "hsaudio.plugin", "hsaudio.dsp")
# The workstation's side of a job, which its docstring keeps out of the contract.
NOT_PROMISED = ("own_marks", "other_sites", "on_progress")


def python_names():
    seen = set()
    for module in map(import_module, PUBLIC_MODULES):
        yield module.__name__, module.__all__
        for name in module.__all__:
            value = getattr(module, name)
            if name in seen:
                continue
            seen.add(name)
            if inspect.isfunction(value):
                yield from _calls(f"{module.__name__}.{name}", value)
            elif inspect.isclass(value) and value.__module__.startswith("hsaudio"):
                yield from _class(f"{module.__name__}.{name}", value)


def _class(place, cls):
    ours = [base for base in cls.__mro__ if base.__module__.startswith("hsaudio")]
    if issubclass(cls, Exception):
        yield f"{place} is a", [base.__name__ for base in cls.__mro__[1:-2]]
        return
    members = {name: value for base in reversed(ours) for name, value in vars(base).items()}
    if dataclasses.is_dataclass(cls):
        members = dict.fromkeys(field.name for field in dataclasses.fields(cls)) | members
    if cls is Job:
        members |= dict.fromkeys(vars(Job(synthesize(Heart(), 1).recording)).keys() - {"warnings"})
    public = {name: value for name, value in members.items() if not name.startswith("_")}
    operators = {"__len__", "__iter__", "__getitem__", "__contains__"} & {*dir(cls)}
    yield f"{place} has", sorted({*public, *operators})
    yield from _calls(place, cls)
    for name, value in public.items():
        if inspect.isfunction(value):
            yield from _calls(f"{place}.{name}", value)


def _calls(place, function):
    """Yield each way to fill the positions, which a new required argument would take away."""
    parameters = [
        each
        for each in inspect.signature(function).parameters.values()
        if each.name not in ("self", *NOT_PROMISED)
    ]
    in_place = [each for each in parameters if each.kind <= each.POSITIONAL_OR_KEYWORD]
    by_name = [each for each in parameters if each.kind == each.KEYWORD_ONLY]
    needed = [f"{each.name}=" for each in by_name if each.default is each.empty]
    least = sum(each.default is each.empty for each in in_place)
    calls = [
        f"({','.join([*(each.name for each in in_place[:count]), *needed])})"
        for count in range(least, len(in_place) + 1)
    ]
    for each in parameters:
        if each.kind in (each.POSITIONAL_OR_KEYWORD, each.KEYWORD_ONLY):
            calls.append(f"{each.name}=")
        elif each.kind != each.POSITIONAL_ONLY:
            calls.append("*" if each.kind == each.VAR_POSITIONAL else "**")
    yield f"{place} takes", calls


def flags():
    context = click.Context(cli)
    commands = {name: cli.get_command(context, name) for name in cli.list_commands(context)}
    yield "hsaudio COMMAND", list(commands)
    for name, command in {"": cli, **commands}.items():
        options = [each for each in command.params if isinstance(each, click.Option)]
        yield f"hsaudio {name}".strip() + " flags", [flag for each in options for flag in each.opts]
        for option in options:
            if isinstance(option.type, click.Choice):
                yield f"hsaudio {name} {option.opts[-1]}", option.type.choices
            elif option.type is click.STRING:
                yield f"hsaudio {name} {option.opts[-1]}", [ANY_TEXT]


def plugin_options():
    for plugin in Registry().catalogue()[0]:
        place = f"{plugin.kind} {plugin.name}"
        yield place, [option.name for option in plugin.options]
        for option in plugin.options:
            if option.choices:
                yield f"{place} {option.name}", option.choices


def key_ids():
    """The names under which config.toml remaps keys."""
    yield "keys", sorted({name for name, _ in named_bindings()})


def columns():
    """Run every command that prints a table, in the current folder, which it fills with files."""
    study = _write_study()
    analyses = [each for each in Registry().catalogue()[0] if each.kind == "analysis"]
    calls = [
        f"analyze {each.name} {' '.join(study[: _input_count(each)])} --ecg-channel 2"
        for each in analyses
    ]
    sets = ("pedrosa", "ahlstrom", "bentley-morphology", "bentley-dwt")
    calls += [f"analyze features 0.wav --set {name} --most-beats 1" for name in sets]
    calls += ["score 0.wav 0.wav", "compare 0.wav --method wavelet"]
    calls += ["groups beats labels.csv --target murmur --jobs 1"]
    calls += ["train labels.csv --target murmur -o model.json --force --jobs 1"]
    for call in [*calls, "classify model.json 0.wav"]:
        yield f"{call} --format csv", next(csv.reader(io.StringIO(_output(f"{call} --format csv"))))
        yield f"{call} --format json", _fields(json.loads(_output(f"{call} --format json")))
    for call in ("segment 0.wav", "export 0.wav"):
        yield f"{call} --format csv", _output(f"{call} --format csv").splitlines()[0].split(",")
    for call in ("export 0.wav", "plugins"):
        yield f"{call} --format json", _fields(json.loads(_output(f"{call} --format json")))


def _input_count(analysis):
    return {"change": 2}.get(analysis.name, 3 if analysis.joint else 1)


def _write_study():
    rows = ["recording,subject,murmur"]
    for seed in range(10):
        heart = Heart(bpm=95 + seed, murmur_db=None if seed % 2 else -5, has_ecg=True)
        recording = synthesize(heart, 5, seed=seed).recording
        channels = [recording.samples, recording.side_channels["ecg"].samples]
        soundfile.write(f"{seed}.wav", np.transpose(channels), recording.rate_hz, "FLOAT")
        rows.append(f"{seed}.wav,{seed},{1 - seed % 2}")
    Path("labels.csv").write_text("\n".join(rows), encoding="utf-8")
    return [f"{seed}.wav" for seed in range(10)]


def _output(call):
    words = call.split()
    channel = [] if words[0] == "plugins" else ["--channel", "1"]
    with contextlib.redirect_stdout(io.TextIOWrapper(io.BytesIO(), "utf-8")) as out:
        assert run([*words, *channel]) == 0, call
    return out.buffer.getvalue().decode()


def _fields(data):
    """Return every key at any depth, and the columns of each table after the CSV's own."""
    if isinstance(data, list):
        return sorted({name for each in data for name in _fields(each)})
    if not isinstance(data, dict):
        return []
    if "parts" in data and data["parts"][0]["type"] == "table":
        first, *more = data["parts"]
        data = data | {"parts": [first | {"rows": [], "summary": {}}, *more]}
    if data.get("type") == "table":
        data = data | {"summary": [*data["summary"].values()]}
    return sorted({*data, *_fields([*data.values()])})


def build():
    """Yield the digests by which a later tree can tell whether it is still this release."""
    yield "workstation", [workstation_digest()]
    yield "plugins", Registry().digests(Method("segmenter", "learned"))


SECTIONS = (python_names, flags, plugin_options, key_ids, columns)

if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder, contextlib.chdir(folder):
        for variable in ("HSAUDIO_SESSIONS", "HSAUDIO_CONFIG_DIR", "HSAUDIO_CACHE_DIR"):
            os.environ[variable] = str(Path(folder, variable))
        for section in (*SECTIONS, build):
            lines = [" ".join([f"{place}:", *names]) for place, names in section()]
            print(f"[{section.__name__}]", *lines, "", sep="\n")  # noqa: T201
