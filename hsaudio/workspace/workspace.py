"""The plugins, the store and the cache, joined: what can be computed from a file."""

import json
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace
from functools import lru_cache
from pathlib import Path
from typing import Generic, TypeVar
from weakref import WeakValueDictionary

import numpy as np

from hsaudio.formats.audio import Channels, read_audio
from hsaudio.model import Assessment, FindingKind, InputError, Marks, Recording, Report, Site
from hsaudio.model.caveats import Caveat, spans_of
from hsaudio.model.layers import Manual
from hsaudio.model.tags import Tag, by_name
from hsaudio.plugin.assessing import NOISE_METHOD, Assessor, detectors, with_noise
from hsaudio.plugin.job import Job
from hsaudio.plugin.kinds import Kind
from hsaudio.plugin.method import Description, Method
from hsaudio.plugin.registry import Registry
from hsaudio.plugin.running import run_analysis, run_processor, run_segmenter
from hsaudio.store import places
from hsaudio.store.annotators import Annotator, hidden_work, work_passed_over
from hsaudio.store.cache import Cache
from hsaudio.store.library import Library
from hsaudio.store.names import circor_subject_and_site
from hsaudio.store.opened import stored_choices
from hsaudio.store.session import Session
from hsaudio.store.settings import read_settings
from hsaudio.store.sidecar import Details, Proposal, dump_marks, layer_name, parse_marks
from hsaudio.store.sounds import content_key
from hsaudio.workspace import blinding
from hsaudio.workspace.assessments import CachedFindings
from hsaudio.workspace.finding import other_sites

_T = TypeVar("_T")


@dataclass(frozen=True)
class Outcome(Generic[_T]):
    """A result, and what the user should know about it."""

    value: _T
    warnings: tuple[str, ...] = ()
    used_marks: bool = False


@dataclass(frozen=True)
class Scope:
    """What a plugin works on. Without `marks`, it gets the stored working set when it asks.

    With `auto`, it gets the proposals instead, and no person's decision lies over a finding.
    """

    path: Path
    marks: Marks | None = None
    start_s: float = 0.0
    end_s: float | None = None
    auto: bool = False


@dataclass(frozen=True)
class Reference:
    """Labels, a folder of them or a layer's name, to set against the recordings at `opened`."""

    where: str
    opened: tuple[Path, ...] = ()
    time_unit: str | None = None


@dataclass(frozen=True)
class Setup:
    """What the shared flags chose. It is all that another process needs to do the same work."""

    sessions: Path | None = None
    plugin_folders: tuple[Path, ...] = ()
    channels: Channels = Channels()  # noqa: RUF009  (frozen)
    annotator: str | None = None
    reference: Reference | None = None
    signal_suffixes: tuple[str, ...] = ()
    blind: bool = False
    annotators_layer: str = ""


