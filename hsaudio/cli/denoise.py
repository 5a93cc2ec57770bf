"""`hsaudio denoise`."""

from hsaudio.cli.processing import processing_command

command = processing_command(
    "denoise",
    "denoiser",
    """Write each recording without its noise, at the same rate, length and scale.

    \b
    Examples:
      hsaudio denoise chest.wav -o clean.wav
      hsaudio denoise recordings/ -o clean/ --method wavelet --strength 0.8
    """,
)
