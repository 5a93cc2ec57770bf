"""A finding in words."""

from hsaudio.plugin import Finding


def sentence(subject: str, finding: Finding) -> str:
    """Return the verdict on a subject such as "An S3", with who gave it if a person did."""
    if finding.verdict == "unknown":
        said = f"cannot be judged: {finding.reason}"
    elif finding.verdict == "absent":
        said = "is not heard"
    else:
        said = f"is heard {in_how_many(finding)}".strip()
    return f"{subject} {said}{f' ({who_decided(finding)})' if finding.decision else ''}."


def in_how_many(finding: Finding) -> str:
    """Return in how many beats it sounds, if that is known."""
    return f"in {len(finding.marks)} of {len(finding.evidence)} beats" if finding.marks else ""


def who_decided(finding: Finding) -> str:
    """Return "confirmed by Kim" or "decided by Kim"; nothing for a detector's verdict."""
    if not (decision := finding.decision):
        return ""
    verb = "confirmed" if decision.proposed == finding.verdict else "decided"
    return f"{verb} by {decision.name}"
