from dataclasses import replace

import numpy as np
import pytest
from sklearn.metrics import cohen_kappa_score

from hsaudio.formats.labels import Handover, LabelFile
from hsaudio.model import Mark, Marks
from hsaudio.model.tags import Tag
from hsaudio.workspace.scoring.pooled_tables import label_table, tag_table
from hsaudio.workspace.scoring.scored import Scored


def rows(true, found, annotated=None):
    sides = LabelFile(Marks(true), annotated=annotated), LabelFile(Marks(found))
    table = label_table({"": [("one", Scored.of(*sides, 0.06, 10))]})
    return {row["label"]: row for row in table.records()}


def test_murmurs_pair_by_overlap_and_give_their_onset_and_offset_errors():
    true = [Mark(1, 1.3, "murmur"), Mark(2, 2.3, "murmur"), Mark(3, 3.3, "murmur")]
    found = [Mark(1.01, 1.1, "murmur"), Mark(1.97, 2.3, "murmur"), Mark(5, 5.3, "murmur")]
    row = rows(true, found)["murmur"]
    expected = {"f1": 2 / 3, "onset_error_ms": 20, "onset_bias_ms": -10, "offset_bias_ms": -100}
    assert {name: row[name] for name in expected} == pytest.approx(expected)
    times_s = np.arange(0.0005, 10, 0.001)
    covered = (
        np.any([(mark.start_s < times_s) & (times_s < mark.end_s) for mark in side], axis=0)
        for side in (true, found)
    )
    assert row["kappa"] == pytest.approx(cohen_kappa_score(*covered))


def test_points_have_no_kappa_or_edges_and_notes_must_read_alike():
    found = rows(
        [Mark(1, 1.06, "S3"), Mark(2, 2, "note", text="Cough"), Mark(3, 3, "note", text="cry")],
        [Mark(1.03, 1.03, "S3"), Mark(2, 2, "note", text="cough"), Mark(3, 3, "note", text="rub")],
    )
    assert [found["S3"][name] for name in ("f1", "kappa", "onset_error_ms")] == [1, None, None]
    assert found["note"]["f1"] == 0.5


def test_a_state_table_is_not_held_to_labels_that_it_cannot_have():
    sound = Mark(1, 1.1, "S1")
    found = rows([sound], [sound, Mark(1.1, 1.3, "murmur"), Mark(7, 7.1, "S1")], ((1, 2),))
    assert {label: (row["f1"], row["kappa"]) for label, row in found.items()} == {"S1": (1, 1)}


def test_only_the_same_proposal_on_both_sides_is_untouched():
    proposed = [Mark(at, at + 0.1, "S1", source="learned") for at in range(4)]
    other = [*proposed[:2], replace(proposed[2], source="placed"), replace(proposed[3], end_s=3.09)]
    assert rows(proposed, other)["S1"]["untouched_share"] == 0.5


def test_a_tag_is_scored_where_both_sides_set_it():
    def side(value, confirmed=False):
        tags = [Tag("comment", "x"), *[Tag("s3", value or "-", confirmed=confirmed)] * bool(value)]
        return LabelFile(Marks(), handover=Handover(tags=tuple(tags)))

    first, second = [*"yyyynnnnnn", "y"], [*"yyYnnnnnny", ""]
    cases = [
        (str(at), Scored.of(side(one, at < 2), side(other, at < 3), 0.06, None))
        for at, (one, other) in enumerate(zip(first, second, strict=True))
    ]
    (row,) = tag_table(cases).records()
    assert [*row.values()][:5] == ["s3", 10, 1, 0.2, 0.8]
    assert row["kappa"] == pytest.approx(cohen_kappa_score(first[:10], [*"yyynnnnnny"]))
    assert row["kappa_low"] < row["kappa"] < row["kappa_high"]
