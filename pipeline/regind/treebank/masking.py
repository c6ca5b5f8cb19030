"""Masked words. A treebank whose text is licensed separately has `_` in place of every word."""

import logging
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from typing import Any, TypeVar

from regind.support.errors import RegindError, counted, location
from regind.treebank.sentence import Input, RawText, Sentence

log = logging.getLogger(__name__)

Item = TypeVar("Item", bound=Input)

_MASK = "_"
_RESTORE = "Put the words back first; the treebank's README usually says how."


def is_masked(sentence: Sentence) -> bool:
    """Whether every word is `_`. One alone may be a real word, and so does not count."""
    return len(sentence) > 1 and sentence.forms.count(_MASK) == len(sentence)


@dataclass
class WordCheck:
    """Watches a stream. It is an error if all of it is masked, and a warning if a part is."""

    user: str  # What needs the words, such as "a language model".
    alternative: str = ""  # A sentence on how to do without them.
    _held: list[Any] = field(default_factory=list)
    _first_masked: Sentence | None = None
    _masked: int = 0
    _has_words: bool = False

    def passing(self, items: Iterable[Item]) -> Iterator[Item]:
        """The next items. Masked ones at the start are held back until some have words."""
        for item in items:
            if isinstance(item, RawText) or item.forms.count(_MASK) < len(item):
                self._has_words = True
            elif is_masked(item):
                self._first_masked, self._masked = self._first_masked or item, self._masked + 1
            self._held.append(item)
            if self._has_words or not self._masked:
                yield from self._held
                self._held.clear()

    def finish(self) -> None:
        if (first := self._first_masked) and not self._has_words:
            cause = f"the words are masked (every FORM is {_MASK}), and {self.user} needs them"
            raise RegindError(cause, f"{_RESTORE} {self.alternative}", first.path or None)
        if first:
            place = f" (first: {location(first.path, first.line)})" if first.path else ""
            log.warning(
                "The words of %s are masked as %s%s, though %s needs them. %s",
                *(counted(self._masked, "sentence"), _MASK, place, self.user, _RESTORE),
            )


def requiring_words(items: Iterable[Item], user: str, alternative: str = "") -> Iterator[Item]:
    """The same stream, under a `WordCheck`."""
    yield from (check := WordCheck(user, alternative)).passing(items)
    check.finish()


def require_words(sentences: Iterable[Sentence], user: str, alternative: str = "") -> None:
    """The same check, of sentences that are in memory."""
    list(requiring_words(sentences, user, alternative))
