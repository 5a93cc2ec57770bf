"""The form in which a person confirms or changes each finding, and sets their other tags."""

from collections.abc import Mapping
from dataclasses import replace

from hsaudio.model import Assessment, HsaudioError
from hsaudio.model.tags import CONDITIONS, by_name
from hsaudio.tui.bench.state.bench import Bench
from hsaudio.tui.kit.form import Field, Form
from hsaudio.workspace.annotating.tagging import TagKind, checked_values, tag_edit, tag_kinds
from hsaudio.workspace.document import Document


def ask_for_findings(bench: Bench, document: Document, assessment: Assessment) -> None:
    """Open the form. It starts from the person's tags, and else from what is shown as heard."""
    try:
        kinds = tag_kinds(bench.services.workspace, assessment.kinds)
    except HsaudioError as error:
        bench.services.tell(error, "error")
        return
    annotation, proposed = document.annotation, _proposed(assessment)
    own = {name: tag.value for name, tag in by_name(annotation.manual.tags).items()}
    differences = document.tag_differences
    theirs = by_name(differences)
    # A posture is no finding, so it takes up a line only where there is one to correct or compare.
    stated = {*own, *theirs}
    kinds = [kind for kind in kinds if kind.name not in CONDITIONS or kind.name in stated]
    for name in sorted(theirs.keys() - {kind.name for kind in kinds}):  # from their own config
        kinds.append(TagKind(name, name, (theirs[name].value,)))
    shown = _starting_values(kinds, _heard(assessment) | own)

    def remark(name: str) -> str:
        if name in theirs:
            return f"{document.other_name}: {theirs[name].value}"
        if name in own:
            is_overruled = proposed.get(name, own[name]) != own[name]
            return f"auto: {proposed[name]}" if is_overruled else "yours"
        return "proposed" if name in proposed else "marked" if shown[name] else ""

    def save(changes: dict[str, str]) -> None:
        values = shown | checked_values(kinds, changes)
        confirmed = {name for name, value in values.items() if proposed.get(name) == value}
        declined = frozenset(tag for tag in differences if values.get(tag.name) != tag.value)
        if differences and not bench.reconcile():
            return
        if edit := replace(tag_edit(annotation.manual, values, confirmed), declined=declined):
            bench.edit(edit)
            bench.say(
                bench.message or f"Your findings are saved; {bench.key_for('undo')} undoes this."
            )

    fields = [_field(kind, shown[kind.name], remark(kind.name)) for kind in kinds]
    title = (
        "Your findings" if annotation.is_blind else "Your findings: enter confirms what is shown"
    )
    bench.services.window.open(Form(bench.services, title, fields, save), lambda _: bench.changed())


def _field(kind: TagKind, value: str, remark: str) -> Field:
    # A value that the config no longer offers is kept until the person changes it.
    choices = tuple(dict.fromkeys((*kind.choices, value, ""))) if kind.choices else ()
    label = f"  {kind.title}" if kind.implies else kind.title
    return Field(kind.name, value, choices, label=label, remark=remark)


def _heard(assessment: Assessment) -> dict[str, str]:
    """Return each verdict, with its details. Nobody is asked to confirm a detector's doubt."""
    values = {}
    for kind, finding in assessment.items():
        if finding.verdict != "unknown":
            values[kind.name] = kind.word(finding.verdict)
        for name, choices in kind.details.items():
            if finding.verdict == "present" and (value := finding.descriptors.get(name)) in choices:
                values[name] = str(value)
    return values


def _proposed(assessment: Assessment) -> dict[str, str]:
    """Return what the detectors say themselves, as far as a person's decisions leave it known."""
    values = _heard(assessment)
    for kind, finding in assessment.items():
        if finding.decision:
            for name in (kind.name, *kind.details):
                values.pop(name, None)
            if finding.decision.proposed != "unknown":
                values[kind.name] = kind.word(finding.decision.proposed)
    return values


def _starting_values(kinds: list[TagKind], known: Mapping[str, str]) -> dict[str, str]:
    def applies(kind: TagKind) -> bool:
        return not kind.implies or known.get(kind.implies.name) == kind.implies.value

    return {kind.name: known.get(kind.name, "") if applies(kind) else "" for kind in kinds}
