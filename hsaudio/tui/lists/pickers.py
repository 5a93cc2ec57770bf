"""The dialogs that choose a work list's order and its filter."""

from collections import Counter
from collections.abc import Collection, Iterator, Sequence

from hsaudio.formats.files import counted
from hsaudio.model import Column
from hsaudio.render.cells import format_cell, heading
from hsaudio.store.sidecar import REVIEW_STATES
from hsaudio.tui.kit.search import Entry, Search
from hsaudio.tui.kit.services import Services
from hsaudio.workspace.worklist import columns as own
from hsaudio.workspace.worklist.filtering import term_for
from hsaudio.workspace.worklist.ordering import Order, first_words
from hsaudio.workspace.worklist.rows import Row

_MOST_VALUES_OFFERED = 8
_LONGEST_TERM = 32
_WORST_FIRST = {
    own.DOUBT: "No marks first, then the least sure",
    own.DISAGREEMENT: "The most open differences from the other side first",
    own.AGREEMENT: "The lowest F1 against the other side first",
}


def order_picker(
    services: Services, columns: Sequence[Column], rows: Collection[Row], order: Order | None
) -> Search[str]:
    """Return the dialog that gives the name of a column to sort by."""
    entries = []
    for column in sorted(columns, key=lambda column: column not in _WORST_FIRST):
        words = first_words(rows, column)
        usual = f'"{words[0]}" first' if words else "The lowest first"
        sentence = _WORST_FIRST.get(column) or (
            "From A to Z" if column in own.STORED and column != own.REVIEW else usual
        )
        if order and order.column == column.name:
            sentence = "Turn the order round"
        entries.append(Entry("", column.name, _with_heading(column, sentence), column.name))
    return Search(services, "Sort by", entries)


def filter_picker(
    services: Services, columns: Sequence[Column], rows: Collection[Row]
) -> Search[str]:
    """Return the dialog that gives a term for the search line, whole or still without a number."""
    reviews = Counter(row.values.get(own.REVIEW.name) for row in rows)
    to_do = f"{own.REVIEW.name}=new,started"
    states = [(to_do, f"{_counted(reviews['new'] + reviews['started'])} still to do")]
    states += [
        (term_for(own.REVIEW, state), _counted(reviews[state]))
        for state in REVIEW_STATES
        if reviews[state]
    ]
    others = [column for column in columns if column not in (own.REVIEW, own.RECORDING, own.NOTES)]
    groups = {
        "State": states,
        "Word": [term for column in others for term in _word_terms(column, rows)],
        "Number": [term for column in others for term in _number_terms(column, rows)],
    }
    entries = [
        Entry(group, term, sentence, term)
        for group, terms in groups.items()
        for term, sentence in terms
        if len(term) <= _LONGEST_TERM
    ]
    return Search(services, "Show only", entries)


def _number_terms(column: Column, rows: Collection[Row]) -> Iterator[tuple[str, str]]:
    values = [row.values.get(column.name) for row in rows]
    if column.name == own.CONFIDENCE:  # it is the doubt
        return
    if numbers := [value for value in values if type(value) in (int, float) and value is not None]:
        low, high = (format_cell(limit(numbers), column) for limit in (min, max))
        for sign, word in (("<", "Below"), (">", "Above")):
            yield column.name + sign, f"{word} a number from {low} to {high}"


def _word_terms(column: Column, rows: Collection[Row]) -> Iterator[tuple[str, str]]:
    values = [row.values.get(column.name) for row in rows]
    if column == own.FINDINGS:
        values = [part for value in values if isinstance(value, str) for part in value.split(", ")]
    counts = Counter(value for value in values if isinstance(value, str | bool))
    if column != own.FINDINGS:
        del counts[""]
    if len(counts) <= _MOST_VALUES_OFFERED or column == own.FINDINGS:
        for value, count in counts.most_common():
            yield term_for(column, value), _counted(count)


def _with_heading(column: Column, sentence: str) -> str:
    return f"{sentence} ({heading(column)})" if column.heading else sentence


def _counted(count: int) -> str:
    return counted(count, "recording")
