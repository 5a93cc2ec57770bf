"""Killing an action at one of its file operations, without ending the test's own process."""

import builtins
import io
import os
from contextlib import contextmanager, suppress

import pytest

_CHANGES = ("replace", "rename", "unlink", "mkdir", "rmdir")


class Killed(BaseException):
    """The process is gone. No handler gets to change the disk after it."""


@contextmanager
def killed_at(operation):
    """Let that many changes to the disk through, and no more. Yields a list of those refused."""
    allowed, refused = iter(range(operation)), []

    def guarded(real, changes=lambda *_, **__: True):
        def call(*args, **options):
            if changes(*args, **options) and next(allowed, None) is None:
                refused.append(args)
                raise Killed
            return real(*args, **options)

        return call

    def writes(_file, mode="r", *_, **__):
        return bool(set(mode) & set("wax+"))

    with pytest.MonkeyPatch.context() as patch, suppress(Killed):
        for name in _CHANGES:
            is_needless = os.path.isdir if name == "mkdir" else lambda _: False
            changes = lambda path, *_, skip=is_needless, **__: not skip(path)  # noqa: E731
            patch.setattr(os, name, guarded(getattr(os, name), changes))
        for module in (io, builtins):
            patch.setattr(module, "open", guarded(module.open, writes))
        yield refused
