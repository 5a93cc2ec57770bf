"""Getting other proposals, where the first ones are of no use."""

from hsaudio.formats.files import counted
from hsaudio.model import Beat, Marks
from hsaudio.model.layers import Edit
from hsaudio.plugin.method import Method
from hsaudio.store.sidecar import Proposal
from hsaudio.tui.bench.commands.group import Group
from hsaudio.tui.bench.commands.reviewing import has_proposal
from hsaudio.tui.bench.state.bench import Bench
from hsaudio.workspace.annotating import editing
from hsaudio.workspace.annotating.review import LIKENESS
from hsaudio.workspace.document import Document
from hsaudio.workspace.workspace import Workspace

group = Group("Proposing", propose=True)


@group.key("A")
def mark_anyway(bench: Bench, document: Document) -> None:
    """Have it marked anyway."""
    bench.filling.search(lambda: _insist(bench, document))


async def _insist(bench: Bench, document: Document) -> None:
    if method := await bench.filling.insisting_segmenter(document):
        await _segment(bench, document, method)
    else:
        name, another = bench.filling.segmenter(document).name, bench.key_for("segment_again")
        bench.say(f"The segmenter {name} can do no more. {another} tries another.")


@group.key("P")
def propose_like(bench: Bench, document: Document) -> None:
    """Propose this beat throughout."""
    own = Marks(set(document.marks) - document.annotation.unchecked)
    if (beat := _example(own, document)) is None:
        first, second = bench.key_for("mark_s1"), bench.key_for("mark_s2")
        bench.say(f"First mark one beat: {first} on its S1, and {second} on its S2.")
    elif not _copy_extras(bench, document, beat, own):
        bench.filling.search(lambda: _find_like(bench, document, beat, own))


def _example(own: Marks, document: Document) -> Beat | None:
    """Return the whole beat at the cursor, the person's own before any, or else their nearest."""
    cursor_s = document.view.cursor_s
    nearest = sorted(own.beats(), key=lambda beat: abs(beat.s1.centre_s - cursor_s))
    beats = (own.beat_at(cursor_s), document.beat_at_cursor, *nearest)
    return next((beat for beat in beats if beat and beat.s2), None)


def _copy_extras(bench: Bench, document: Document, beat: Beat, own: Marks) -> bool:
    """If the person added only murmurs or extra sounds to a beat, propose those, and say so."""
    from hsaudio.workspace.annotating.likeness import extras_throughout, marks_of

    marked = marks_of(beat, own)
    sounds = marked.of("S1", "S2")
    extras = Marks(mark for mark in marked if mark not in sounds)
    if not extras or all(mark.source == editing.PLACED for mark in sounds):
        return False
    copies = extras_throughout(beat, extras, document.marks, document.view.duration_s)
    edit = editing.suggest(document.annotation, copies)
    bench.edit(edit)
    proposed = f"Proposed {counted(len(edit.added), 'mark')} in the other beats"
    bench.say(bench.message or f"{proposed}; {bench.key_for('undo')} undoes this.")
    return True


async def _find_like(bench: Bench, document: Document, beat: Beat, own: Marks) -> None:
    from hsaudio.workspace.annotating.likeness import like_beats, marks_of

    task = bench.services.pool.task(like_beats, document.path, marks_of(beat, own), own)
    task.subject = "the search for like beats"
    if found := await bench.background.outcome(document, task):
        proposal = Proposal(LIKENESS, {}, found.value)
        _adopt(bench, document, proposal, editing.make_way(document.annotation))


@group.key("R")
def segment_again(bench: Bench, document: Document) -> None:
    """Run another segmenter."""
    from hsaudio.tui.reports import choose_method

    def segment(method: Method) -> None:
        bench.filling.search(lambda: _segment(bench, document, method))

    choose_method(bench.services, bench.filling.segmenter(document), segment)


async def _segment(bench: Bench, document: Document, method: Method) -> None:
    task = bench.services.pool.task(Workspace.propose, document.path, method)
    if found := await bench.background.outcome(document, task):
        _adopt(bench, document, found.value, Edit())


def _adopt(bench: Bench, document: Document, proposal: Proposal, edit: Edit) -> None:
    annotation, key = document.annotation, bench.key_for
    annotation.choose(proposal, edit)
    bench.marks_changed()
    found = f"Found {counted(len(proposal.marks.beats()), 'beat')}"
    if proposal.method != LIKENESS and (hidden := len(annotation.overruled)):
        found += f", but your edits hide {counted(hidden, 'mark')}. {key('start_over')} starts over"
    elif doubtful := len(annotation.doubtful):
        found += f", with {counted(doubtful, 'doubtful mark')}. {key('next_doubtful')} goes there"
    elif proposal.marks:
        found += f". {key('done')} accepts them"
    bench.say(bench.message or f"{found}; {key('undo')} undoes this.")


@group.key("X")
def start_over(bench: Bench, document: Document) -> None:
    """Start over from the proposals."""
    if not has_proposal(bench, document):
        return
    if document.annotation.apply(editing.start_over(document.annotation)):
        bench.marks_changed()
        undo = bench.key_for("undo")
        bench.say(bench.message or f"S1 and S2 are as proposed again; {undo} brings yours back.")
    else:
        bench.say("S1 and S2 are as proposed already.")
