import json
import pickle
import subprocess
import sys

import numpy as np
import pytest

from hsaudio.learn.classifiers import CLASSIFIERS
from hsaudio.learn.pipeline import Recipe, fit
from hsaudio.learn.saved import Model, read_model, write_model
from hsaudio.model import InputError

RUBBISH = [
    None,
    "text",
    "\x1b[2J",
    [],
    [[]],
    {},
    [1, [2]],
    float("nan"),
    1e300,
    10**400,
    ["a", "a"],
]


@pytest.fixture
def saved(cohort, tmp_path):
    def save(classifier="logistic"):
        examples = cohort(10, 4)
        pipeline = fit(examples, Recipe(classifier=classifier))
        model = Model("kind", examples.classes, "set", tuple("wxyz"), pipeline, {"auroc": 0.9})
        write_model(tmp_path / "model.json", model)
        return tmp_path / "model.json", model, examples

    return save


@pytest.mark.parametrize("name", CLASSIFIERS)
def test_a_model_comes_back_exactly(saved, name):
    path, model, examples = saved(name)
    loaded = read_model(path)
    assert (loaded.classes, loaded.features) == (model.classes, model.features)
    assert loaded.pipeline.threshold == model.pipeline.threshold
    np.testing.assert_array_equal(*(m.pipeline.scores(examples.beats) for m in (model, loaded)))


def test_applying_a_model_imports_neither_scikit_learn_nor_scipy(saved):
    script = (
        "import sys, numpy, pathlib; from hsaudio.learn.saved import read_model;"
        "read_model(pathlib.Path(sys.argv[1])).pipeline.scores([numpy.ones((1, 4))]);"
        "print({'sklearn', 'scipy'} & sys.modules.keys())"
    )
    command = [sys.executable, "-c", script, saved("network")[0]]
    assert subprocess.check_output(command, text=True).strip() == "set()"


@pytest.mark.parametrize("name", ["gaussian-bayes", "either", "network", "centroids", "ranges"])
def test_rubbish_in_any_field_is_refused_or_harmless(saved, name):
    path, _, examples = saved(name)
    fields = json.loads(path.read_bytes())
    damaged = [fields | {key: rubbish} for key in fields for rubbish in RUBBISH]
    for key, good in fields["arrays"].items():
        extremes = [np.full(np.shape(good), value).tolist() for value in (0, 1e30, -1e30)]
        for rubbish in [*RUBBISH, good[1:], [good], *extremes]:
            damaged.append(fields | {"arrays": fields["arrays"] | {key: rubbish}})  # noqa: PERF401
    refusals = []
    for each in damaged:
        path.write_text(json.dumps(each), encoding="utf-8")
        try:
            scores = read_model(path).pipeline.scores(examples.beats)
            assert ((scores >= 0) & (scores <= 1)).all()
        except InputError as error:
            refusals.append(str(error))
    assert len(refusals) > 0.85 * len(damaged)
    assert all(text.startswith(str(path)) and text.isprintable() for text in refusals)


@pytest.mark.parametrize(
    ("content", "reason"),
    [
        (b"", "not a model"),
        (pickle.dumps({"format": "hsaudio-classifier"}), "not a model"),
        (b"[" * 100_000, "not a model"),
        (b'{"format": "hsaudio-classifier", "version": 2}', "version 2.*update"),
        (b'{"format": "hsaudio-classifier", "version": 1}', "damaged model: classes"),
    ],
    ids=["empty", "pickle", "deep", "newer", "bare"],
)
def test_other_files_are_refused(tmp_path, content, reason):
    (tmp_path / "model").write_bytes(content)
    with pytest.raises(InputError, match=reason):
        read_model(tmp_path / "model")
