"""What each rule that follows the heartbeat network is worth: the verdicts with and without it."""

import csv
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import AbstractContextManager, nullcontext, suppress
from itertools import product
from math import inf
from pathlib import Path
from unittest.mock import patch

import numpy as np
from threadpoolctl import threadpool_limits

from benchmarks.console import data_folder, print_table
from hsaudio.dsp import band_pass
from hsaudio.formats.audio import read_audio
from hsaudio.model import findings
from hsaudio.plugin import Finding, Job, Mark, Marks, NothingToMeasureError, Rule
from hsaudio.synthetic import Heart, synthesize
from hsaudio_plugins._networks.heartbeat import checks
from hsaudio_plugins._networks.heartbeat.gaps import Gaps
from hsaudio_plugins.detect import _gaps, extra_sounds, murmurs
from training.corpus import Entry
from training.thresholds.cases import Case, held_out, proposed_job, real_cases, scene_cases

Found = Mapping[str, Finding]
Switch = AbstractContextManager[object]

_SCENES, _DECOYS, _HALVED_FROM_S = 500, 90, 18
_SOUNDS = [kind.name for kind in extra_sounds.ExtraSounds.finds]
_NAMES = [*(kind.name for kind in murmurs.Murmurs.finds), *_SOUNDS]


def _switches() -> Iterator[tuple[str, Switch]]:
    """Yield each rule's name, and what turns it off."""

    def giving(owner: object, name: str, value: object) -> Switch:
        return patch.object(owner, name, lambda *_args: value)

    def decided(rule: Rule, score: float) -> str:
        return "present" if score >= rule.present_from else "absent"

    yield "None", nullcontext()
    yield "Too close to call", patch.object(Rule, "verdict", decided)
    yield "Best run", giving(findings, "_best_run", -inf)
    yield "Doubt", giving(_gaps, "_is_doubtful", False)
    yield "Swapped marks", giving(Gaps, "are_swapped", False)
    yield "Keeps time", patch.object(extra_sounds, "_keeping_time", np.isfinite)
    yield "Dull", giving(checks, "are_dull", True)
    yield "Brief", giving(checks, "are_brief", True)


def _titled(folder: Path) -> Iterator[Case]:
    with (folder / "findings.csv").open(encoding="utf-8", newline="") as file:
        for row in csv.DictReader(file):
            truth = {name: row[name] == "present" for name in _NAMES if row[name]}
            yield Case(proposed_job(read_audio(folder / row["recording"])), truth)


def _short_murmurs() -> Iterator[Case]:
    """Yield synthetic hearts whose systole holds a burst of noise too long to be a click."""
    made, rng = synthesize(Heart(noise_db=-30)), np.random.default_rng(0)
    recording, sounds = made.recording, made.marks.of("S1", "S2")
    for after_s, length_s in product((0.03, 0.06, 0.09), (0.07, 0.09, 0.11, 0.13)):
        is_on = np.zeros(len(recording.samples))
        for s1 in sounds.of("S1"):
            is_on[recording.index_at(s1.end_s + after_s) :][: recording.index_at(length_s)] = 1
        hiss = band_pass(is_on * rng.normal(0, 0.15, len(is_on)), recording.rate_hz, 100, 350)
        yield Case(Job(recording.with_samples(recording.samples + hiss), sounds), {"click": False})


def _halves(paths: Sequence[Path]) -> Iterator[Case]:
    for recording in map(read_audio, paths):
        if recording.duration_s > _HALVED_FROM_S:
            for half in np.array_split(recording.samples, 2):
                yield Case(proposed_job(recording.with_samples(half)), {})


def _passing(entries: Sequence[Entry]) -> Iterator[Case]:
    """Yield each recording with a murmur, followed by two without."""
    plain = [entry for entry in entries if entry.murmur is False]
    for index, entry in enumerate(entry for entry in entries if entry.murmur):
        parts = [read_audio(each.path) for each in (entry, *plain[2 * index : 2 * index + 2])]
        joined = np.concatenate([part.samples / part.samples.std() for part in parts]) / 50
        yield Case(proposed_job(parts[0].with_samples(joined)), {"systolic_murmur": True})


