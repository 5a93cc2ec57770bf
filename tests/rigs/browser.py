"""Headless Chromium, driven through its DevTools pipe. It can reach no host and no sound card."""

import base64
import json
import os
import select
import subprocess
from itertools import count

from tests.rigs.processes import running, wait_until

_PATIENCE_S = 60
_FLAGS = (
    "--headless --no-sandbox --disable-gpu --no-first-run --disable-extensions --no-proxy-server "
    "--disable-background-networking --disable-component-update --disable-audio-output "
    "--disable-crash-reporter --hide-scrollbars --remote-debugging-pipe"
)
_NO_BUS = {"DBUS_SESSION_BUS_ADDRESS": "disabled:", "DBUS_SYSTEM_BUS_ADDRESS": "disabled:"}


class Browser:
    def __init__(self, stack, profile):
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
        self._numbers, self._unread, self._session, self.events = count(1), b"", {}, []
        stack.callback(self._close)
        tab = self.send("Target.createTarget", url="about:blank")
        self._session = self.send("Target.attachToTarget", **tab, flatten=True)
        for domain in ("Page", "Runtime", "Log", "Network"):
            self.send(f"{domain}.enable")

    def send(self, method, **params):
        number = next(self._numbers)
        message = {"id": number, "method": method, "params": params, **self._session}
        os.write(self._process.stdin.fileno(), json.dumps(message).encode() + b"\0")
        while (reply := self._receive()).get("id") != number:
            self.events.append(reply)
        assert "error" not in reply, reply
        return reply["result"]

    def open(self, path, width=1280, height=900, scale=1):
        size = {"width": width, "height": height, "deviceScaleFactor": scale}
        self.send("Emulation.setDeviceMetricsOverride", **size, mobile=width < 600)
        self.events.clear()
        self.send("Page.navigate", url=path.absolute().as_uri())
        self.until("location.protocol == 'file:' && document.readyState == 'complete'")

    def value(self, expression):
        reply = self.send("Runtime.evaluate", expression=expression, returnByValue=True)
        assert "exceptionDetails" not in reply, reply
        return reply["result"].get("value")

    def texts(self, selector):
        return self.value(f"[...document.querySelectorAll({selector!r})].map(e => e.textContent)")

    def until(self, expression):
        wait_until(lambda: self.value(expression), _PATIENCE_S, every_s=0.05)

    def click(self, selector, across=0.5):
        """Click as a person does, at a share of an element's width."""
        element = f"document.querySelector({selector!r})"
        self.value(f"{element}.scrollIntoView({{block: 'center'}})")
        box = self.value(f"{element}.getBoundingClientRect().toJSON()")
        place = {"x": box["x"] + across * box["width"], "y": box["y"] + box["height"] / 2}
        for kind in ("mousePressed", "mouseReleased"):
            self.send("Input.dispatchMouseEvent", type=kind, **place, button="left", clickCount=1)

    def press(self, key):
        for kind in ("keyDown", "keyUp"):
            self.send("Input.dispatchKeyEvent", type=kind, key=key, text=key * (kind == "keyDown"))

    def screenshot(self):
        return base64.b64decode(self.send("Page.captureScreenshot")["data"])

    def printed(self):
        return base64.b64decode(self.send("Page.printToPDF")["data"])

    @property
    def requests(self):
        """What the page has asked for, other than the data within it."""
        urls = (each["request"]["url"] for each in self._events_of("Network.requestWillBeSent"))
        return [url for url in urls if not url.startswith("data:")]

    @property
    def complaints(self):
        kinds = "Log.entryAdded", "Runtime.exceptionThrown", "Runtime.consoleAPICalled"
        return self._events_of(*kinds)

    def _events_of(self, *methods):
        return [event["params"] for event in self.events if event.get("method") in methods]

    def _receive(self):
        while b"\0" not in self._unread:
            assert select.select([self._process.stdout], [], [], _PATIENCE_S)[0], "no answer"
            more = os.read(self._process.stdout.fileno(), 1 << 20)
            assert more, "Chromium has ended"
            self._unread += more
        message, _, self._unread = self._unread.partition(b"\0")
        return json.loads(message)

    def _close(self):
        self._process.stdin.close()  # at which Chromium ends itself, and its helpers
        self._process.wait(_PATIENCE_S)
