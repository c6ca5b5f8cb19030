"""What stays in one piece, whatever the boundaries say: addresses, and characters with marks."""

import re

from regind.annotation.tokenising.boundaries import NO_END, WORD_END
from regind.numeric.arrays import Ints

_ADDRESS = re.compile(
    r"""(?: \b(?:https?|ftp):// | \bwww\. | (?<![\w.+-]) [\w.+-]{1,64} @ (?=\w+\.\w) )
    [^\s<>"]* (?: [\w/=\#] | \(\w*\) )""",
    re.VERBOSE,
)
_FLAG_HALF = "[\U0001f1e6-\U0001f1ff]"
_ATTACHED = re.compile(
    "[\u0300-\u036f\u20e3\ufe00-\ufe0f\U0001f3fb-\U0001f3ff]"  # Accents, variants and skin tones.
    "|\u200d\\S?"  # A joiner, and the emoji that it adds.
    f"|(?<!{_FLAG_HALF}.)(?<={_FLAG_HALF}){_FLAG_HALF}"
)


def keep_addresses_whole(text: str, ends: Ints) -> None:
    """Make one word of each web or e-mail address."""
    if "@" in text or "//" in text or "www." in text:
        for match in _ADDRESS.finditer(text):
            last = match.end() - 1
            ends[match.start() : last] = NO_END
            ends[last] = max(ends[last], WORD_END)


def keep_marks_attached(text: str, ends: Ints) -> None:
    """Move an end that falls between a character and its accent or modifier to after both."""
    for match in () if text.isascii() else _ATTACHED.finditer(text):
        base, last = match.start() - 1, match.end() - 1
        if base >= 0 and not text[base].isspace():
            ends[last] = ends[base : last + 1].max()
            ends[base:last] = NO_END
