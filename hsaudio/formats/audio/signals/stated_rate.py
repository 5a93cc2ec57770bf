"""The sample rate that a header states, among the other numbers there."""

import re

from hsaudio.formats.audio.signals.roles import role_of
from hsaudio.formats.audio.signals.timing import named_unit_s

_PLAIN_NAME = r"sampl(e|es|ing)?[ _.-]?(rate|freq(uency)?)|abtastrate|srate|sfreq|fsamp"
# "Sr." is a senior, or a serial number.
_SHORT_NAME = r"fs|sr(?!\.|\W*no\b)"
_VAGUE_NAME = r"^\W*(rate|freq(uency)?)"
RATE_NAME = re.compile(
    rf"(?<![a-z])({_PLAIN_NAME}|{_SHORT_NAME}|{_VAGUE_NAME})(?![a-z])", re.IGNORECASE
)
_NUMBER = r"(?P<value>\d{1,3}[ '’\u00a0\u202f]\d00\b|\d+(?:[.,]\d+)?(?:e[-+]?\d+)?)"
_VALUE = rf"(?P<before>\D{{0,20}}?){_NUMBER} ?(?P<after>[a-zμ]*)"
_STEP_NAME = r"interval|delta[ _]?[xt]|\bdt\b|sampl(e|ing)[ _]?period"
# Each with whether it gives the step between two samples. The surest come first.
_STATEMENTS = tuple(
    (re.compile(pattern, re.IGNORECASE), is_step)
    for pattern, is_step in (
        (rf"(?<![a-z])({_PLAIN_NAME})(?![a-z]){_VALUE}", False),
        (rf"(?<![a-z])({_SHORT_NAME})(?![a-z]){_VALUE}", False),
        (rf"(?<!\d)(?P<before>){_NUMBER} ?(?P<after>k?)(samples/s|sps)", False),
        (rf"{_VAGUE_NAME}(?![a-z]){_VALUE}", False),
        (rf"({_STEP_NAME}){_VALUE}", True),
        (rf"(?<!\d)(?P<before>){_NUMBER} ?(?P<after>[a-z]+)/sample", True),
        (rf"^\W*(?P<before>){_NUMBER} ?(?P<after>k?)hz\W*$", False),
    )
)
_OTHER_UNIT = re.compile(r"[mμu]?v|volts?|bits?|bpm|k?pa", re.IGNORECASE)


def stated_rate_hz(text: str) -> float | None:
    """Return the rate in a line such as "# Sampling Rate (Hz):= 2000" or "Interval=0.5 ms".

    The sound's own line counts before an ECG's. Equally sure lines that disagree give none.
    """
    rates_hz: dict[tuple[int, int], set[float]] = {}
    for line in text.split("\n"):
        for doubt, (pattern, is_step) in enumerate(_STATEMENTS):
            begin = 0
            for found in pattern.finditer(line):
                role, begin = role_of(line[begin : found.start("value")]), found.end()
                if rate_hz := _from_step(found) if is_step else _from_rate(found):
                    distance = {"sound": 0, None: 1}.get(role, 2)
                    rates_hz.setdefault((distance, doubt), set()).add(rate_hz)
    surest_hz = rates_hz[min(rates_hz)] if rates_hz else set()
    return surest_hz.pop() if len(surest_hz) == 1 else None


def _from_rate(found: re.Match[str]) -> float | None:
    if _OTHER_UNIT.fullmatch(found["after"]):
        return None
    is_kilo = found["after"].casefold().startswith("k") or "khz" in found["before"].casefold()
    is_grouped = re.fullmatch(r"[1-9]\d?[.,]\d{3}", found["value"])  # 44,100
    return _value(found) * (1000 if is_kilo or is_grouped else 1)


def _from_step(found: re.Match[str]) -> float | None:
    step_s = _value(found) * (named_unit_s(f"{found['before']} {found['after']}".casefold()) or 1)
    return 1 / step_s if step_s else None


def _value(found: re.Match[str]) -> float:
    return float(re.sub(r"[\s'’]", "", found["value"]).replace(",", "."))
