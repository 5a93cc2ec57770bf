import subprocess
import sys

LATER = (
    "scipy",
    "hsaudio_plugins",
    "hsaudio.formats.labels",
    "hsaudio.formats.audio.signals",
    "hsaudio.render.plots",
    "hsaudio.tui.lists",
    "hsaudio.tui.reports",
    "hsaudio.workspace.reconciling",
)


def test_the_first_paint_waits_for_nothing_that_can_come_later(wav):
    code = (
        "import sys, pathlib, hsaudio.cli.open as command, hsaudio.tui.app;"
        "command.Workspace().load(pathlib.Path(sys.argv[1])); print(*sys.modules)"
    )
    loaded = subprocess.check_output([sys.executable, "-c", code, wav], text=True).split()
    assert "hsaudio.tui.bench.screen" in loaded
    assert [name for name in loaded if name.startswith(LATER)] == []
