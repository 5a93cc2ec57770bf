import numpy as np
import pytest
import soundfile
from scipy.io import savemat

from hsaudio.model import InputError
from training.corpus import read_corpus
from training.prepare import SPLIT, prepare

SOUND = np.random.default_rng(0).integers(-9000, 9000, 50_000, np.int16)
STATES = [(1, "diastole"), (201, "S1"), (401, "systole"), (801, "(N"), (1001, "S2"), (1201, "N)")]
STATES += [(1601, "S1"), (1801, "systole"), (41001, "S2"), (41201, "diastole")]


@pytest.fixture
def downloads(tmp_path):
    """Small imitations of both layouts, and a split that leaves one recording out."""
    states = tmp_path / "cinc/annotations/hand_corrected/training-b_StateAns"
    for folder in (states, *(tmp_path / n for n in ("circor/training_data", "cinc/training-b"))):
        folder.mkdir(parents=True)
    sheet = "Patient ID,Murmur,Murmur locations,Additional ID\n7,Present,MV,nan\n8,Absent,nan,nan\n"
    (tmp_path / "circor/training_data.csv").write_text(sheet)
    for name in ("7_MV", "8_AV", "8_PV"):
        soundfile.write(tmp_path / f"circor/training_data/{name}.wav", SOUND, 4000)
        (tmp_path / f"circor/training_data/{name}.tsv").write_text("0\t0.1\t1\n")
    soundfile.write(tmp_path / "cinc/training-b/b0001.wav", SOUND, 2000)
    savemat(states / "b0001_StateAns.mat", {"state_ans": np.array(STATES, dtype=object)})
    (tmp_path / "train.txt").write_text("7_MV\nb0001\n")
    (tmp_path / "valid.txt").write_text("8_AV\n")
    return tmp_path / "circor", tmp_path / "cinc", tmp_path / "data", tmp_path


def test_the_downloads_become_a_corpus(downloads):
    prepare(*downloads)
    child, adult = read_corpus(downloads[2] / "train")
    assert (child.murmur, adult.source) == (True, "cinc-b")
    assert np.array_equal(soundfile.read(adult.path, dtype="int16")[0], SOUND[:40_000])
    assert adult.states_at(np.array([0.05, 0.15, 0.3, 0.55, 0.85, 19])).tolist() == [
        0,
        1,
        2,
        0,
        1,
        0,
    ]
    assert [entry.path.stem for entry in read_corpus(downloads[2] / "valid")] == ["8_AV"]


def test_a_missing_annotation_is_named(downloads):
    next(downloads[1].rglob("*.mat")).unlink()
    with pytest.raises(InputError, match="b0001_StateAns"):
        prepare(*downloads)


def test_no_subject_is_in_both_parts_of_the_split():
    train, valid = (
        {name.split("_")[0] for name in (SPLIT / f"{part}.txt").read_text().split()}
        for part in ("train", "valid")
    )
    assert len(valid) > 100
    assert not train & valid
