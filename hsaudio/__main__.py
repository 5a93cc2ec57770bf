"""`python -m hsaudio` is the `hsaudio` command."""

from hsaudio.cli.main import main

if __name__ == "__main__":
    main()
