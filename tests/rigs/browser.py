"""Headless Chromium, driven through its DevTools pipe. It can reach no host and no sound card."""

import base64
import json
import os
import select
import subprocess
from contextlib import ExitStack
from itertools import count
from pathlib import Path
from typing import Any

from tests.rigs.processes import running, wait_until

_PATIENCE_S = 120
_FLAGS = (
    "--headless --no-sandbox --disable-gpu --no-first-run --disable-extensions --no-proxy-server "
    "--disable-background-networking --disable-component-update --disable-audio-output "
    "--disable-crash-reporter --hide-scrollbars --remote-debugging-pipe"
)
_NO_BUS = {"DBUS_SESSION_BUS_ADDRESS": "disabled:", "DBUS_SYSTEM_BUS_ADDRESS": "disabled:"}


class Browser:
    def __init__(self, stack: ExitStack, profile: Path) -> None:
        flags = [*_FLAGS.split(), "--host-resolver-rules=MAP * ~NOTFOUND"]
        # Chromium reads commands from descriptor 3, and answers on 4.
        call = ["sh", "-c", 'exec chromium "$@" 3<&0 4>&1 >/dev/null', "sh", *flags]
        self._process = stack.enter_context(
            running(
                [*call, f"--user-data-dir={profile}"],
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE,
                stderr=subprocess.DEVNULL,
                env=os.environ | _NO_BUS,
            )
        )
        assert self._process.stdin
        assert self._process.stdout
        self._commands, self._answers = self._process.stdin, self._process.stdout
        self._numbers, self._unread = count(1), b""
        self._session: dict[str, str] = {}
        self.events: list[Any] = []
        stack.callback(self._close)
        tab = self.send("Target.createTarget", url="about:blank")
        self._session = self.send("Target.attachToTarget", **tab, flatten=True)
        for domain in ("Page", "Runtime", "Log", "Network"):
            self.send(f"{domain}.enable")

    def send(self, method: str, **params: object) -> Any:
        number = next(self._numbers)
        message = {"id": number, "method": method, "params": params, **self._session}
        os.write(self._commands.fileno(), json.dumps(message).encode() + b"\0")
        while (reply := self._receive()).get("id") != number:
            self.events.append(reply)
        assert "error" not in reply, reply
        return reply["result"]

    def open(self, path: Path, width: int = 1280, height: int = 900) -> None:
        size = {"width": width, "height": height, "deviceScaleFactor": 1}
        self.send("Emulation.setDeviceMetricsOverride", **size, mobile=width < 600)
        self.events.clear()
        self.send("Page.navigate", url=path.absolute().as_uri())
        self.until("location.protocol == 'file:' && document.readyState == 'complete'")

    def value(self, expression: str) -> Any:
        reply = self.send("Runtime.evaluate", expression=expression, returnByValue=True)
        assert "exceptionDetails" not in reply, reply
        return reply["result"].get("value")

    def texts(self, selector: str) -> Any:
        return self.value(f"[...document.querySelectorAll({selector!r})].map(e => e.textContent)")

    def until(self, expression: str) -> None:
        wait_until(lambda: self.value(expression), _PATIENCE_S, every_s=0.05)

    def click(self, selector: str, across: float = 0.5) -> None:
        """Click as a person does, at a share of an element's width."""
        element = f"document.querySelector({selector!r})"
        self.value(f"{element}.scrollIntoView({{block: 'center'}})")
        box = self.value(f"{element}.getBoundingClientRect().toJSON()")
        place = {"x": box["x"] + across * box["width"], "y": box["y"] + box["height"] / 2}
        for kind in ("mousePressed", "mouseReleased"):
            self.send("Input.dispatchMouseEvent", type=kind, **place, button="left", clickCount=1)

    def press(self, key: str) -> None:
        for kind in ("keyDown", "keyUp"):
            self.send("Input.dispatchKeyEvent", type=kind, key=key, text=key * (kind == "keyDown"))

    def screenshot(self) -> bytes:
        return base64.b64decode(self.send("Page.captureScreenshot")["data"])

    def printed(self) -> bytes:
        return base64.b64decode(self.send("Page.printToPDF")["data"])

    @property
    def requests(self) -> list[str]:
        """What the page has asked for, other than the data within it."""
        urls = (each["request"]["url"] for each in self._events_of("Network.requestWillBeSent"))
        return [url for url in urls if not url.startswith("data:")]

    @property
    def complaints(self) -> list[Any]:
        kinds = "Log.entryAdded", "Runtime.exceptionThrown", "Runtime.consoleAPICalled"
        return self._events_of(*kinds)

    def _events_of(self, *methods: str) -> list[Any]:
        return [event["params"] for event in self.events if event.get("method") in methods]

    def _receive(self) -> Any:
        while b"\0" not in self._unread:
            assert select.select([self._answers], [], [], _PATIENCE_S)[0], "no answer"
            more = os.read(self._answers.fileno(), 1 << 20)
            assert more, "Chromium has ended"
            self._unread += more
        message, _, self._unread = self._unread.partition(b"\0")
        return json.loads(message)

    def _close(self) -> None:
        self._commands.close()  # at which Chromium ends itself, and its helpers
        self._process.wait(_PATIENCE_S)
