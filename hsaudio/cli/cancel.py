"""`hsaudio cancel`."""

from hsaudio.cli.processing import processing_command

command = processing_command(
    "cancel",
    "canceller",
    """Write each recording without its heart sounds, at the same rate, length and scale.

    \b
    Examples:
      hsaudio cancel chest.wav -o lungs.wav
      hsaudio cancel recordings/ -o lungs/ --method prediction
    """,
)
