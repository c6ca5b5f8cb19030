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
    # After a pause in the input, the white space that was written with the sentence before it.
    space_before: str = ""

    def line_at(self, place: int) -> int:
        """The line of the document on which one of its characters stands."""
        return self.line + bisect_right(self._line_starts, place)

    def rest_from(self, offset: int) -> "Passage":
        """What is left of it from an offset in the document."""
        place = offset - self.offset
        return Passage(self.text[place:], self.path, offset, self.line_at(place))

    def resumed_at(self, place: int) -> "Passage":
        """What is left of it once all is written up to a place, white space included."""
        written = self.text[:place]
        space = written[len(written.rstrip()) :]
        return replace(self.rest_from(self.offset + place), space_before=space)

    @cached_property
    def _line_starts(self) -> list[int]:
        return [match.end() for match in LINE_END.finditer(self.text)]
