"""Plugins run in processes of their own, so none can freeze, crash or write over its caller."""

import asyncio
import os
import pickle
import signal
import subprocess
import sys
import threading
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from typing import IO, Concatenate, Generic, ParamSpec, Self, TypeVar, cast

from hsaudio.model import HsaudioError, PluginError
from hsaudio.plugin.method import Method
from hsaudio.workspace.workspace import Setup, Workspace

_P = ParamSpec("_P")
_T = TypeVar("_T")
# The work is already spread over processes; more threads in each would only compete.
_ONE_THREAD = dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"), "1")
_MOST_DEFAULT_WORKERS = 8


def default_workers() -> int:
    """Return how many processes to keep busy with a long run of files."""
    usable = getattr(os, "sched_getaffinity", None)
    return min(len(usable(0)) if usable else os.cpu_count() or 1, _MOST_DEFAULT_WORKERS)


class _Process:
    """One worker. Messages are pickles over our own pipes, never from a file."""

    def __init__(self, setup: Setup, *, follows_edits: bool) -> None:
        self._child = subprocess.Popen(
            [
                sys.executable,
                "-P",
                "-m",
                "hsaudio.workspace.workers.worker_main",
            ],  # -P: no code from "."
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.DEVNULL,
            env={**os.environ, **_ONE_THREAD},
            process_group=0,  # its own, so that what a plugin starts ends with it
        )
        self._requests = cast(IO[bytes], self._child.stdin)
        self._replies = cast(IO[bytes], self._child.stdout)
        self.send((setup, follows_edits))

    def send(self, message: object) -> None:
        self._requests.write(pickle.dumps(message))
        self._requests.flush()

    def receive(self) -> object:
        return pickle.load(self._replies)

    def stop(self) -> None:
        if sys.platform != "win32" and self._child.returncode is None:
            with suppress(OSError):
                os.killpg(self._child.pid, signal.SIGKILL)
        self._child.kill()
        self._child.wait()
        for pipe in (self._requests, self._replies):
            with suppress(OSError):
                pipe.close()


class Task(Generic[_T]):
    """One call on a worker. `on_progress`, if set, is called on the thread that waits."""

    def __init__(self, pool: "WorkerPool", request: tuple[object, ...], subject: str) -> None:
        self.on_progress: Callable[[float], None] | None = None
        self.subject = subject
        self._pool, self._request = pool, request
        self._process: _Process | None = pool.take_process()
        self._lock = threading.Lock()

    def result(self) -> _T:
        """Do the work and wait for it. Raises HsaudioError for any failure."""
        while (reply := self._exchange()) is None:
            self._replace_process()
        if process := self._let_go():
            self._pool.give_back(process)
        if isinstance(reply, HsaudioError):
            raise reply
        return cast(tuple[_T], reply)[0]

    async def wait(self) -> _T:
        """Like `result`, without blocking the event loop. Cancelling the wait ends the work."""
        try:
            return await asyncio.to_thread(self.result)
        finally:
            self.cancel()

    def cancel(self) -> None:
        """End the work at once, if it has not ended."""
        if process := self._let_go():
            self._pool.discard(process)

    def _exchange(self) -> object:
        try:
            if (process := self._process) is None:
                raise EOFError
            process.send(self._request)
            while isinstance(reply := process.receive(), float):
                if self.on_progress:
                    self.on_progress(reply)
        except (EOFError, OSError, ValueError, pickle.UnpicklingError) as error:
            self.cancel()
            raise PluginError(f"{self.subject} crashed or ran out of memory") from error
        return reply

    def _replace_process(self) -> None:
        """Go on in another worker, unless the task has been cancelled meanwhile."""
        with self._lock:
            if self._process:
                self._pool.discard(self._process)
                self._process = self._pool.take_process()

    def _let_go(self) -> _Process | None:
        with self._lock:
            process, self._process = self._process, None
        return process


class WorkerPool:
    """Starts a process whenever none is idle, so one long task never holds up another.

    If it `follows_edits`, a task runs the plugins as they are on disk when it starts.
    """

    def __init__(self, setup: Setup, keep_idle: int = 3, *, follows_edits: bool = True) -> None:
        self._start_process = partial(_Process, setup, follows_edits=follows_edits)
        self._keep_idle = keep_idle
        self._idle: list[_Process] = []
        self._all: set[_Process] = set()
        self._closed = False
        self._lock = threading.Lock()

    def task(
        self, work: Callable[Concatenate[Workspace, _P], _T], *args: _P.args, **kwargs: _P.kwargs
    ) -> Task[_T]:
        """Return a task for a method of Workspace, or a module's function that takes one first."""
        methods = (f"{each.kind} {each.name}" for each in args if isinstance(each, Method))
        return Task(self, (work, args, kwargs), next(methods, "a plugin"))

    def warm_up(self) -> None:
        """Start a process now, so that it is ready when the first task comes."""
        self.give_back(self.take_process())

    def take_process(self) -> _Process:
        with self._lock:
            if self._closed:
                raise PluginError("the workers have been stopped")
            process = self._idle.pop() if self._idle else self._start_process()
            self._all.add(process)
        return process

    def give_back(self, process: _Process) -> None:
        with self._lock:
            if len(self._idle) < self._keep_idle and process in self._all:
                self._idle.append(process)
                return
        self.discard(process)

    def discard(self, process: _Process) -> None:
        with self._lock:
            self._all.discard(process)
        process.stop()

    def close(self) -> None:
        """End every process, busy or not."""
        with self._lock:
            self._closed = True
            processes = list(self._all)
        for process in processes:
            self.discard(process)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()
