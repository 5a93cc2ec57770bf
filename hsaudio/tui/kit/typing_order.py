"""Keys that arrive together, as from a slow link or a paste, act in the order they were typed.

Textual queues a letter with the field, but runs a binding such as backspace only once its key has
bubbled back up to the app, by when later letters have overtaken it.
"""

import asyncio
from contextlib import suppress

from textual import events
from textual.app import App
from textual.screen import ModalScreen
from textual.widget import Widget

_LONGEST_WAIT_S = 2.0  # a widget that has been removed meanwhile never answers


async def handled_in_order(app: App[None], event: events.Event) -> bool:
    """Let a field finish with earlier keys. Run this one's binding, if any, and say if it did."""
    if not isinstance(event, events.Key | events.Paste) or event.is_forwarded:
        return False
    if field := _field(app):
        await _caught_up(field)
    if not (isinstance(event, events.Key) and _field(app)):
        return False
    active = app.screen.active_bindings.get(event.key)
    if active is None or active.binding.priority:
        return False
    return await app.run_action(active.binding.action, active.node)


def _field(app: App[None]) -> Widget | None:
    """Return the focused widget, if it takes letters or lies in a dialog."""
    focused = app.focused
    if focused and (isinstance(app.screen, ModalScreen) or focused.check_consume_key("a", "a")):
        return focused
    return None


async def _caught_up(field: Widget) -> None:
    """Wait until the field, and then each widget around it, has handled what it was sent."""
    with suppress(TimeoutError):
        async with asyncio.timeout(_LONGEST_WAIT_S):
            for node in field.ancestors_with_self:
                is_done = asyncio.Event()
                if isinstance(node, Widget) and node.call_later(is_done.set):
                    await is_done.wait()
