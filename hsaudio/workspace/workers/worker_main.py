"""A worker's side of the pipes: progress goes back as a float, a result in a tuple, or an error.

None goes back instead if a plugin has been edited since this worker began; a new one takes over.
"""

import os
import pickle
import signal
import threading
from queue import SimpleQueue
from typing import IO, Any

from hsaudio.model import HsaudioError, PluginError
from hsaudio.plugin.failures import explain
from hsaudio.workspace.workspace import Workspace


def serve() -> None:
    """Answer requests until the parent goes."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl-C is the parent's to handle
    if hasattr(os, "nice"):
        os.nice(5)  # on a busy machine, the sound and the keys come first
    incoming, replies = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    nowhere = os.open(os.devnull, os.O_RDWR)
    for descriptor in (0, 1):  # a plugin that reads or prints must not touch the pipes
        os.dup2(nowhere, descriptor)

    def reply(message: bytes) -> None:
        replies.write(message)
        replies.flush()

    setup, follows_edits = pickle.load(incoming)
    workspace = Workspace(setup)
    plugins = workspace.registry.state() if follows_edits else None
    workspace.on_progress = lambda share: reply(pickle.dumps(float(share)))
    requests: SimpleQueue[Any] = SimpleQueue()
    threading.Thread(target=_listen, args=(incoming, requests), daemon=True).start()
    while True:
        request = requests.get()
        is_outdated = follows_edits and workspace.registry.state() != plugins
        reply(pickle.dumps(None) if is_outdated else _answer(workspace, request))


def _listen(incoming: IO[bytes], requests: "SimpleQueue[Any]") -> None:
    """Queue requests on a thread, so that the parent's death is noticed in the midst of work."""
    try:
        while True:
            requests.put(pickle.load(incoming))
    finally:
        os._exit(0)


def _answer(workspace: Workspace, request: tuple[Any, ...]) -> bytes:
    work, args, kwargs = request
    try:
        return pickle.dumps((work(workspace, *args, **kwargs),), pickle.HIGHEST_PROTOCOL)
    except HsaudioError as error:
        return pickle.dumps(error)
    except Exception as error:  # noqa: BLE001  (the caller shows it, and lives on)
        return pickle.dumps(PluginError(explain(error)))


if __name__ == "__main__":
    serve()
