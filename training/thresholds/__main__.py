"""Fit each finding's thresholds to the scores of held-out hearts that do not have it."""

import argparse
import json
from collections.abc import Iterable
from pathlib import Path
from unittest.mock import patch

import numpy as np
from threadpoolctl import threadpool_limits

from hsaudio_plugins._networks.heartbeat import hearing
from hsaudio_plugins._weights.files import MODEL_FOLDER, read_weights
from hsaudio_plugins.detect._gaps import THRESHOLDS
from training.thresholds.cases import Case, held_out, real_cases, scene_cases

# Of the hearts without a finding, these shares may be called present, and other than absent.
# Clinicians themselves disagree on soft systolic murmurs, which are common.
_SHARES, _SYSTOLIC_SHARES = (0.01, 0.04), (0.05, 0.1)


def _scores_without(cases: Iterable[Case], names: Iterable[str]) -> dict[str, list[float]]:
    scores: dict[str, list[float]] = {name: [] for name in names}
    for case in cases:
        for name, finding in case.job.assessment().findings.items():
            if name in scores and case.truth.get(name) is False and finding.score is not None:
                scores[name].append(finding.score)
    return scores


def thresholds(name: str, groups: Iterable[list[float]]) -> dict[str, float]:
    """Return the lowest thresholds that keep to a finding's shares in every group of scores."""
    shares = _SYSTOLIC_SHARES if name == "systolic_murmur" else _SHARES
    limits = np.max([np.quantile(scores, np.subtract(1, shares)) for scores in groups], axis=0)
    present_from, absent_below = limits.round(3).tolist()
    return {"absent_below": absent_below, "present_from": present_from}


def main() -> None:
    """Rewrite thresholds.json, for the findings that it names."""
    parser = argparse.ArgumentParser(prog="python -m training.thresholds", description=__doc__)
    parser.add_argument("data", type=Path, help="the folder that the network was trained on")
    parser.add_argument("--model", type=Path, default=MODEL_FOLDER / "heartbeat.npz")
    parser.add_argument("--scenes", type=int, default=1500)
    parser.add_argument("--output", type=Path, default=THRESHOLDS)
    given = parser.parse_args()
    names, entries = json.loads(THRESHOLDS.read_text(encoding="utf-8")), held_out(given.data)
    weights = read_weights(given.model)
    with threadpool_limits(1), patch.object(hearing, "load_weights", return_value=weights):
        cases = real_cases(entries), scene_cases(given.data, entries, given.scenes)
        groups = [_scores_without(each, names) for each in cases]
    fitted = {name: thresholds(name, [group[name] for group in groups]) for name in names}
    given.output.write_text(text := json.dumps(fitted, indent=2) + "\n", encoding="utf-8")
    print(text)


if __name__ == "__main__":
    main()
