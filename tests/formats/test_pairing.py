from pathlib import Path
from random import Random

import pytest
from hypothesis import given
from hypothesis import strategies as st

from hsaudio.formats.pairing import (
    Name,
    beyond_doubt,
    distinct_stems,
    pair_by_name,
    recording_names,
)

SOUND, LABELS = Path("/sound"), Path("/labels")


def paired(recordings, labels):
    names = recording_names([SOUND / each for each in recordings], SOUND)
    found = pair_by_name(names, {each: Name.of_file(LABELS / each, LABELS) for each in labels})
    return [found.get(SOUND / each) for each in recordings]


@pytest.mark.parametrize(
    ("recordings", "labels", "partners"),
    [
        ("x/y/a.wav b.wav", "deep/b.tsv A.csv", "A.csv deep/b.tsv"),
        ("x/a.wav y/a.wav", "y/a.csv x/a.csv", "x/a.csv y/a.csv"),
        ("x/a.wav y/a.wav", "y_a.csv", "- y_a.csv"),
        ("x/wav/a.wav y/wav/a.wav", "y/csv/a.csv x/csv/a.csv", "x/csv/a.csv y/csv/a.csv"),
        ("a.wav old/a.wav", "a.csv", "a.csv -"),
        ("x/a.wav y/a.wav", "a.csv", "- -"),
        ("x/a.wav y/a.wav", "x/a.csv z/a.csv", "x/a.csv -"),
        ("a.wav", "x/a.csv y/a.csv", "-"),
        ("a.wav A.wav", "A.csv a.csv", "a.csv A.csv"),
        ("zoe\u0308.wav", "zo\u00eb.csv", "zo\u00eb.csv"),
    ],
)
def test_folders_decide_between_like_names_and_nothing_is_guessed(recordings, labels, partners):
    assert [each or "-" for each in paired(recordings.split(), labels.split())] == partners.split()


@pytest.mark.parametrize("cell", ["a.1", "a.1.aif", "set\\a.1.WAV", "./elsewhere/a.1.wav"])
def test_a_sheet_may_give_any_suffix_and_folder(cell):
    names = recording_names([SOUND / "set/a.1.wav", SOUND / "set/a.wav"], SOUND)
    assert pair_by_name(names, {cell: Name.of_cell(cell)}) == {SOUND / "set/a.1.wav": cell}


@given(
    st.lists(st.lists(st.sampled_from("xy"), max_size=3).map("/".join), unique=True, min_size=1),
    st.randoms(),
)
def test_any_part_of_an_export_finds_its_own_recordings_again(folders, random):
    recordings = [f"{folder or '.'}/a.wav" for folder in folders]
    stems = distinct_stems([SOUND / each for each in recordings])
    exported = [f"{stem}.json" if random.random() < 0.7 else None for stem in stems]
    assert paired(recordings, filter(None, exported)) == exported


def paired_beyond_doubt(recordings, labels, folder=LABELS):
    names = recording_names([SOUND / each for each in recordings], SOUND)
    files = {each: Name.of_file(folder / each, folder) for each in labels}
    found = beyond_doubt(pair_by_name(names, files), names, files)
    return [found.get(SOUND / each) for each in recordings]


@pytest.mark.parametrize(
    ("recordings", "labels", "folder", "partners"),
    [
        ("a.wav x/a.wav", "a.csv", LABELS, "- -"),
        ("a.wav x/a.wav", "a.csv x_a.csv", LABELS, "- x_a.csv"),
        ("x_a.wav y/x/a.wav", "x_a.csv", LABELS, "- -"),
        ("a.wav x/a.wav", "a.csv", SOUND, "a.csv -"),
        ("a.wav x/a.wav", "a.csv x/a.csv", LABELS, "a.csv x/a.csv"),
        ("x/wav/a.wav y/wav/a.wav", "y/csv/a.csv", LABELS, "- y/csv/a.csv"),
    ],
)
def test_a_name_that_another_recording_could_have_given_decides_nothing(
    recordings, labels, folder, partners
):
    found = paired_beyond_doubt(recordings.split(), labels.split(), folder)
    assert [each or "-" for each in found] == partners.split()


def test_no_series_of_exports_comes_back_to_another_recording():
    rng, folders = Random(0), ["", "x/", "y/", "x/x/", "x/y/", "y/x/"]
    every = [f"{folder}{stem}.wav" for folder in folders for stem in ("a", "x_a")]
    for _ in range(1000):
        recordings, owners = rng.sample(every, rng.randint(2, 6)), {}
        for _ in range(rng.randint(1, 3)):
            batch = rng.sample(recordings, rng.randint(1, len(recordings)))
            stems = distinct_stems([SOUND / each for each in batch])
            owners |= {f"{stem}.tsv": each for stem, each in zip(stems, batch, strict=True)}
        for each, file in zip(recordings, paired_beyond_doubt(recordings, owners), strict=True):
            assert file is None or owners[file] == each, (recordings, owners)
