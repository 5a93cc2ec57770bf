"""Colours for a white page, after Okabe and Ito: they stay apart under colour blindness."""

from hsaudio.model import Label

INK, MUTED, RULE, FLAGGED = "#1c1f28", "#5b6275", "#c9cdd8", "#b45309"
SERIES_INKS = ("#0072b2", "#e69f00", "#009e73", "#cc79a7", "#d55e00", "#56b4e9")
LABEL_INKS: dict[Label, str] = {
    "S1": "#0072b2",
    "S2": "#c25400",
    "S3": "#008561",
    "S4": "#008561",
    "click": "#7a52c7",
    "murmur": "#b5488a",
    "noise": MUTED,
    "note": MUTED,
}
