"""All that a key can do on the main screen. The keys, the help and the palette come from here."""

from hsaudio.tui.bench.commands import files, listening, looking, marking, moving, reviewing

GROUPS = tuple(each.group for each in (listening, moving, marking, reviewing, looking, files))
COMMANDS = {name: command for group in GROUPS for name, command in group.commands.items()}
