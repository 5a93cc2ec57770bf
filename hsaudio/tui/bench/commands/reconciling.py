"""Ruling on the differences from a reference or a colleague's marks."""

from typing import TYPE_CHECKING

from hsaudio.tui.bench.commands.group import Group
from hsaudio.tui.bench.commands.moving import step_round
from hsaudio.tui.bench.commands.reviewing import has_proposal
from hsaudio.tui.bench.state.bench import Bench
from hsaudio.workspace.annotating import editing
from hsaudio.workspace.document import Document

if TYPE_CHECKING:
    from hsaudio.workspace.reconciling.differences import Difference

group = Group("Reconciling")
_NAMES = {"auto": "the proposal", "reference": "the reference"}


@group.key("g")
def next_disagreement(bench: Bench, document: Document) -> None:
    """Next difference."""
    _visit(bench, document, 1)


@group.key("G")
def previous_disagreement(bench: Bench, document: Document) -> None:
    """Previous difference."""
    _visit(bench, document, -1)


@group.key("T")
def take_theirs(bench: Bench, document: Document) -> None:
    """Take theirs, and go on."""
    _settle(bench, document, takes_theirs=True)


@group.key("O")
def keep_mine(bench: Bench, document: Document) -> None:
    """Keep your own, and go on."""
    _settle(bench, document, takes_theirs=False)


def _settle(bench: Bench, document: Document, *, takes_theirs: bool) -> None:
    """Rule on the differences in the selection or the one at the cursor; without one, show one."""
    from hsaudio.workspace.reconciling import differences

    rule = differences.take_theirs if takes_theirs else differences.keep_mine
    if document.annotation.proposal and (chosen := _chosen(document)):
        if not bench.reconcile():
            return
        bench.edit(editing.together(rule(document.annotation, each) for each in chosen))
        bench.show(document.view.unselected())
        if document.annotation.save_error:
            return
        if _chosen(document):  # two may lie in one place
            _describe(bench, document)
            return
    _visit(bench, document, 1)


def _chosen(document: Document) -> list["Difference"]:
    view, found = document.view, document.differences
    if selection := view.selection:
        parts = (part for each in found for part in each.parts)
        return [part for part in parts if selection[0] <= part.time_s <= selection[1]]

    def distance_s(difference: "Difference") -> float:
        return min(abs(part.time_s - view.cursor_s) for part in difference.parts)

    nearest = sorted(found, key=distance_s)[:1]
    return [each for each in nearest if distance_s(each) <= document.reach_s]


def _visit(bench: Bench, document: Document, direction: int) -> None:
    if not has_proposal(bench, document):
        return
    bench.show(document.view.unselected())
    if step_round(bench, document, [each.time_s for each in document.differences], direction):
        _describe(bench, document)
    elif tags := document.tag_differences:
        names, form = ", ".join(tag.name for tag in tags), bench.key_for("findings")
        bench.say(f"{form} settles the tags in which {_name(document)} differs: {names}.")
    else:
        onward = bench.key_for("done")
        bench.say(f"No difference from {_name(document)} is left. {onward} finishes this file.")


def _describe(bench: Bench, document: Document) -> None:
    (here,), found = _chosen(document), document.differences
    place, what = f"{found.index(here) + 1}/{len(found)}", here.describe(_name(document))
    take, keep = bench.key_for("take_theirs"), bench.key_for("keep_mine")
    bench.say(f"{place} {what}. {take} takes theirs, {keep} keeps yours.")


def _name(document: Document) -> str:
    return _NAMES.get(document.other_name, document.other_name)
