"""How often `groups` finds something once the labels of real subjects are shuffled."""

from pathlib import Path

import numpy as np
from threadpoolctl import threadpool_limits

from benchmarks.console import data_folder, print_table
from hsaudio import analyze, load
from hsaudio.learn.group_report import group_report
from hsaudio.learn.groups import Grouping, grouping_of
from hsaudio.learn.labels import Labelled, Labels
from hsaudio.learn.measures import subject_values
from hsaudio.model import Table

_RUNS, _SUBJECTS = 500, 60
_SIZES = ((3, 57), (5, 55), (30, 30), (50, 7, 3))
_ANALYSES = ("summary", "beats")


def _grouping(paths: list[Path], sizes: tuple[int, ...]) -> Grouping:
    names = np.repeat(np.arange(len(sizes)), sizes).astype(str).tolist()
    rows = (Labelled(path, str(path), name) for path, name in zip(paths, names, strict=True))
    return grouping_of(Labels("grade", tuple(rows), ()))


def _share_with_a_finding(tables: dict[Path, Table], sizes: tuple[int, ...]) -> str:
    rng, grouping = np.random.default_rng(0), _grouping([*tables], sizes)
    measures, found = subject_values(grouping, tables), 0
    for _ in range(_RUNS):
        order = rng.permutation(_SUBJECTS)
        shuffled = {name: values[order] for name, values in measures.items()}
        found += bool(group_report(grouping, shuffled).table.flagged)
    return f"{found / _RUNS:.1%}"


def main() -> None:
    """Print the share of runs with a corrected p under 0.05, on one recording per subject."""
    paths = sorted(data_folder(__doc__, "valid/").glob("valid/circor/*_MV.flac"))[:_SUBJECTS]
    rows = []
    for name in _ANALYSES:
        tables = {path: analyze(name, load(path)).table for path in paths}
        rows.append([f"`{name}`", *(_share_with_a_finding(tables, sizes) for sizes in _SIZES)])
    print_table(["Analysis", *(" against ".join(map(str, sizes)) for sizes in _SIZES)], rows)


if __name__ == "__main__":
    with threadpool_limits(1):
        main()
