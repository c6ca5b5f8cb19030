"""The one error that users see."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from difflib import get_close_matches
from pathlib import Path


class RegindError(Exception):
    """Something that the user can mend: where it is, what is wrong, and what to do."""

    def __init__(
        self, cause: str, remedy: str = "", path: Path | str | None = None, line: int | None = None
    ) -> None:
        super().__init__(cause, remedy, path, line)
        self.cause = cause
        self.remedy = remedy
        self.path = path
        self.line = line

    def __str__(self) -> str:
        place = location(self.path, self.line)
        message = f"{place}: {self.cause}." if place else f"{self.cause}."
        return f"{message} {self.remedy}".rstrip()


class UserCodeError(RegindError):
    """A failure in the file that --code names. Its traceback is shown before the message."""

    def __init__(
        self,
        cause: str,
        remedy: str = "",
        path: Path | str | None = None,
        line: int | None = None,
        traceback: str = "",
    ) -> None:
        super().__init__(cause, remedy, path, line)
        self.traceback = traceback


@contextmanager
def within(part: str = "", path: Path | str | None = None) -> Iterator[None]:
    """Tell an error from the block which part was in hand, and which file if it knows none."""
    try:
        yield
    except RegindError as error:
        error.cause = f"{part}, {error.cause}" if part else error.cause
        error.path = error.path or path
        error.args = error.cause, error.remedy, error.path, error.line
        raise


def location(path: Path | str | None, line: int | None = None) -> str:
    name = "standard input" if str(path) == "-" else str(path or "")
    return f"{name}, line {line}" if name and line else name


def suggest(word: str, choices: Iterable[str]) -> str:
    """A remedy for a misspelt name: the nearest valid one, and then all of them."""
    valid = list(choices)
    nearest = get_close_matches(word.lower(), valid, n=1, cutoff=0.4)
    guess = f"Did you mean '{nearest[0]}'? " if nearest else ""
    return f"{guess}The choices are: {', '.join(valid)}."


def quoted(text: str, limit: int = 40) -> str:
    """A user's text for a message: cut short, with control characters made visible."""
    return repr(text if len(text) <= limit else text[:limit] + "...")


def counted(number: int, noun: str, plural: str = "") -> str:
    return f"{number:,} {noun if number == 1 else plural or noun + 's'}"
