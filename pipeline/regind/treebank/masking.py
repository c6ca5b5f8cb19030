"""Masked words. A treebank whose text is licensed separately has `_` in place of every word."""

import logging
from collections.abc import Iterable, Iterator

from regind.support.errors import RegindError, counted, location
from regind.treebank.sentence import Sentence

log = logging.getLogger(__name__)

_MASK = "_"
_RESTORE = "Put the words back first; the treebank's README usually says how."


def is_masked(sentence: Sentence) -> bool:
    """Whether every word is `_`. One alone may be a real word, and so does not count."""
    return len(sentence) > 1 and _has_no_words(sentence)


def requiring_words(
    sentences: Iterable[Sentence], user: str, alternative: str = ""
) -> Iterator[Sentence]:
    """The same stream. It is an error if all of it is masked, and a warning if a part is.

    Args:
        sentences: Nothing is passed on until one of them has words.
        user: What needs the words, such as "a language model".
        alternative: A sentence on how to do without them.
    """
    held: list[Sentence] = []
    first: Sentence | None = None
    has_words, masked = False, 0
    for sentence in sentences:
        if is_masked(sentence):
            first, masked = first or sentence, masked + 1
        has_words = has_words or not _has_no_words(sentence)
        held.append(sentence)
        if has_words or not first:
            yield from held
            held.clear()
    if first and not has_words:
        cause = f"the words are masked (every FORM is {_MASK}), and {user} needs them"
        raise RegindError(cause, f"{_RESTORE} {alternative}", first.path or None)
    if first:
        place = f" (first: {location(first.path, first.line)})" if first.path else ""
        log.warning(
            "The words of %s are masked as %s%s, though %s needs them. %s",
            *(counted(masked, "sentence"), _MASK, place, user, _RESTORE),
        )


def require_words(sentences: Iterable[Sentence], user: str, alternative: str = "") -> None:
    """The same check, of sentences that are in memory."""
    for _ in requiring_words(sentences, user, alternative):
        pass


def _has_no_words(sentence: Sentence) -> bool:
    return not sentence.is_raw and sentence.forms.count(_MASK) == len(sentence)
