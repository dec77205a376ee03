"""The pictures of the report, each stored once."""

import hashlib
from pathlib import Path

from ...core._files import write_atomically


class Images:
    """Gives each picture an address relative to the pages. A saved figure is linked, not copied."""

    def __init__(self, report: Path) -> None:
        self._folder = report / "images"
        figures = sorted((report.parent / "figures").glob("*.png"))
        self._addresses = {_digest(path.read_bytes()): f"../figures/{path.name}" for path in figures}

    def address(self, content: bytes, suffix: str) -> str:
        digest = _digest(content)
        if digest not in self._addresses:
            self._folder.mkdir(exist_ok=True)
            write_atomically(self._folder / f"{digest}.{suffix}", content)
            self._addresses[digest] = f"images/{digest}.{suffix}"
        return self._addresses[digest]

    def remove_unused(self) -> None:
        """Delete the pictures of earlier reports."""
        for path in self._folder.glob("[0-9a-f]" * 16 + ".*"):
            if f"images/{path.name}" not in self._addresses.values():
                path.unlink()


def _digest(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()[:16]