def _decoys(cases: Sequence[Case]) -> Iterator[Case]:
    """Yield real hearts with what only resembles an extra sound: a snap, thumps, a short murmur."""
    rng, plain = np.random.default_rng(0), [case for case in cases if not any(case.truth.values())]
    for index, job in enumerate(case.job for case in plain[:_DECOYS]):
        recording, beats = job.recording, [beat for beat in job.beats(at_least=0) if beat.s2]
        s1_s = np.array([beat.s1.centre_s for beat in beats])
        s2_s = np.array([beat.s2.centre_s for beat in beats if beat.s2])
        centres_s, band_hz, width_s = (
            (s2_s + 0.12, (150, 250), 0.015),
            (rng.uniform(0, recording.duration_s, len(beats)), (35, 60), 0.025),
            ((s1_s + s2_s) / 2, (100, 350), 0.045),
        )[index % 3]
        times_s = np.arange(len(recording.samples)) / recording.rate_hz
        swell = sum(np.exp(-(((times_s - at_s) / width_s) ** 2)) for at_s in centres_s)
        added = band_pass(rng.standard_normal(len(times_s)), recording.rate_hz, *band_hz)
        samples = recording.samples + swell * added * recording.samples.std() / added.std()
        yield Case(proposed_job(recording.with_samples(samples)), dict.fromkeys(_SOUNDS, False))


def _swapped(cases: Sequence[Case]) -> Iterator[Case]:
    """Yield those with an extra sound, as a person who took S1 for S2 would mark them."""
    for case in cases:
        truth = {name: case.truth[name] for name in _SOUNDS if name in case.truth}
        if any(truth.values()):
            marks = Marks(
                Mark(*mark.span, "S2" if mark.label == "S1" else "S1")
                for mark in case.job.marks().of("S1", "S2")
            )
            yield Case(Job(case.job.recording, marks), truth)


def _judge(job: Job, audibility: Finding) -> Found:
    if audibility.verdict == "present":
        with patch.object(job, "audibility", lambda: audibility), suppress(NothingToMeasureError):
            return {**murmurs.Murmurs().run(job), **extra_sounds.ExtraSounds().run(job)}
    return dict.fromkeys(_NAMES, Finding("unknown"))


def _tally(cases: Sequence[Case], found: Sequence[Found]) -> Iterator[int]:
    """Yield the count of each verdict where a finding is, and then where it is not."""
    counts = Counter(
        (case.truth.get(name), own[name].verdict)
        for case, own in zip(cases, found, strict=True)
        for name in _NAMES
    )
    return (counts[truth, verdict] for truth in (True, False) for verdict in findings.VERDICTS)


def _reversed(found: Sequence[Found]) -> str:
    halves = zip(found[::2], found[1::2], strict=True)
    pairs = [{one[name].verdict, other[name].verdict} for one, other in halves for name in _NAMES]
    flags = ["absent" in pair for pair in pairs if "present" in pair]
    return f"{sum(flags)} of {len(flags)}"


def _sets(data: Path, entries: Sequence[Entry]) -> Iterator[tuple[str, Sequence[Case]]]:
    yield "Held-out children", (real := [*real_cases(entries)])
    yield "The same, with decoys", [*_decoys(real)]
    yield "A murmur that passes", [*_passing(entries)]
    yield "Teaching recordings", [*_titled(data / "valid" / "hearts")]
    yield "Short synthetic murmurs", [*_short_murmurs()]
    yield "Scenes", (scenes := [*scene_cases(data / "train", entries, _SCENES)])
    yield "Scenes, with S1 and S2 swapped", [*_swapped(scenes)]


def _rows(sets: Iterable[tuple[str, Sequence[Case]]]) -> Iterator[list[str]]:
    for name, cases in sets:
        tallies = {rule: [*_tally(cases, found)] for rule, found in _without_each(cases)}
        for rule, tally in tallies.items():
            if rule == "None" or tally != tallies["None"]:
                yield [name if rule == "None" else "", rule, *map(str, tally)]


def _without_each(cases: Sequence[Case]) -> Iterator[tuple[str, list[Found]]]:
    graded = [(case.job, case.job.audibility()) for case in cases]
    for rule, switch in _switches():
        with switch:
            found = [_judge(*each) for each in graded]
        yield rule, found


def main() -> None:
    """Print both tables. A rule that changes nothing in a set has no row there."""
    data = data_folder(__doc__, "train/ and valid/")
    entries = held_out(data / "train")
    with threadpool_limits(1):
        counts = ("Found", "Missed", "Unsure", "False alarm", "Ruled out", "Not ruled out")
        print_table(("Recordings", "Without", *counts), _rows(_sets(data, entries)))
        halves = _without_each([*_halves([entry.path for entry in entries if entry.findings])])
        print_table(("Without", "Halves reversed"), ([rule, _reversed(f)] for rule, f in halves))


if __name__ == "__main__":
    main()
