import hashlib
import json
import shutil

import pytest

from hsaudio import __version__
from hsaudio.workspace.annotating.annotation import Annotation
from hsaudio.workspace.workspace import Workspace

SEGMENTER = "return Marks([Mark(1, 1.1, 'S1'), Mark(1.3, 1.4, 'S2'), Mark(2, 2.1, 'S1')])"


@pytest.fixture
def own(add_plugin, configure):
    """A segmenter with a model file beside it, as the default."""
    configure('[methods]\nsegmenter = "own"')
    plugin = add_plugin("own", "Segmenter", SEGMENTER, "gain: float = 2.0\nbias: int = 0")
    plugin.with_suffix(".npz").write_bytes(b"weights")
    return plugin


def provenance(result):
    assert result.code == 0, result.err
    return json.loads(result.out)["provenance"]


def test_json_names_the_version_the_methods_and_the_inputs(hsaudio, wav, own):
    found = provenance(hsaudio("analyze", "beats", wav, "--end", 8, "--format=json"))
    assert (found["hsaudio"], found["settings"]["end"]) == (__version__, 8)
    assert [(each["kind"], each["name"]) for each in found["methods"][:2]] == [
        ("analysis", "beats"),
        ("segmenter", "own"),
    ]
    (given,) = found["inputs"]
    assert given["sha256"] == hashlib.sha256(wav.read_bytes()).hexdigest()


def test_each_digest_follows_its_own_content_and_not_its_place(hsaudio, wav, own, tmp_path):
    def method(*flags):
        result = hsaudio("segment", wav, "--bias", 3, "--format=json", *flags)
        return provenance(result)["methods"][0]

    first = method()
    assert first["options"] == {"gain": 2, "bias": 3}
    assert method("--plugin-dir", shutil.copytree(own.parent, tmp_path / "elsewhere")) == first
    own.with_suffix(".npz").write_bytes(b"other weights")
    retrained = method()
    own.write_text(own.read_text() + "\n# edited")
    edited = method()
    assert first["code_sha256"] == retrained["code_sha256"] != edited["code_sha256"]
    assert first["model_sha256"] != retrained["model_sha256"] == edited["model_sha256"]


def test_a_stored_proposal_keeps_the_name_of_the_model_that_made_it(hsaudio, wav, own):
    def analysed():
        return provenance(hsaudio("analyze", "beats", wav, "--format=json"))

    before, workspace = analysed(), Workspace()
    Annotation.of(workspace.library, wav).propose(workspace.proposal(wav).value, chosen=True)
    hsaudio("tag", wav, "s3=present")
    own.with_suffix(".npz").write_bytes(b"other weights")
    after = analysed()
    layer = after["inputs"][0]["layers"]["working"]
    assert layer["stored_proposal"]["model_sha256"] == before["methods"][1]["model_sha256"]
    assert layer["stored_proposal"]["model_sha256"] != after["methods"][1]["model_sha256"]
    assert (before["inputs"][0]["layers"], len(layer["work_sha256"])) == ({"working": {}}, 64)


@pytest.mark.parametrize(
    "call",
    [
        "analyze beats {wav} --format csv",
        "segment {wav}",
        "export {wav}",
        "denoise {wav} --method hum -o {folder}/clean.wav",
        "compare {wav} --method hum",
        "score {wav} {wav} --candidate-layer auto",
    ],
)
def test_other_formats_get_a_file_that_is_never_overwritten_unasked(hsaudio, wav, own, call):
    file = wav.with_name("made.json")
    words = [word.format(wav=wav, folder=wav.parent) for word in call.split()]
    assert hsaudio(*words, "--provenance", file).code == 0
    found = json.loads(file.read_text())
    assert (found["settings"]["command"], found["inputs"][0]["path"]) == (words[0], str(wav))
    assert "exists; --force" in hsaudio(*words, "--provenance", file).err
    assert hsaudio(*words, "--provenance", file, "--force").code == 0
    assert hsaudio(*words, "--provenance", wav, "--force").code != 0


def test_labels_that_are_handed_on_name_no_folder_and_still_import(hsaudio, wav, own, tmp_path):
    hsaudio("export", wav, "-o", labels := tmp_path / "labels.json")
    assert json.loads(labels.read_text())["provenance"]["inputs"][0]["path"] == wav.name
    assert tmp_path.name not in labels.read_text()
    assert hsaudio("import", wav, labels).code == 0
