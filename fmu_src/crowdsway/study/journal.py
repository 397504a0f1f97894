"""The finished runs of a study, kept on disk so that an interrupted study can resume."""

import json
from contextlib import suppress
from pathlib import Path

from crowdsway.digests import digest
from crowdsway.errors import InputError
from crowdsway.files import write_files
from crowdsway.study.runs import RunResult

FORMAT = 1
NAME = "runs.jsonl"


class Journal:
    """A heading that names the study, then one line a run, each with a checksum.

    A line that a crash or a full disk has cut short fails its checksum, and its run is redone.
    """

    def __init__(self, folder: Path, study: str, fresh: bool) -> None:
        self.path, self.results = folder / NAME, dict[str, RunResult]()
        heading = json.dumps({"format": FORMAT, "study": study})
        if fresh or not self.path.is_file():
            write_files({self.path: heading})
            return
        first, *lines = self.path.read_text("utf-8", errors="replace").split("\n")
        if first != heading:
            raise InputError(
                f"{self.path}: these runs belong to another case or another release, and will not "
                "be mixed in. Choose another folder, or discard them with --fresh"
            )
        for line in lines:
            with suppress(ValueError, TypeError):
                key, result, seal = json.loads(line)
                if seal == _seal(key, result):
                    self.results[key] = result

    def add(self, key: str, result: RunResult) -> None:
        """Keep one result."""
        self.results[key] = result
        try:
            with self.path.open("a", encoding="utf-8") as stream:
                stream.write("\n" + json.dumps([key, result, _seal(key, result)]))
        except OSError as error:
            raise InputError(f"{self.path}: cannot write: {error.strerror or error}") from error


def _seal(key: str, result: RunResult) -> str:
    return digest(json.dumps([key, result]))[:8]
