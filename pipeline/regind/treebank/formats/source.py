"""What a format's reader is given: numbered lines, and a place to note what it passes over."""

import logging
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, field

from regind.support.errors import RegindError, counted, location
from regind.treebank.sentence import MAX_WORDS

log = logging.getLogger(__name__)

Line = tuple[int, str]

TOO_LONG = f"the sentence has more than the limit of {MAX_WORDS:,} words"


@dataclass
class Skipped:
    """A tally of what was not read, by kind, with the first place of each."""

    counts: Counter[str] = field(default_factory=Counter)
    first_places: dict[str, str] = field(default_factory=dict)

    def add(self, kind: str, place: str = "") -> None:
        self.counts[kind] += 1
        self.first_places.setdefault(kind, place)

    @property
    def trees(self) -> int:
        """How many of them were trees, or should have been."""
        return sum(n for kind, n in self.counts.items() if kind.startswith(("tree", "sentence")))

    def report(self) -> None:
        for kind, count in self.counts.items():
            noun, _, rest = kind.partition(" ")
            place = self.first_places[kind]
            where = f" ({'first: ' if count > 1 else ''}{place})" if place else ""
            log.info("Skipped %s%s.", f"{counted(count, noun)} {rest}".rstrip(), where)


@dataclass
class Source:
    path: str
    lines: Iterator[Line]
    skipped: Skipped
    skip_bad: bool = False
    empty_lines: bool = False

    def skip(self, kind: str, line: int) -> None:
        """Note something that is no sentence. `kind` starts with a noun in the singular."""
        self.skipped.add(kind, location(self.path, line))

    def error(self, cause: str, remedy: str, line: int) -> RegindError:
        return RegindError(cause, remedy, self.path, line)

    def reject(self, error: RegindError) -> None:
        """Stop at a broken sentence, or list it and go on if the user asked for that."""
        if not self.skip_bad:
            remedy = f"{error.remedy} --skip-bad goes past broken sentences."
            raise RegindError(error.cause, remedy, error.path, error.line)
        log.warning("Skipped %s: %s.", location(error.path, error.line), error.cause)
        self.skipped.add("sentence with errors")
