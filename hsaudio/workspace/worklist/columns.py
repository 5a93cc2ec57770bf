"""The columns that a work list has of its own, whichever analyses add theirs."""

from hsaudio.model import Column

REVIEW = Column("review")
RECORDING = Column("recording")
SUBJECT = Column("subject")
SITE = Column("site")
RECORDED = Column("recorded")
ANNOTATOR = Column("annotator", heading="by")
NOTES = Column("notes")
STORED = (REVIEW, RECORDING, SUBJECT, SITE, RECORDED, ANNOTATOR, NOTES)

LENGTH = Column("duration_s", 1, heading="length")
DOUBT = Column("doubt", 2)
DISAGREEMENT = Column("disagreement", 0, heading="differ")
AGREEMENT = Column("agreement", 2, heading="F1")
FINDINGS = Column("findings")
THEIR_REVIEW = Column("their_review", heading="theirs")
THEIR_NOTES = Column("their_notes")
OF_OTHER_SIDE = (DISAGREEMENT, AGREEMENT, THEIR_REVIEW, THEIR_NOTES)
MEASURED = (LENGTH, DOUBT, FINDINGS, *OF_OTHER_SIDE)

# An analysis that has a column of this name sets the doubt.
CONFIDENCE = "mark_confidence"
# How an analysis speaks of a finding. Those that are present are gathered in one column.
VERDICTS = PRESENT, UNKNOWN, ABSENT = "present", "unknown", "absent"
