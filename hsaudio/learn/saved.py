"""A trained model, and its file: versioned JSON that holds only names and numbers."""

import json
from collections.abc import Collection, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from hsaudio.formats.atomic import write_text
from hsaudio.formats.files import reading
from hsaudio.learn.classifiers import CLASSIFIERS
from hsaudio.learn.pipeline import POOLINGS, Pipeline, Recipe, Scaling
from hsaudio.learn.selection import SELECTIONS
from hsaudio.model import Floats, InputError

FORMAT = "hsaudio-classifier"
VERSION = 1
_SIZE_LIMIT = (10**9, "1 GB")
_LARGEST = 1e30  # Products of such numbers still fit in a float.


@dataclass(frozen=True, eq=False)
class Model:
    """A pipeline that reads the named `features` of a set, with the figures of its evaluation.

    Without `uses_ecg`, it learned from features that ignored any ECG, and must be given such.
    """

    target: str
    classes: tuple[str, ...]
    feature_set: str
    features: tuple[str, ...]
    pipeline: Pipeline
    figures: Mapping[str, float]
    uses_ecg: bool = True


def write_model(path: Path, model: Model) -> None:
    """Save a model whose pipeline reads all of its features, in their order."""
    pipeline = model.pipeline
    fields = {
        "format": FORMAT,
        "version": VERSION,
        "target": model.target,
        "classes": model.classes,
        "evaluation": dict(model.figures),
        "feature_set": model.feature_set,
        "uses_ecg": model.uses_ecg,
        **vars(pipeline.recipe),
        "threshold": pipeline.threshold,
        "features": model.features,
        "centres": pipeline.scaling.centres.tolist(),
        "gains": pipeline.scaling.gains.tolist(),
        "arrays": {name: values.tolist() for name, values in pipeline.arrays.items()},
    }
    lines = (f'  "{name}": {json.dumps(value, allow_nan=False)}' for name, value in fields.items())
    write_text(path, "{\n" + ",\n".join(lines) + "\n}\n")


def read_model(path: Path) -> Model:
    """Return the model in a file, trusting nothing in it. Raises InputError."""
    with reading(path, *_SIZE_LIMIT):
        content = path.read_bytes()
    try:
        fields = json.loads(content)
    except (ValueError, RecursionError):
        fields = None
    if not isinstance(fields, dict) or fields.get("format") != FORMAT:
        raise InputError(f"{path}: not a model from `hsaudio train`, or cut short")
    if fields.get("version") != VERSION:
        raise InputError(
            f"{path}: the model's format is version {fields.get('version')!r:.20}, and this "
            f"hsaudio reads version {VERSION}; update hsaudio"
        )
    try:
        return _model(fields)
    except ValueError as error:
        raise InputError(f"{path}: damaged model: {error}") from error


def _model(fields: dict[str, Any]) -> Model:
    classes, features = _names(fields, "classes", 2), _names(fields, "features", 1)
    recipe = Recipe(
        _text(fields, "selection", SELECTIONS),
        _text(fields, "classifier", CLASSIFIERS),
        _text(fields, "pooling", POOLINGS),
    )
    classifier = CLASSIFIERS[recipe.classifier]
    if classifier.two_classes_only and len(classes) > 2:
        raise ValueError(f"{recipe.classifier} takes two classes")
    sizes = {"classes": len(classes), "features": len(features)}
    stored, figures = _section(fields, "arrays"), _section(fields, "evaluation")
    pipeline = Pipeline(
        recipe,
        np.arange(len(features)),
        Scaling(*(_array(fields, name, ("features",), sizes) for name in ("centres", "gains"))),
        {name: _array(stored, name, shape, sizes) for name, shape in classifier.shapes.items()},
        float(_array(fields, "threshold", (), sizes)),
    )
    return Model(
        _text(fields, "target"),
        classes,
        _text(fields, "feature_set"),
        features,
        pipeline,
        {name: float(_array(figures, name, (), sizes)) for name in {"auroc": None} | figures},
        uses_ecg=fields.get("uses_ecg") is True,
    )


def _section(fields: dict[str, Any], name: str) -> dict[str, Any]:
    if not isinstance(section := fields.get(name), dict):
        raise ValueError(f"{name} is missing")
    return section


def _text(fields: dict[str, Any], name: str, choices: Collection[str] = ()) -> str:
    text = fields.get(name)
    if not isinstance(text, str) or (choices and text not in choices):
        raise ValueError(f"{name} must be {' or '.join(choices) or 'text'}")
    return text


def _names(fields: dict[str, Any], name: str, fewest: int) -> tuple[str, ...]:
    names = fields.get(name)
    if not isinstance(names, list) or not all(isinstance(each, str) for each in names):
        raise ValueError(f"{name} must be a list of names")
    if not fewest <= len(set(names)) == len(names):
        raise ValueError(f"{name} must hold {fewest} or more names that differ")
    return tuple(names)


def _array(
    fields: dict[str, Any], name: str, shape: tuple[str, ...], sizes: dict[str, int]
) -> Floats:
    """Return an array whose dimensions agree with `sizes`, and add those that are new to it."""
    try:
        values = np.array(fields.get(name), dtype=float)
    except (TypeError, ValueError, OverflowError):
        values = np.array(np.nan)
    if not (np.abs(values) <= _LARGEST).all():
        raise ValueError(f"{name!r:.40} must hold finite numbers")
    fits = all(
        sizes.setdefault(*each) == each[1] for each in zip(shape, values.shape, strict=False)
    )
    if not (fits and values.size and values.ndim == len(shape)):
        raise ValueError(f"{name!r:.40} must be {' by '.join(shape) or 'one number'}")
    return values
