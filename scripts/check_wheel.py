"""Install the wheel and the example plugin into a clean environment, and use them from outside.

`python -m scripts.check_wheel [REQUIREMENT...]` installs those instead of the wheel: a
`git+file://` URL, say, or the checkout beside the lowest versions of its dependencies.
"""

import os
import subprocess
import sys
import tempfile
import venv
from pathlib import Path

_CHECKOUT = Path(__file__).resolve().parents[1]
_OPEN_THE_APP = """
import asyncio, sys
from pathlib import Path
from hsaudio.render.look import Look
from hsaudio.tui.app import HsaudioApp, Start
from hsaudio.workspace.demo import write_demos
from hsaudio.workspace.workers.pool import WorkerPool
from hsaudio.workspace.workspace import Workspace

async def open_the_app(app):
    async with app.run_test() as pilot, asyncio.timeout(120):
        bench = app.screen.bench
        while not (bench.document and bench.document.beat_table):
            await pilot.pause(0.05)
        print(len(bench.document.beat_table.rows), "beats on screen")

workspace, start = Workspace(), Start(tuple(write_demos(Path("demo"))))
with WorkerPool(workspace.setup) as pool:
    asyncio.run(open_the_app(HsaudioApp(workspace, pool, Look.COLOUR, start)))
"""


def check(requirements: list[str], scratch: Path) -> None:
    """Raise if anything that a new user tries first fails."""
    private = {
        f"HSAUDIO_{name}": str(scratch / name) for name in ("SESSIONS", "CONFIG_DIR", "CACHE_DIR")
    }
    environment = {**os.environ, **private, "PYTHONPATH": ""}

    def run(*call: str | Path, expect: str = "") -> None:
        done = subprocess.run(
            call, cwd=scratch, env=environment, stdout=subprocess.PIPE, check=True
        )
        if expect.encode() not in done.stdout:
            raise SystemExit(f"{call}: {expect!r} is not in {done.stdout!r}")

    if not requirements:
        run(sys.executable, "-m", "pip", "wheel", "--quiet", "--no-deps", _CHECKOUT)
        requirements = [str(wheel) for wheel in scratch.glob("*.whl")]
    venv.create(scratch / "venv", with_pip=True)
    programs = scratch / "venv" / ("Scripts" if os.name == "nt" else "bin")
    python, hsaudio = programs / "python", programs / "hsaudio"
    run(python, "-m", "pip", "install", "--quiet", *requirements, _CHECKOUT / "plugins" / "example")
    run(python, "-c", _OPEN_THE_APP, expect="18 beats on screen")
    run(python, "-m", "hsaudio", "analyze", "loudness", "demo/normal.wav", expect="Loudness of S1")
    run(hsaudio, "analyze", "murmur", "demo/murmur.wav", "--format", "csv", expect="present")
    run(hsaudio, "segment", "demo/child.wav", "--method", "arrival-chain", expect="\t3\n")
    for command in ("denoise", "cancel"):
        run(hsaudio, command, "demo/noisy.wav", "-o", command)
    run(hsaudio, "report", "demo/normal.wav", "-o", "page.html")
    print("The installed hsaudio works.")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        check(sys.argv[1:], Path(folder))
