"""Agreement pooled over recordings, with intervals by subject: on labels, tags and segmenters."""

from collections.abc import Iterator, Mapping, Sequence

import numpy as np

from hsaudio.formats.named_files import folded_id
from hsaudio.learn.rank_tests import holm
from hsaudio.learn.resampling import (
    Figure,
    estimates,
    kappa,
    paired_difference,
    share,
    subject_totals,
)
from hsaudio.model import LABELS, Column, Floats, Table
from hsaudio.workspace.scoring.scored import Scored
from hsaudio.workspace.scoring.tallies import Tally

# Each recording's subject, with what was compared in it.
Cases = Sequence[tuple[str, Scored]]
_MOST_VALUES = 16


def _with_interval(name: str, decimals: int, heading: str) -> tuple[Column, ...]:
    stem, unit = (name.removesuffix("_ms"), "_ms") if name.endswith("_ms") else (name, "")
    short = heading.removesuffix(" ms")
    return (
        Column(name, decimals, heading=heading),
        Column(f"{stem}_low{unit}", decimals, heading=f"{short} from"),
        Column(f"{stem}_high{unit}", decimals, heading=f"{short} to"),
    )


_LABEL_COLUMNS = (
    Column("reference_marks", heading="marks"),
    Column("candidate_marks", heading="found"),
    Column("untouched_share", 2, heading="untouched"),
    *_with_interval("f1", 3, "F1"),
    *_with_interval("kappa", 3, "kappa"),
    *_with_interval("onset_error_ms", 1, "onset ms"),
    *_with_interval("offset_error_ms", 1, "offset ms"),
    Column("sensitivity", 3, heading="sens."),
    Column("precision", 3, heading="prec."),
    Column("onset_bias_ms", 1, heading="onset bias"),
    Column("offset_bias_ms", 1, heading="offset bias"),
)
_TAG_COLUMNS = (
    Column("tag"),
    Column("recordings"),
    Column("one_sided", heading="one side"),
    Column("untouched_share", 2, heading="untouched"),
    *_with_interval("agreement", 2, "agree"),
    *_with_interval("kappa", 2, "kappa"),
)
_SEGMENTER_COLUMNS = (
    Column("segmenter"),
    *_with_interval("f1", 3, "F1"),
    *_with_interval("f1_difference", 3, "gain"),
    Column("p"),
    Column("p_holm", heading="Holm's p"),
)


def label_table(by_segmenter: Mapping[str, Cases]) -> Table:
    """Return a row for each label that either side has, and for each segmenter that is named."""
    rows = [
        (label, *[segmenter] * bool(segmenter), *figures)
        for segmenter, cases in by_segmenter.items()
        for label, *figures in _label_rows(cases)
    ]
    columns = [Column("label"), *[Column("segmenter")] * any(by_segmenter), *_LABEL_COLUMNS]
    return Table("Agreement by label", columns, rows)


def _label_rows(cases: Cases) -> Iterator[tuple[object, ...]]:
    for label in LABELS:
        totals = _totals([(subject, each.tallies.get(label)) for subject, each in cases])
        whole = Tally(*totals.sum(axis=0))
        if not (whole.reference or whole.candidate):
            continue
        f1, by_time, onset, offset = estimates(
            totals, _f1, _kappa_by_time, _mean_ms("onset_error_s"), _mean_ms("offset_error_s")
        )
        untouched = _ratio(2 * whole.untouched, whole.reference + whole.candidate)
        yield (
            *(label, round(whole.reference), round(whole.candidate)),
            untouched if any(each.knows_sources for _, each in cases) else None,
            *(*f1, *by_time, *onset, *offset),
            *(_ratio(whole.hits, whole.reference), _ratio(whole.hits, whole.candidate)),
            *(_ratio(1000 * s, whole.timed) for s in (whole.onset_late_s, whole.offset_late_s)),
        )


def tag_table(cases: Cases) -> Table:
    """Return a row for each tag that either side has, over the recordings where both set it."""
    names = sorted({name for _, each in cases for side in each.tags for name in side})
    return Table("Agreement by tag", _TAG_COLUMNS, [_tag_row(name, cases) for name in names])


def segmenter_table(by_segmenter: Mapping[str, Cases]) -> Table:
    """Return each segmenter's F1 on S1 and S2, and its difference from the first one's."""
    totals = {name: _totals([*_sound_tallies(cases)]) for name, cases in by_segmenter.items()}
    first, *others = totals
    compared = {name: paired_difference(totals[first], totals[name], _f1) for name in others}
    raised = dict(zip(others, holm(np.array([p for _, p in compared.values()])), strict=True))
    rows = [(first, *estimates(totals[first], _f1)[0], *[None] * 5)]
    rows += [
        (name, *estimates(totals[name], _f1)[0], *difference, p, raised[name])
        for name, (difference, p) in compared.items()
    ]
    return Table(f"Segmenters against {first}, on S1 and S2", _SEGMENTER_COLUMNS, rows)


def _tag_row(name: str, cases: Cases) -> tuple[object, ...]:
    given = [
        (subject, [side[name] for side in each.tags if name in side]) for subject, each in cases
    ]
    both = [(subject, tags) for subject, tags in given if len(tags) == 2]
    one_sided = sum(len(tags) == 1 for _, tags in given)
    if not both:
        return name, 0, one_sided, *[None] * 7
    codes = np.unique(
        [folded_id(tag.value) for _, tags in both for tag in tags], return_inverse=True
    )
    size, pairs = len(codes[0]), codes[1].reshape(-1, 2)
    if size > _MOST_VALUES:  # free text or a number, for which chance agreement means little
        size, pairs = 2, np.array([(0, one != other) for one, other in pairs])
    confusions = np.eye(size**2)[size * pairs[:, 0] + pairs[:, 1]]
    agreement, beyond_chance = estimates(
        subject_totals(confusions, [subject for subject, _ in both]),
        lambda rows: share(rows[:, :: size + 1].sum(axis=1), rows.sum(axis=1)),
        kappa,
    )
    untouched = np.mean([all(tag.confirmed for tag in tags) for _, tags in both])
    has_kappa = len(codes[0]) <= _MOST_VALUES
    return (
        name,
        len(both),
        one_sided,
        untouched,
        *agreement,
        *(beyond_chance if has_kappa else [None] * 3),
    )


def _sound_tallies(cases: Cases) -> Iterator[tuple[str, Tally]]:
    for subject, each in cases:
        yield from ((subject, each.tallies[label]) for label in ("S1", "S2"))


def _totals(tallies: Sequence[tuple[str, Tally | None]]) -> Floats:
    counts = np.array([tally or Tally() for _, tally in tallies], float)
    return subject_totals(counts, [subject for subject, _ in tallies])


def _field(rows: Floats, name: str) -> Floats:
    return rows[:, Tally._fields.index(name)]


def _f1(rows: Floats) -> Floats:
    return share(2 * _field(rows, "hits"), _field(rows, "reference") + _field(rows, "candidate"))


def _kappa_by_time(rows: Floats) -> Floats:
    return kappa(rows[:, Tally._fields.index("both_s") :])


def _mean_ms(name: str) -> Figure:
    return lambda rows: share(1000 * _field(rows, name), _field(rows, "timed"))


def _ratio(part: float, whole: float) -> float | None:
    return part / whole if whole else None
