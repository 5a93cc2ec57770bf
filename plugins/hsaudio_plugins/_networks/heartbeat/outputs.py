"""Which column of the heartbeat network's output means what. All are logits."""

SOUNDS = ("s3", "s4", "click", "other")  # The last is a friction rub or a mechanical valve.
DESCRIPTORS = {
    "timing": ("early", "mid", "late", "throughout"),
    "shape": ("crescendo", "decrescendo", "diamond", "plateau"),
    "pitch": ("low", "medium", "high"),
}

PHASE = slice(0, 4)  # S1, systole, S2 or diastole, if there is a heart
HEART = 4  # A heart can be heard.
DOUBT = 5  # A clinician would find the sound too poor to judge.
MURMUR = 6  # The systoles, or the diastoles, that this frame is one of hold a murmur.
WORDS = {"timing": slice(7, 11), "shape": slice(11, 15), "pitch": slice(15, 18)}  # for that murmur
HAS = {"s3": 18, "s4": 19, "click": 20, "s2_split": 21, "other": 26}  # The beats around hold this.
NOW = {"murmur": 22, "s3": 23, "s4": 24, "click": 25, "other": 27}  # This sounds in this frame.
AUDIBLE = 28  # No noise is loud enough to hide a heart sound in this frame.
GRADES = {"grade_2": 29, "grade_3": 30}  # A systolic murmur has at least this grade of six.
OUTPUTS = 31
