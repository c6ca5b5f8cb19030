"""What each file of a run folder was made from, so that a later command can tell a stale one.

`.regind/provenance.json` has, for each file of the single commands, digests of the `inputs` that it
follows from, and what was `named` in their place.
"""

from collections.abc import Sequence
from pathlib import Path

from regind.support.files import digest
from regind.support.stored import StoredFormat
from regind.support.validation import Checked, validated

PROVENANCE_FORMAT = StoredFormat("regind-provenance", 1, "regind extract")


class Record(Checked):
    inputs: dict[str, str]  # The digest of each file before it in the chain, by its name.
    named: list[str]  # What the user gave its command in place of those.


class Provenance:
    """Contents decide, never dates, so a folder may be copied and a stage repeated."""

    def __init__(self, folder: Path) -> None:
        self._folder = folder
        self._path = folder / ".regind" / "provenance.json"
        self._records = read_provenance(self._path) if self._path.exists() else {}

    def get(self, file: Path) -> Record | None:
        return self._records.get(file.name)

    def note(
        self, file: Path, inputs: Sequence[Path] = (), named: Sequence[Path | str] = ()
    ) -> None:
        digests = {self._label(each): digest(each) for each in inputs}
        self._records[file.name] = Record(inputs=digests, named=list(map(str, named)))
        files = {name: record.model_dump() for name, record in sorted(self._records.items())}
        PROVENANCE_FORMAT.write(self._path, {"files": files})

    def changed(self, file: Path, inputs: Sequence[Path]) -> Path | None:
        """One of the inputs that has changed since the file was made.

        A file with no record is older than any that has one.
        """
        if (record := self.get(file)) is None:
            return next(filter(self.get, inputs), None)
        for path in inputs:
            if (before := record.inputs.get(self._label(path))) and before != digest(path):
                return path
        return None

    def _label(self, path: Path) -> str:
        """The run's own files go by their names alone, so that the folder can move."""
        return path.name if path.parent == self._folder else str(path)


def read_provenance(path: Path) -> dict[str, Record]:
    with PROVENANCE_FORMAT.reading(path) as body:
        return validated(dict[str, Record], body["files"], "files")
