"""One sentence given where a list of sentences is wanted: the easiest mistake to make."""

import logging
from collections.abc import Collection, Iterator, Sequence
from typing import Any

from regind.treebank.universal_tags import is_standard_tag

log = logging.getLogger(__name__)


def as_meant(given: Any, known_tags: Collection[str], takes_text: bool) -> Any:
    """The argument of `Model.parse`, with a bare tagged sentence put in a list.

    A list of strings is always a list of texts, with a warning if they look like one's words.
    """
    if not isinstance(given, Iterator) and type(given) not in (list, tuple):
        return given
    items = list(given)
    if items and all(map(_is_pair, items)):
        tags = [tag for _, tag in items]
        if not takes_text or _are_tags(tags, known_tags):
            return [items]
        if all(isinstance(item, tuple) for item in items):
            log.warning(
                "Each pair is parsed as a sentence of two words, since the model does not know %r "
                "as a tag. For one tagged sentence, nest it: [[(word, tag), ...]].",
                next((tag for tag in tags if tag not in known_tags), tags[0]),
            )
    elif takes_text and len(items) > 1 and all(map(_is_one_word, items)):
        log.warning(
            "Each of the %d strings is parsed as a text of its own, though they look like the "
            "words of one sentence. For that, nest them: [[word, ...]].",
            len(items),
        )
    return items


def _is_pair(item: Any) -> bool:
    is_two = type(item) in (list, tuple) and len(item) == 2
    return is_two and all(isinstance(part, str) for part in item)


def _are_tags(seconds: Sequence[str], known_tags: Collection[str]) -> bool:
    """Marks alone prove nothing: in [["Go", "."], ["Stop", "."]] they are words."""
    tags = [each for each in seconds if each in known_tags or is_standard_tag(each)]
    return 2 * len(tags) > len(seconds) and any(map(str.isalpha, "".join(tags)))


def _is_one_word(item: Any) -> bool:
    return isinstance(item, str) and len(item.split()) == 1
