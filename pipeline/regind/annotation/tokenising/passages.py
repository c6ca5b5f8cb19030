"""Passages: the stretches of typed text that the tokeniser cuts, and where they stand."""

from bisect import bisect_right
from dataclasses import dataclass, replace
from functools import cached_property

from regind.annotation.tokenising.cleaning import LINE_END


@dataclass(frozen=True)
class Passage:
    """A short document, or a part of a long one that starts between two sentences."""

    text: str
    path: str = ""
    offset: int = 0  # Of its first character in the document.
    line: int = 1  # On which it starts.
    is_last: bool = True  # If not, more text follows, and its last sentences may yet grow.

    def line_at(self, place: int) -> int:
        """The line of the document on which one of its characters stands."""
        return self.line + bisect_right(self._line_starts, place)

    def rest_from(self, offset: int) -> "Passage":
        """What is left of it from an offset in the document."""
        place = offset - self.offset
        return replace(self, text=self.text[place:], offset=offset, line=self.line_at(place))

    @cached_property
    def _line_starts(self) -> list[int]:
        return [match.end() for match in LINE_END.finditer(self.text)]
