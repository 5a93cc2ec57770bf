"""Two sessions' recordings, site against site."""

from collections.abc import Sequence
from pathlib import PurePath

from hsaudio.plugin import Job, NothingToMeasureError, UsageError

_ROUND_THE_CHEST = ("aortic", "pulmonary", "tricuspid", "mitral", "erb", "carotid", "axilla")


def pairs_by_site(jobs: Sequence[Job]) -> dict[str, tuple[Job, Job]]:
    """Return each site's last take in the first folder and in the second; warn of all others.

    A recording without a site goes by its name.
    """
    folders: dict[PurePath, dict[str, Job]] = {PurePath(j.recording.name).parent: {} for j in jobs}
    if len(folders) != 2:
        raise UsageError(
            f"change takes two recordings, before and after, not {len(jobs)}; or two sessions"
        )
    # The takes are called mitral, mitral-2, ..., mitral-10.
    for job in sorted(jobs, key=lambda job: (len(job.recording.name), job.recording.name)):
        path, site = PurePath(job.recording.name), job.recording.site
        folders[path.parent][site if site and site in _ROUND_THE_CHEST else path.stem] = job
    before, after = folders.values()
    sites = dict.fromkeys([*_ROUND_THE_CHEST, *sorted(before)])
    pairs = {site: (before[site], after[site]) for site in sites if site in before.keys() & after}
    if not pairs:
        raise NothingToMeasureError("the two have no chest site and no name in common")
    paired = {id(job) for pair in pairs.values() for job in pair}
    for job in jobs:
        if id(job) not in paired:
            job.warn("left out: it has no partner, or there is a later take")
    return pairs
