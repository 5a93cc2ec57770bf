"""A benchmark's one argument in, and its Markdown tables out."""

import argparse
from collections.abc import Iterable, Sequence
from pathlib import Path


def data_folder(description: str | None, holding: str) -> Path:
    """Return the folder named on the command line."""
    parser = argparse.ArgumentParser(description=description)
    parser.add_argument("data", type=Path, help=f"folder with {holding}")
    return Path(parser.parse_args().data)


def print_table(header: Sequence[str], rows: Iterable[Sequence[str | float]]) -> None:
    """Print Markdown, a row as soon as it is there."""
    print("| " + " | ".join(header) + " |\n" + "|---" * len(header) + "|")
    for row in rows:
        cells = (cell if isinstance(cell, str) else f"{round(cell, 1) + 0:.1f}" for cell in row)
        print("| " + " | ".join(cells).replace("| -", "| −") + " |", flush=True)
    print()
