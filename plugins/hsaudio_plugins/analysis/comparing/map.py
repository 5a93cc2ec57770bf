"""The two murmur maps of Ahlström (2008).

The first embeds the whole sound in 5 dimensions at 5.5 ms, takes it as a Gaussian, and lays the
recordings out by multidimensional scaling of Bhattacharyya distances. The second takes the mean
S-transform of six beats, 100 by 200, in decibels, stretched so that S2 starts in the middle, and
lays them out by locally linear embedding.
"""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from hsaudio.dsp import resample, rms, to_db
from hsaudio.plugin import (
    Axis,
    Column,
    Floats,
    Job,
    JointAnalysis,
    NothingToMeasureError,
    Plot,
    Report,
    Scatter,
    Table,
    UsageError,
    option,
)
from hsaudio_plugins._features.cycles import RATE_HZ, Cycle, between, cycles
from hsaudio_plugins._features.families import bin_means
from hsaudio_plugins._maths.beats.excerpts import (
    LOWEST_HZ,
    excerpt,
    is_silent,
    with_progress,
    without_noise,
)
from hsaudio_plugins._maths.nonlinear.delay_embedding import embed
from hsaudio_plugins._maths.time_frequency.morlet import s_transform
from hsaudio_plugins.analysis.comparing._maps import (
    bhattacharyya_distances,
    locally_linear_embedding,
    multidimensional_scaling,
)

_FEWEST = 3
_STATE_RATE_HZ = 2000
_DIMENSION, _DELAY = 5, 11  # 5.5 ms
_SHORTEST_S = 0.5
_IMAGE_RATE_HZ = 1000
_IMAGE_HZ = np.geomspace(LOWEST_HZ, 450, 100)
_COLUMNS_PER_HALF = 100
_FLOOR_DB = -40
_BEATS = 6


@dataclass(frozen=True)
class Map(JointAnalysis):
    """Recordings as points, near when they sound alike."""

    question = "For research"
    header = (
        Column("recording"),
        Column("state_space_x", 3, heading="state space x"),
        Column("state_space_y", 3, heading="state space y"),
        Column("time_frequency_x", 3, heading="time-frequency x"),
        Column("time_frequency_y", 3, heading="time-frequency y"),
    )

    neighbours: int = option(10, "Recordings that each is likened to in the second map.", low=2)

    def run(self, jobs: Sequence[Job]) -> Report:
        if len(jobs) < _FEWEST:
            raise UsageError(f"map needs {_FEWEST} recordings or more, not {len(jobs)}")
        maps = {
            "State space": _places(
                jobs,
                _state_covariance,
                # For Gaussians that are close, this distance grows as a squared one does.
                lambda covariances: multidimensional_scaling(bhattacharyya_distances(covariances)),
            ),
            "Time-frequency": _places(
                jobs, _mean_image, lambda images: locally_linear_embedding(images, self.neighbours)
            ),
        }
        names = [job.recording.name for job in jobs]
        rows = zip(names, *np.hstack(list(maps.values())).T, strict=True)
        return Report(
            Table("Map", self.header, rows),
            *_plots(maps, names),
            notes=[
                "Only nearness counts: the axes have no unit, and move as recordings are added."
            ],
        )


def _places(
    jobs: Sequence[Job], describe: Callable[[Job], Floats], lay_out: Callable[[Floats], Floats]
) -> Floats:
    """Return each recording's x and y, which are NaN for one that cannot be described."""
    described = {}
    for index, job in enumerate(with_progress(jobs[0], jobs)):
        try:
            described[index] = describe(job)
        except NothingToMeasureError as reason:
            job.warn(f"left off a map: {reason}")
    places = np.full((len(jobs), 2), np.nan)
    if len(described) >= _FEWEST:
        places[list(described)] = lay_out(np.array(list(described.values())))
    else:
        jobs[0].warn(f"a map is missing: fewer than {_FEWEST} recordings are left for it")
    return places


def _plots(maps: dict[str, Floats], names: list[str]) -> Iterator[Plot]:
    for title, places in maps.items():
        if (shown := np.flatnonzero(np.isfinite(places[:, 0]))).size:
            points = Scatter("recordings", *places[shown].T, labels=[names[at] for at in shown])
            yield Plot(title, [points], Axis("x"), Axis("y"))


def _state_covariance(job: Job) -> Floats:
    """Return the shape of the sound's cloud of states, whatever its level."""
    if job.end_s - job.start_s < _SHORTEST_S:
        raise NothingToMeasureError(f"too short: needs {_SHORTEST_S:g} s of sound")
    samples = excerpt(without_noise(job), (job.start_s, job.end_s), _STATE_RATE_HZ)
    if is_silent(samples):
        raise NothingToMeasureError("silent")
    states = embed(samples / rms(samples), _DIMENSION, _DELAY)
    return states.T @ states / len(states) + 1e-6 * np.eye(_DIMENSION)  # a tone is flat


def _mean_image(job: Job) -> Floats:
    """Return the mean beat's S-transform in decibels below its peak, as one long vector."""
    image = np.mean([_image(cycle) for cycle in cycles(job, _BEATS)], axis=0)
    return np.asarray(np.maximum(to_db(image / image.max()), _FLOOR_DB).ravel())


def _image(cycle: Cycle) -> Floats:
    """Return the transform stretched so that S2 starts in the middle at any heart rate."""
    beat = resample(between(cycle.samples, cycle.s1[0], cycle.end_s), RATE_HZ, _IMAGE_RATE_HZ)
    image = s_transform(beat.astype(np.float32), _IMAGE_RATE_HZ, _IMAGE_HZ)
    s2_column = min(round((cycle.s2[0] - cycle.s1[0]) * _IMAGE_RATE_HZ), len(beat) - 1)
    return np.hstack([bin_means(half, _COLUMNS_PER_HALF) for half in np.hsplit(image, [s2_column])])