class Workspace:
    """Its methods take and return plain data, so a `WorkerPool` can run any of them."""

    def __init__(self, setup: Setup | None = None) -> None:
        self.setup = setup or Setup()
        self.config_path = places.config_folder() / "config.toml"
        self.settings = read_settings(self.config_path)
        self.library = Library(places.sessions_folder(self.setup.sessions), self._person())
        self.registry = Registry([*self.setup.plugin_folders, places.config_folder() / "plugins"])
        self.cache = Cache(places.cache_folder() / "derived", self.settings.cache_mb * 10**6)
        self.on_progress: Callable[[float], None] | None = None

    @property
    def annotator(self) -> str:
        """The name under which marks and review states are stored. It may be empty."""
        given = self.setup.annotator
        return (self.settings.annotator if given is None else given).strip()

    def default_method(self, kind: Kind) -> Method:
        """Return the user's default segmenter, denoiser or canceller."""
        return Method(kind, self.settings.methods[kind])

    def catalogue(self) -> tuple[list[Description], list[str]]:
        """Return every plugin in use, and a line on each broken or hidden one."""
        plugins, problems = self.registry.catalogue()
        return list(filter(blinding.is_neutral, plugins)) if self.setup.blind else plugins, problems

    def plugins_state(self) -> object:
        """Return what changes when a plugin is edited, added or removed."""
        return self.registry.state()

    def describe(self, method: Method) -> Description:
        """Return what there is to show of one plugin."""
        return self.registry.describe(method.kind, method.name)

    def channels_for(self, path: Path) -> Channels:
        """Return the flags' choices for a file, over those with which the app last opened it."""
        return self._choices(path)[0]

    def _choices(self, path: Path) -> tuple[Channels, str]:
        return self.setup.channels.over(stored_choices(self.library.folder, path))

    def load(self, path: Path) -> Recording:
        """Return a file's recording, named by its path, with its chest site where that is known."""
        details, warnings = Details(), list[str]()
        if session := Session.at(path.parent):
            session.info.read(warnings.append)
            details = session.sidecar(path).details.read(warnings.append)
        if details.interrupted:
            warnings.append("the recording was interrupted")
        named = circor_subject_and_site(path)
        site = details.site or (named[1] if named else None)
        channels, recalled = self._choices(path)
        if recalled:
            warnings.append(f"opened as the app last did, with {recalled}")
        return _read(path, channels, _change_stamp(path), site, tuple(warnings))

    def segment(self, path: Path, method: Method) -> Outcome[Marks]:
        """Return a method's marks, freshly computed. Nothing is stored."""
        job = self._job(Scope(path, Marks()))
        return _outcome(run_segmenter(self.registry, method, job), job)

    def propose(self, path: Path, method: Method) -> Outcome[Proposal]:
        """Like `segment`, but with noise marks wherever the beats cannot be heard."""
        job = self._job(Scope(path, Marks()))
        return _outcome(self._named(method, self._proposed(job, method)), job)

    def proposal(self, path: Path) -> Outcome[Proposal]:
        """Return the auto layer: the one that a person chose or corrected, else the default's."""
        if self.setup.blind:
            return Outcome(blinding.NO_PROPOSAL)
        warnings: list[str] = []
        if stored := self.library.sidecar(path).auto.read(warnings.append):
            return Outcome(stored)
        method = self.default_method("segmenter")
        key = *self.cache_key(path, method), self.registry.fingerprint(NOISE_METHOD)
        if cached := self.cache.get(*key):
            dumped, said = json.loads(cached)
            marks = parse_marks(dumped)
        else:
            job, asked = self._watched_job(Scope(path, Marks()))
            marks, said = self._proposed(job, method), job.warnings
            if not asked:
                self.cache.put(json.dumps([dump_marks(marks), said]).encode(), *key)
        return Outcome(self._named(method, marks), (*warnings, *said))

    def working_marks(self, path: Path) -> Outcome[Marks]:
        """Return the auto layer overridden by the manual one."""
        self.load(path)  # a file that is not audio fails here, before it is read whole for its key
        sidecar, warnings = self.library.sidecar(path), list[str]()
        manual = self._manual(path, warnings.append)
        if self.setup.annotators_layer in sidecar.layer_names():  # imported, and so complete
            warnings += hidden_work(sidecar, self.setup.annotators_layer)
            return Outcome(manual.marks, tuple(warnings))
        proposal = self.proposal(path)
        warnings += (*proposal.warnings, *(() if self.setup.blind else work_passed_over(sidecar)))
        return Outcome(manual.over(proposal.value.marks), tuple(warnings))

    def assessment(self, scope: Scope) -> Outcome[Assessment]:
        """Return what can be heard in a recording."""
        if self.setup.blind:
            return Outcome(blinding.withheld(self.finding_kinds()))
        job = self._job(scope)
        return _outcome(job.assessment(), job)

    def finding_kinds(self) -> list[FindingKind]:
        """Return all that the detectors look for, in the order in which it is shown."""
        return [kind for _, kinds in detectors(self.registry) for kind in kinds]

    def tags(self, path: Path) -> dict[str, Tag]:
        """Return the tags that lie over a recording's findings, by name."""
        manual = self._manual(path, lambda _problem: None)
        return by_name(manual.tags)  # reading the marks tells of any damage

    def process(self, scope: Scope, method: Method) -> Outcome[Recording]:
        """Return the recording denoised or heart cancelled, freshly computed."""
        job = self._job(scope)
        return _outcome(run_processor(self.registry, method, job), job)

    def process_cached(self, scope: Scope, method: Method) -> Outcome[Recording]:
        """Like `process`, but through the cache, for sound that will be heard again."""
        job, asked = self._watched_job(scope)
        key = (*self.cache_key(scope.path, method), "warnings and sound")
        if cached := self.cache.get(*key):
            warnings, samples = cached.split(b"\n", 1)
            job.warnings += [Caveat.placed(*warning) for warning in json.loads(warnings)]
            return _outcome(job.recording.with_samples(np.frombuffer(samples, np.float32)), job)
        processed = run_processor(self.registry, method, job)
        if not asked:
            warnings = json.dumps([(each, spans_of([each])) for each in job.warnings]).encode()
            self.cache.put(warnings + b"\n" + processed.samples.tobytes(), *key)
        return replace(_outcome(processed, job), used_marks="marks" in asked)

    def analyze(
        self, scopes: Sequence[Scope], method: Method, *, grading: bool = True
    ) -> Outcome[Report]:
        """Return an analysis of one recording, or a joint analysis of several.

        Without `grading` it is quicker, but gives no warning on unusable sound.
        """
        if self.setup.blind:
            blinding.check_neutral(method)
            grading = False
        jobs = [self._job(scope) for scope in scopes]
        return _outcome(run_analysis(self.registry, method, jobs, grading=grading), *jobs)

    def cache_key(self, path: Path, method: Method) -> tuple[object, ...]:
        """Return a key that changes with the file, the channels, the options, code and models."""
        return content_key(path), self.channels_for(path), self.registry.fingerprint(method)

    def _manual(self, path: Path, report: Callable[[str], None]) -> Manual:
        """Return the person's marks and tags, or those of the imported layer that is wanted."""
        sidecar, name = self.library.sidecar(path), self.setup.annotators_layer
        if name not in sidecar.layer_names():
            return sidecar.manual.read(report)
        layer = sidecar.layer(name).read(report)
        return Manual(layer.marks, tags=layer.tags)

    def _accepted(self, path: Path) -> Marks:
        """Return the marks that a person has vouched for; none if they were accepted unseen."""
        if self.library.sidecar(path).details.read().review == "unseen":
            return Marks()
        manual = self._manual(path, lambda _problem: None)
        return Marks(mark for mark in manual.marks if mark.span not in manual.unchecked)

    def _named(self, method: Method, marks: Marks) -> Proposal:
        code, model = self.registry.digests(method)
        return Proposal(method.name, method.options, marks, model or code or "")

    def _proposed(self, job: Job, method: Method) -> Marks:
        return with_noise(self.registry, job, run_segmenter(self.registry, method, job))

    def _person(self) -> Annotator:
        name, reference = self.annotator, self.setup.reference
        is_layer = reference and not Path(reference.where).exists()
        return Annotator(
            name,
            owns_unnamed=name.casefold() == self.settings.annotator.strip().casefold(),
            is_blind=self.setup.blind,
            reconciles_with=layer_name(reference.where) if reference and is_layer else "",
            reads=self.setup.annotators_layer,
        )

    def _job(self, scope: Scope) -> Job:
        return self._watched_job(scope)[0]

    def _watched_job(self, scope: Scope) -> tuple[Job, list[str]]:
        """Return a job, and a list of what its plugin asks for that no cache key covers."""
        asked: list[str] = []

        def marks() -> Marks:
            asked.append("marks")
            if scope.marks is not None:
                return scope.marks
            if scope.auto:
                proposal = self.proposal(scope.path)
                job.warnings.extend(proposal.warnings)
                return proposal.value.marks
            working = self.working_marks(scope.path)
            job.warnings.extend(working.warnings)
            return working.value

        def own_marks() -> Marks:
            asked.append("marks")
            if scope.marks is not None:
                return scope.marks
            return Marks() if scope.auto else self._manual(scope.path, job.warn).marks

        def tags() -> dict[str, Tag]:
            asked.append("tags")
            return self.tags(scope.path)

        def accepted() -> Marks:
            asked.append("marks")
            return Marks() if scope.auto else self._accepted(scope.path)

        def sites() -> list[Job]:
            asked.append("other sites")
            others = (Scope(path, auto=scope.auto) for path in other_sites(scope.path))
            return list(self._readable_jobs(others, job.warn))

        cached = CachedFindings(self.cache, scope.path, self.channels_for(scope.path))
        job = Job(
            self.load(scope.path),
            marks,
            start_s=scope.start_s,
            end_s=scope.end_s,
            own_marks=own_marks,
            other_sites=sites,
            on_progress=self.on_progress,
            assessor=Assessor(self.registry, cached, None if scope.auto else tags, accepted),
        )
        return job, asked

    def _readable_jobs(self, scopes: Iterable[Scope], warn: Callable[[str], None]) -> Iterable[Job]:
        for scope in scopes:
            try:
                yield self._job(scope)
            except InputError as error:
                warn(f"left out {error}")


def _outcome(value: _T, *jobs: Job) -> Outcome[_T]:
    warnings = [
        f"{job.recording.name}: {warning}" if len(jobs) > 1 else warning
        for job in jobs
        for warning in (*job.recording.warnings, *job.warnings)
    ]
    return Outcome(value, tuple(warnings))


def _change_stamp(path: Path) -> tuple[int, int] | None:
    try:
        state = path.stat()
    except OSError:
        return None  # reading the file says why
    return state.st_size, state.st_mtime_ns


_in_use: WeakValueDictionary[tuple[object, ...], Recording] = WeakValueDictionary()


@lru_cache(maxsize=1)
def _read(
    path: Path, channels: Channels, stamp: object, site: Site | None, warnings: tuple[str, ...]
) -> Recording:
    """Return the same object while it is the last read or in use, so a network hears it once."""
    key = path, channels, stamp, site, warnings
    if (recording := _in_use.get(key)) is None:
        read = read_audio(path, channels)
        recording = replace(read, name=str(path), site=site, warnings=(*read.warnings, *warnings))
        _in_use[key] = recording
    return recording
