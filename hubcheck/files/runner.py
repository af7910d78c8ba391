"""The files through which a step talks to GitHub Actions."""

from pathlib import Path


def append_line(path: str | None, text: str) -> None:
    """Add a line to such a file. Outside GitHub Actions there is none."""
    if path:
        with Path(path).open("a", encoding="utf-8") as file:
            file.write(text + "\n")
