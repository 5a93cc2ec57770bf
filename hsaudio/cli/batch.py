"""Work through many files, on several cores, where one failure stops nothing else."""

from collections import deque
from collections.abc import Callable, Generator, Iterable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import closing, contextmanager
from functools import partial
from pathlib import Path
from typing import TypeVar

import click
from threadpoolctl import threadpool_limits

from hsaudio.cli.messages import Progress, say, say_error, say_warnings
from hsaudio.model import UsageError
from hsaudio.workspace.finding import find_recordings
from hsaudio.workspace.workers.pool import WorkerPool, default_workers
from hsaudio.workspace.workspace import Outcome, Workspace

_T = TypeVar("_T")
Work = Callable[[Workspace, Path], Outcome[_T]]
_FILES_WORTH_A_PROCESS = 4


class Batch:
    """The recordings that FILES means. Failures are reported as they come; `finish` exits 1."""

    def __init__(self, workspace: Workspace, files: Iterable[Path], jobs: int | None = 1) -> None:
        self.workspace = workspace
        found = find_recordings(files, workspace.setup.signal_suffixes)
        self.paths = found.paths
        self.has_failed = bool(found.problems)
        self._jobs = jobs
        for line in (*found.problems, *found.notes):
            say(line)
        if not self.paths:
            self.finish()

    def results(self, work: Work[_T]) -> Iterator[tuple[Path, _T]]:
        """Yield each path that succeeds, in order, with its result; say its warnings.

        `work` must pickle: a module's function, or a `partial` of one.
        """
        paths = list(self.paths)
        jobs = min(self._jobs or _default_jobs(len(paths)), len(paths))
        with Progress(len(paths)) as progress:
            calls = self._in_pool(work, paths, jobs) if jobs > 1 else self._here(work, paths)
            with closing(calls):
                for done, (path, call) in enumerate(zip(paths, calls, strict=True)):
                    progress.update(done)
                    self.workspace.on_progress = partial(_advance, progress, done)
                    outcome = None
                    with self.guarding(path):
                        outcome = call()
                    if outcome:
                        say_warnings(outcome.warnings, path)
                        yield path, outcome.value

    @contextmanager
    def guarding(self, subject: object) -> Iterator[None]:
        """Report a failure within the block as the subject's, and go on."""
        try:
            yield
        except (UsageError, BrokenPipeError, click.ClickException, click.exceptions.Exit):
            raise
        except Exception as error:  # noqa: BLE001  (even a bug costs one file, not the batch)
            say_error(error, subject)
            self.has_failed = True

    def finish(self) -> None:
        """Exit 1 if anything failed."""
        if self.has_failed:
            raise click.exceptions.Exit(1)

    def _here(
        self, work: Work[_T], paths: list[Path]
    ) -> Generator[Callable[[], Outcome[_T]], None, None]:
        with threadpool_limits(1):  # one job means one core, as it does in a worker
            yield from (partial(work, self.workspace, path) for path in paths)

    def _in_pool(
        self, work: Work[_T], paths: list[Path], jobs: int
    ) -> Generator[Callable[[], Outcome[_T]], None, None]:
        pool = WorkerPool(self.workspace.setup, jobs, follows_edits=False)
        with ThreadPoolExecutor(jobs) as threads, pool:
            ahead: deque[Future[Outcome[_T]]] = deque()
            for path in paths:
                ahead.append(threads.submit(lambda path: pool.task(work, path).result(), path))
                if len(ahead) > 2 * jobs:  # bounds the results held in memory
                    yield ahead.popleft().result
            while ahead:
                yield ahead.popleft().result


def _advance(progress: Progress, done: int, share: float) -> None:
    progress.update(done + share)


def _default_jobs(file_count: int) -> int:
    return max(min(default_workers(), file_count // _FILES_WORTH_A_PROCESS), 1)
