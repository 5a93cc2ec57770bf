"""Whose work a person sees in a record, and where their changes go."""

from dataclasses import dataclass, replace

from hsaudio.model.tags import CONDITIONS
from hsaudio.store.sidecar import AGREED, Sidecar, layer_name

UNNAMED = "unnamed"


@dataclass(frozen=True)
class Annotator:
    """The person at work. `name` may be empty.

    `owns_unnamed` says that the name is the account's own, so work done without one is theirs.
    `reconciles_with` names the layer that they set their work against. `reads` names the one
    layer that is wanted, only to be read.
    """

    name: str = ""
    owns_unnamed: bool = False
    is_blind: bool = False
    reconciles_with: str = ""
    reads: str = ""

    def work_in(self, record: Sidecar) -> Sidecar:
        """Return the agreed layer if they have a part in it, else their own work."""
        names = record.work_names()
        record = replace(record, party=self.name and layer_name(self.name))
        if self.reads:
            work = work_by_name(record).get(self.reads) or record.of(self.reads)
            return replace(work, party=self.reads)
        if self.is_blind:
            return self._own(record, names)
        if AGREED in names and (not self.name or record.party in record.parties.read()):
            return record.of(AGREED)
        own = self._own(record, names)
        if self.reconciles_with and self.reconciles_with in other_layers(own):
            return agreed_from(own)
        return own

    def _own(self, record: Sidecar, names: list[str]) -> Sidecar:
        if self.name:
            signs_as = {record.party, *[UNNAMED] * self.owns_unnamed}
            if record.party in names:
                return record.of(record.party)
            if signatures := _signatures(record):
                return record if signs_as & signatures else record.of(record.party)
            # A segmenter may have been chosen, or the posture tagged, though nothing was marked.
            has_start = record.auto.read() or record.manual.read().tags
            return replace(record, work=record.party, origin="" if has_start else None)
        if self.is_blind or not names or record.has_work():
            return record
        # Named work changes only under its name, so what is shown here is copied if it is edited.
        first = next((name for name in names if record.of(name).has_work()), None)
        return replace(record, origin=first)


def agreed_from(own: Sidecar) -> Sidecar:
    """Return the agreed layer, which starts as a copy of one's own work."""
    if AGREED in own.work_names():
        return own.of(AGREED)
    return own if own.work == AGREED else replace(own, work=AGREED, origin=own.shown)


def work_by_name(record: Sidecar) -> dict[str, Sidecar]:
    """Return everybody's work in a record, and the agreed layer, by their layers' names."""
    named = {name: record.of(name) for name in record.work_names()}
    works = {name: work for name, work in named.items() if work.has_work()}
    if signatures := _signatures(first := record.of("")):
        works = dict.fromkeys(sorted(signatures - named.keys()) or [UNNAMED], first) | works
    return works


def all_layers(record: Sidecar) -> set[str]:
    """Return the names of everybody's work and of the imported layers."""
    return {*work_by_name(record), *record.layer_names()}


def whose_work(sidecar: Sidecar) -> tuple[str, ...]:
    """Return a warning if, for want of a name, one of several annotators' work is shown."""
    if sidecar.work or sidecar.party or len(works := work_by_name(sidecar)) < 2:
        return ()
    shown = [name for name, work in works.items() if work.work == sidecar.shown]
    if not shown or len(shown) == len(works):
        return ()
    return (f"it has the layers {', '.join(works)}; without a name, {shown[0]} is used",)


def work_passed_over(sidecar: Sidecar) -> tuple[str, ...]:
    """Return a warning if a result leaves out others' work that the user may have meant."""
    if sidecar.party and not sidecar.has_work() and (names := ", ".join(work_by_name(sidecar))):
        return (f"{sidecar.party} has not worked on it; the layers {names} are not used",)
    return whose_work(sidecar)


def hidden_work(sidecar: Sidecar, name: str) -> tuple[str, ...]:
    """Return a warning if an imported layer has the name of work that was done here."""
    if name in sidecar.layer_names() and sidecar.of(name).has_work():
        return (f"the imported layer {name} hides the work that was done here under that name",)
    return ()


def other_layers(own: Sidecar) -> list[str]:
    """Return the names of the imported layers, and of all work but this."""
    others = (name for name, work in work_by_name(own).items() if work.work != own.shown)
    return sorted({*own.layer_names(), *others})


def _signatures(first: Sidecar) -> set[str]:
    """Return who had a hand in the work that lies in a record's own folder.

    Before annotators had folders, everybody's work went there.
    """
    damage: list[str] = []
    details, manual = first.details.read(damage.append), first.manual.read(damage.append)
    names = {mark.annotator for mark in manual.marks if mark.span not in manual.unchecked}
    names.update(tag.annotator for tag in manual.tags if tag.name not in CONDITIONS)
    if details.review != "new" or damage:
        names.add(details.annotator)
    return {layer_name(name) if name else UNNAMED for name in names}
