"""Long benchmarks that can be stopped, and go on where they were."""

import json
from collections.abc import Callable, Iterable
from typing import Any

from ._common import ROOT, in_processes

FOLDER = ROOT / "build" / "benchmarks"


class Journal:
    """Writes each result to a file as it comes. Delete the file to start afresh."""

    def __init__(self, name: str) -> None:
        FOLDER.mkdir(parents=True, exist_ok=True)
        self._path = FOLDER / f"{name}.jsonl"

    def results(
        self, function: Callable[..., Any], tasks: Iterable[tuple], fresh: bool = False, here: bool = False
    ) -> list[Any]:
        """As `in_processes`, or `here` in this process. No task is done twice."""
        keyed, known = {_key(function.__name__, task): task for task in tasks}, self._known()
        missing = [(function, task) for key, task in keyed.items() if key not in known]
        if here:
            for work in missing:
                self._note(*work)
        else:
            in_processes(self._note, missing, fresh)
        known = self._known()
        return [known[key] for key in keyed]

    def _note(self, function: Callable[..., Any], task: tuple) -> None:
        line = json.dumps([_key(function.__name__, task), function(*task)])
        with self._path.open("a", encoding="utf-8") as file:
            file.write(line + "\n")

    def _known(self) -> dict[str, Any]:
        lines = self._path.read_text(encoding="utf-8").splitlines() if self._path.exists() else []
        return dict(map(json.loads, lines))

    def close(self) -> None:
        """The benchmark is complete, so the next one measures anew. The results stay for a look."""
        self._path.replace(self._path.with_suffix(".last.jsonl"))


def _key(function: str, task: tuple) -> str:
    return " ".join(map(str, [function, *task]))
