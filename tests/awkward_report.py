import numpy as np

from hsaudio.model import TIME_AXIS, Axis, Column, Curve, Image, Mark, Plot, Report, Scatter, Table

ODD_TEXT = "[/b] $\\nope$ 心 \x1b[2J\udc80"


def awkward_report():
    """A report with each kind of part, hostile text everywhere, and figures that hold nothing."""
    odd, log = Axis(ODD_TEXT, "µV"), Axis("frequency", "Hz", log=True)
    x, nothing = np.arange(5.0), np.full(5, np.nan)
    table = Table(
        ODD_TEXT,
        [Column("beat"), Column("level_db", 1, heading=ODD_TEXT, trend=True), Column("note")],
        [(1, -3.0, ODD_TEXT), (2, None, ""), (3, 5.0, "long " * 40), (4, 1.0, None)],
        times_s=[0.5, 1.5, 2.5, 3.5],
        summary={"median": {"level_db": 1.0}},
        flagged=[(2, "level_db")],
    )
    series = [
        Curve(ODD_TEXT, x, x - 1, spread=x),
        Curve("_second", x, nothing),
        Scatter("points", x, x, labels=[ODD_TEXT] * 5, times_s=x),
    ]
    return Report(
        table,
        Image(ODD_TEXT, np.outer(x, x), x, x, TIME_AXIS, log, odd),
        Plot(ODD_TEXT, series, odd, log),
        Image("blank", np.full((1, 1), np.nan), [0], [0], odd, log, odd),
        Plot("empty", [], log, odd),
        Plot("flat", [Curve("", [2], [0])], odd, odd),
        Table("no rows", [Column("a")]),
        Table("no columns", []),
        notes=[ODD_TEXT],
        highlights=[Mark(1, 2, "murmur")],
    )
